import { chmodSync, globSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { freePort } from '../../e2e/support/network.ts';
import { LOOPBACK, serve } from './processes.ts';

/** It holds what would break a URL, a shell word or a Redis setting. */
export const PASSWORD = 'p@ss "w/o\\rd" $x#%41';
export const POSTGRES = globSync('/usr/lib/postgresql/*/bin')[0];

// Neither server runs as root.
const account = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};

async function postgres(cwd) {
  const [port, options] = [await freePort(), { cwd, ...account }];
  const initdb = ['-D', 'pg', '-U', 'app', '--pwfile=password', '--auth-host=scram-sha-256', '-E', 'UTF8', '--no-sync'];
  await execa(join(POSTGRES, 'initdb'), initdb, options);
  const ready = () => execa(join(POSTGRES, 'createdb'), ['-h', cwd, '-p', port, '-U', 'app', 'app']);
  const command = [join(POSTGRES, 'postgres'), '-D', 'pg', '-F', '-h', LOOPBACK, '-p', port, '-k', cwd];
  return { port, ...(await serve(command, { ...options, log: join(cwd, 'pg.log'), ready, signal: 'SIGINT' })) };
}

async function mysql(cwd) {
  const [port, options] = [await freePort(), { cwd, ...account }];
  const data = ['--no-defaults', `--datadir=${cwd}/my`];
  const socket = `--socket=${cwd}/my.sock`;
  await execa('mariadb-install-db', [...data, '--auth-root-authentication-method=normal', '--skip-test-db'], options);
  const input = `CREATE DATABASE app; GRANT ALL ON app.* TO app IDENTIFIED BY '${PASSWORD.replaceAll('\\', '\\\\')}';`;
  const ready = () => execa('mariadb', ['--no-defaults', socket, '-u', 'root'], { input });
  const command = ['/usr/sbin/mariadbd', ...data, socket, `--bind-address=${LOOPBACK}`, `--port=${port}`];
  return { port, ...(await serve(command, { ...options, log: join(cwd, 'my.log'), ready })) };
}

/** PostgreSQL, and MariaDB in MySQL's place, each with the templates' default database and user. */
export async function startDatabases() {
  const folder = mkdtempSync(join(tmpdir(), 'stowage-databases-'));
  chmodSync(folder, 0o777);
  writeFileSync(join(folder, 'password'), PASSWORD);
  const starts = await Promise.allSettled([postgres(folder), mysql(folder)]);
  const stop = async () => {
    await Promise.all(starts.map(({ value }) => value?.stop()));
    rmSync(folder, { recursive: true });
  };
  const failure = starts.find(({ reason }) => reason);
  if (failure) await stop().then(() => Promise.reject(failure.reason));
  return { ports: { postgres: starts[0].value.port, mysql: starts[1].value.port }, stop };
}
