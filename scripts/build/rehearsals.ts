import { packTar } from '../../src/base/archive/tar.ts';
import { exportContext } from '../../src/clients/docker/context-archive.ts';
import { IMAGE_MAP_FILE } from '../../src/cnab/action/paths.ts';
import { CONTEXT_FILE, REGISTRY_LOGINS_FILE } from '../../src/package/installer/contract.ts';
import { encodeHandover, HANDOVER_FLAG } from '../../src/package/installer/handover.ts';

/** A sample run, which shows what an executable usually has to compile. */
interface Rehearsal {
  /** The argument that selects this run's cache. Without one, the run adds to the cache for all other uses. */
  readonly cache?: string;
  readonly args?: readonly string[];
  readonly input?: (engine: string) => Buffer;
}

const PACKAGE = {
  'metadata.yml': 'version: 0.1.0\nname: sample\ndescription: A sample\n',
  'parameters.yml': 'web:\n  port: 8080\n',
  'docker-compose.yml': `version: "3.8"
# A comment
services:
  web:
    image: example.com/web:1
    command: ["serve", '--all']
    ports:
      - \${web.port}:80
    environment:
      MODE: plain
    volumes:
      - data:/data
    deploy:
      replicas: 2
volumes:
  data:
`,
};

const packageFiles = Object.entries(PACKAGE).map(([name, text]) => [`sample.dockerapp/${name}`, text] as const);

/** The files in the folder where the runs take place. */
export const SAMPLES: ReadonlyMap<string, string> = new Map([
  ...packageFiles,
  // The local driver finds this idle run tool beside docker-app, and so goes through a whole action.
  ['cnab-run.cjs', ''],
  ['configuration.json', '{"name": "web", "parameters": {"port": "80"}}'],
  ['assets/file', '{{.Name}}{{if eq .Parameters.port "80"}} {{range .Services}}{{.Name}}{{end}}{{end}}'],
]);

const layer = packTar(
  packageFiles.map(([path, text]) => ({ path: `cnab/app/${path}`, mode: 0o644, content: Buffer.from(text) })),
);

function action(name: string): Rehearsal {
  const environment = new Map(Object.entries({ CNAB_ACTION: name, CNAB_INSTALLATION_NAME: 'sample' }));
  if (name === 'upgrade') environment.set('docker_param1', '80');
  const files = (host: string) =>
    new Map([
      [CONTEXT_FILE, exportContext({ name: 'sample', endpoint: { host } })],
      [IMAGE_MAP_FILE, Buffer.from('{"web": {"image": "example.com/web:1"}}')],
      [REGISTRY_LOGINS_FILE, Buffer.from('{}')],
    ]);
  return {
    args: [HANDOVER_FLAG],
    input: (host) => encodeHandover({ files: files(host), local: { layer, environment } }),
  };
}

const command = (line: string, cache?: string): Rehearsal => ({ args: line.split(' '), cache });

/** In order, since each finds the records that the others have left. */
export const REHEARSALS: ReadonlyMap<string, readonly Rehearsal[]> = new Map([
  [
    'docker-app',
    [
      command('render sample.dockerapp', 'render'),
      command('install sample.dockerapp --name first', 'install'),
      command('install sample.dockerapp --driver local', 'install'),
      command('upgrade first --set web.port=80', 'upgrade'),
      command('status first', 'status'),
      command('uninstall first', 'uninstall'),
      command('validate sample.dockerapp'),
      command('list'),
    ],
  ],
  ['interpolator', [command('-config configuration.json -source assets -destination output')]],
  ['cnab-run', ['install', 'upgrade', 'status', 'uninstall'].map(action)],
]);
