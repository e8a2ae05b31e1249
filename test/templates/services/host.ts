import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { freePort } from '../../e2e/support/network.ts';
import { scratch } from '../../support/files.ts';
import { PASSWORD } from './databases.ts';
import { LOOPBACK, serve } from './processes.ts';
import { JAVA, PYTHON } from './toolchains.ts';

const npmInstall = (cwd) => execa('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline'], { cwd });

async function pipInstall(cwd) {
  await execa(PYTHON.program, ['-m', 'venv', '.venv'], { cwd });
  await execa('.venv/bin/pip', ['install', '--no-compile', '-r', 'requirements.txt'], { cwd });
}

/** Each Dockerfile's build steps, with the dependencies that the service pins. */
const BUILDS = {
  express: npmInstall,
  react: (cwd) => npmInstall(cwd).then(() => execa('npm', ['run', 'build'], { cwd })),
  flask: pipInstall,
  django: pipInstall,
  golang: async (cwd) => {
    await execa('go', ['mod', 'download'], { cwd });
    await execa('go', ['build', '-mod=mod', '-trimpath', '-o', 'server', '.'], { cwd, env: { CGO_ENABLED: '0' } });
  },
  spring: (cwd) => execa('mvn', ['--batch-mode', 'package'], { cwd, env: { JAVA_HOME: JAVA.home } }),
};

/**
 * Runs a scaffolded service on this machine, with the command, environment, secrets and health check that its
 * Dockerfile and Compose entry give. Only the container's paths, ports and host names are replaced.
 */
export async function runService({ folder, compose, read }, name, template, ports = {}) {
  const service = compose.services[name];
  const [cwd, port] = [join(folder, name), await freePort()];
  const secrets = scratch(Object.fromEntries((service.secrets ?? []).map(({ target }) => [target, `${PASSWORD}\n`])));
  const local = (text) =>
    text
      .replace(/\$\$|\$\{\w+:-(\w+)\}/g, (_, fallback) => fallback ?? '$')
      .replace(/^\/(app\/|(?=server$))/, './')
      .replace(/^\/app\.jar$/, 'target/app.jar')
      .replace(/^(jdbc:\w+:\/\/)[^/]+/, `$1${LOOPBACK}:${ports.DATABASE_PORT}`)
      .replace(/:(3000|8080)\//, `:${port}/`)
      .replace('/run/secrets', secrets)
      .replace('dir /data', `dir .\nbind ${LOOPBACK}\nport ${port}`)
      .replace('redis-cli', `redis-cli -p ${port}`);
  const variables = Object.entries(service.environment ?? {}).map(([key, value]) => [
    key,
    key.endsWith('_HOST') && value in compose.services ? LOOPBACK : local(value),
  ]);
  const PATH = `${cwd}/.venv/bin:${JAVA.home}/bin:${join(process.execPath, '..')}:/usr/bin:/usr/sbin`;
  const env = { ...Object.fromEntries(variables), ...ports, PATH, TMPDIR: scratch(), HOST: LOOPBACK, PORT: port };
  if (template === 'spring') {
    Object.assign(env, {
      SERVER_ADDRESS: LOOPBACK,
      SERVER_PORT: port,
      SPRING_DATA_REDIS_PORT: ports.REDIS_PORT,
      SPRING_CONFIG_IMPORT: `configtree:${secrets}/`,
    });
  }

  // NGINX's workers give up root.
  for (const path of [folder, env.TMPDIR]) chmodSync(path, 0o755);
  await BUILDS[template]?.(cwd);
  const dockerfile = service.build ? read(`${name}/Dockerfile`) : '';
  const command = service.command ?? JSON.parse(/^(?:ENTRYPOINT|CMD) (.*)$/m.exec(dockerfile)[1]);
  const [form, ...test] = service.healthcheck.test.map(local);
  const [probe, ...args] = form === 'CMD' ? test : ['sh', '-c', ...test];
  const ready = () => execa(probe, args, { env, extendEnv: false });
  const signal = /^STOPSIGNAL (.*)$/m.exec(dockerfile)?.[1];
  const server = await serve(command.map(local), { cwd, env, log: join(folder, `${name}.log`), ready, signal });
  onTestFinished(server.stop);
  return { ...server, port, get: (path) => fetch(`http://${LOOPBACK}:${port}${path}`) };
}
