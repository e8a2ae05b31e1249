import { randomInt } from 'node:crypto';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { docker, hasContainerdStore } from './engine.ts';
import { eventually } from './network.ts';

/** Writes ca.pem, a server's certificate for this address, and a client's cert.pem and key.pem. */
async function makeCertificates(cwd, address) {
  const make = (name, cert, key, ...extra) =>
    execa(
      'openssl',
      [
        'req',
        '-x509',
        '-newkey',
        'ec',
        '-pkeyopt',
        'ec_paramgen_curve:P-256',
        '-nodes',
        '-subj',
        `/CN=${name}`,
        '-out',
        cert,
        '-keyout',
        key,
        ...extra,
      ],
      { cwd },
    );
  const signed = ['-CA', 'ca.pem', '-CAkey', 'ca-key.pem', '-addext', 'basicConstraints=CA:FALSE'];
  await make('ca', 'ca.pem', 'ca-key.pem');
  await make('server', 'server.pem', 'server-key.pem', ...signed, '-addext', `subjectAltName=IP:${address}`);
  await make('client', 'cert.pem', 'key.pem', ...signed);
}

/** An ordinary user's name and a range of IDs for it, in a copy of /etc that only this engine sees. */
const REMAP = `mkdir etc work && mount -t overlay overlay -o lowerdir=/etc,upperdir=etc,workdir=work /etc
    echo nobody:200000:65536 | tee /etc/subuid /etc/subgid && chmod 711 .`;

/**
 * Another real engine, with no images and not in Swarm mode, on a host of its own inside the rig.
 * It listens on a socket, and on TCP with mutual TLS. `folder` holds the client's certificates.
 * It has the rig's kind of image store, or with `classic` the older one. `remapped` turns on userns-remap.
 */
export async function startSecondEngine({ classic = false, remapped = false } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'stowage-engine-'));
  const subnet = `172.29.${randomInt(256)}`;
  const [address, link] = [`${subnet}.2`, `second${subnet.split('.')[2]}`];
  const [socket, host] = [`unix://${folder}/docker.sock`, `tcp://${address}:2376`];
  await makeCertificates(folder, address);

  const containerd = !classic && !remapped && (await hasContainerdStore());
  const settings = {
    features: { 'containerd-snapshotter': containerd },
    'userns-remap': remapped ? 'nobody:nogroup' : '',
  };
  // The rig's mounts under /run would keep its networks alive for as long as this engine runs.
  const script = `umount -l /run; mount -t tmpfs tmpfs /run && ip link set lo up
    ${remapped ? REMAP : ''}
    echo '${JSON.stringify(settings)}' > daemon.json
    until ip address add ${address}/24 dev eth0 2>/dev/null; do sleep 0.1; done
    ip link set eth0 up
    dockerd --config-file daemon.json --data-root "$PWD/data" --iptables=false --ip6tables=false -H ${socket} -H ${host} \
      --tlsverify --tlscacert ca.pem --tlscert server.pem --tlskey server-key.pem & wait`;
  const namespaces = ['--net', '--mount', '--pid', '--fork', '--kill-child', '--mount-proc'];
  const engine = execa('unshare', [...namespaces, 'sh', '-c', script], { cwd: folder, reject: false, stdin: 'ignore' });
  const stop = async () => {
    engine.kill('SIGKILL');
    await engine;
    rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  };

  await eventually(() => existsSync(join(folder, 'daemon.json')));
  await execa('ip', ['link', 'add', link, 'up', 'type', 'veth', 'peer', 'eth0', 'netns', String(engine.pid)]);
  await execa('ip', ['address', 'add', `${subnet}.1/24`, 'dev', link]);
  await eventually(() => docker('-H', socket, 'info'));
  return { folder, address, socket, host, pid: engine.pid, stop, docker: (...args) => docker('-H', socket, ...args) };
}
