import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { execa } from 'execa';

function relay(from, to) {
  from
    .on('error', () => to.destroy())
    .pipe(to.on('error', () => from.destroy()))
    .pipe(from);
}

/** Makes a loopback port of the rig the same loopback port for a second engine, which trusts plain HTTP there. */
export async function forwardPort({ folder, pid }, port) {
  const path = join(folder, `${port}.sock`);
  const outside = createServer((socket) => relay(socket, connect(port, '127.0.0.1'))).listen(path);
  const script = `net.createServer((socket) => (${relay})(socket, net.connect(process.argv[1])))
    .listen(${port}, '127.0.0.1', () => console.log('ready'))`;
  const inside = execa('nsenter', ['-t', String(pid), '-n', process.execPath, '-e', script, path], { reject: false });
  await once(inside.stdout, 'data');
  return () => {
    inside.kill();
    outside.close();
  };
}
