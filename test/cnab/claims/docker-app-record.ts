import { ulid } from 'ulid';

const text = (value, env) => ({ type: 'string', default: value, destination: { env } });

/** An installation's file as Docker App v0.8 writes it. The user set `text`, and `color` took its default. */
export const dockerAppRecord = (name, fields = {}) =>
  JSON.stringify({
    name,
    revision: ulid(Date.parse('2019-07-01T10:00:05Z')),
    created: '2019-07-01T10:00:00.123456789Z',
    modified: '2019-07-01T12:00:05.123456789+02:00',
    bundle: {
      name: 'greeter',
      version: '0.1.0',
      invocationImages: [{ imageType: 'docker', image: 'localhost/gone/greeter:0.1.0-invoc' }],
      images: null,
      actions: { 'com.docker.app.status': {} },
      parameters: {
        'com.docker.app.orchestrator': text('', 'DOCKER_STACK_ORCHESTRATOR'),
        'com.docker.app.kubernetes-namespace': text('', 'DOCKER_KUBERNETES_NAMESPACE'),
        color: text('red', 'docker_param1'),
        text: text('hello', 'docker_param2'),
      },
      credentials: { 'docker.context': { path: '/cnab/app/context.dockercontext' } },
    },
    result: { message: '', action: 'install', status: 'success' },
    parameters: {
      'com.docker.app.orchestrator': '',
      'com.docker.app.kubernetes-namespace': 'default',
      color: 'red',
      text: 'mine',
    },
    files: null,
    ...fields,
  });
