import { BUSYBOX, disposableName, inspect } from './engine.ts';
import { eventually, fetchText, freePort } from './network.ts';
import { dockerApp } from './run.ts';

/** A service that answers HTTP with `${text}`. The rig has no routing mesh, so its port is published on the host. */
export const HELLO_COMPOSE = `services:
  hello:
    image: ${BUSYBOX}
    command: [sh, -c, 'printf %s "$$TEXT" > /tmp/index.html && exec httpd -f -p 8080 -h /tmp']
    environment:
      TEXT: \${text}
    stop_grace_period: 1ms
    ports:
      - { target: 8080, published: "\${port}", mode: host }
`;

export const singleFile = (name, compose, parameters, version = '0.1.0') =>
  `name: ${name}\nversion: ${version}\n---\n${compose}---\n${parameters}\n`;

/** A user with the package `hello.dockerapp`, whose application has a name and a port of its own. */
export async function helloUser(files = {}) {
  const [name, port] = [disposableName('hello'), await freePort()];
  const app = dockerApp({ 'hello.dockerapp': singleFile(name, HELLO_COMPOSE, `port: ${port}\ntext: first`), ...files });
  const answers = (text) => eventually(async () => (await fetchText(`http://127.0.0.1:${port}`)) === text);
  return { app, name, port, answers };
}

export const environmentOf = async (service) => (await inspect('service', service)).Spec.TaskTemplate.ContainerSpec.Env;
