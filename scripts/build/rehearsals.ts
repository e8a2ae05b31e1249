import { packTar } from '../../src/base/archive/tar.ts';
import { exportContext } from '../../src/clients/docker/context-archive.ts';
import { IMAGE_MAP_FILE } from '../../src/cnab/action/paths.ts';
import { CONTEXT_FILE, KUBECONFIG_FILE, REGISTRY_LOGINS_FILE } from '../../src/package/installer/contract.ts';
import { encodeHandover, HANDOVER_FLAG } from '../../src/package/installer/handover.ts';

/** The addresses of the servers that the runs talk to. */
export interface StandIns {
  readonly engine: string;
  readonly cluster: string;
}

/** A sample run, which shows what an executable usually has to compile. */
interface Rehearsal {
  /** The arguments that select this run's cache. Without them, the run adds to the cache for all other uses. */
  readonly cache?: string;
  readonly args?: readonly string[];
  readonly input?: (standIns: StandIns) => Buffer;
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
      replicas: 0
volumes:
  data:
`,
};

const packageFiles = Object.entries(PACKAGE).map(([name, text]) => [`sample.dockerapp/${name}`, text] as const);

/** The files in the folder where the runs take place. */
export const SAMPLES: ReadonlyMap<string, string> = new Map([
  ...packageFiles,
  ['project/compose.yaml', 'services:\n  web:\n    build: .\n    image: example.com/web:1\n'],
  ['project/Dockerfile', 'FROM scratch\nCOPY . /\n'],
  // The local driver finds this idle run tool beside docker-app, and so goes through a whole action.
  ['cnab-run.cjs', ''],
  ['configuration.json', '{"name": "web", "parameters": {"port": "80"}}'],
  ['assets/file', '{{.Name}}{{if eq .Parameters.port "80"}} {{range .Services}}{{.Name}}{{end}}{{end}}'],
]);

const layer = packTar(
  packageFiles.map(([path, text]) => ({ path: `cnab/app/${path}`, mode: 0o644, content: Buffer.from(text) })),
);

export const kubeconfigFor = ({ cluster }: StandIns): string => `current-context: sample
clusters:
  - name: sample
    cluster: {server: "http://${cluster}"}
contexts:
  - name: sample
    context: {cluster: sample}
`;

type Files = [path: string, content: Buffer][];

const imageMap = (registry: string) =>
  Buffer.from(JSON.stringify({ web: { image: `${registry}/web:1`, originalImage: 'example.com/web:1' } }));

const onSwarm = ({ engine }: StandIns): Files => [
  [CONTEXT_FILE, exportContext({ name: 'sample', endpoint: { host: engine } })],
  [IMAGE_MAP_FILE, imageMap('example.com')],
];

// Here the run tool itself asks the image's registry, so that must be the stand-in.
const onKubernetes = (standIns: StandIns): Files => [
  [KUBECONFIG_FILE, Buffer.from(kubeconfigFor(standIns))],
  [IMAGE_MAP_FILE, imageMap(standIns.cluster)],
];

function action(name: string, target: (standIns: StandIns) => Files): Rehearsal {
  const environment = new Map(Object.entries({ CNAB_ACTION: name, CNAB_INSTALLATION_NAME: 'sample' }));
  if (name === 'upgrade') environment.set('docker_param1', '80');
  const files = (standIns: StandIns) => new Map([...target(standIns), [REGISTRY_LOGINS_FILE, Buffer.from('{}')]]);
  return {
    args: [HANDOVER_FLAG],
    input: (standIns) => encodeHandover({ files: files(standIns), local: { layer, environment } }),
  };
}

const command = (line: string, cache?: string): Rehearsal => ({ args: line.split(' '), cache });

/** In order, since each finds the records that the others have left. */
export const REHEARSALS: ReadonlyMap<string, readonly Rehearsal[]> = new Map([
  [
    'docker-app',
    [
      command('render sample.dockerapp --orchestrator kubernetes', 'render kubernetes'),
      command('render sample.dockerapp', 'render'),
      command('install project --name built --no-build --resolve-image never', 'install .'),
      command('install sample.dockerapp --name second --driver local -o kubernetes', 'install kubernetes'),
      command('install sample.dockerapp --name third -o kubernetes', 'install kubernetes'),
      command('install sample.dockerapp --name first', 'install'),
      command('install sample.dockerapp --driver local', 'install'),
      ...['first', 'second'].flatMap((name) => [
        command(`upgrade ${name} --set web.port=80`, 'upgrade'),
        command(`rollback ${name}`, 'rollback'),
        command(`status ${name}`, 'status'),
        command(`uninstall ${name}`, 'uninstall'),
      ]),
      command('validate sample.dockerapp'),
      command('list'),
    ],
  ],
  ['interpolator', [command('-config configuration.json -source assets -destination output')]],
  [
    'cnab-run',
    [
      ...['install', 'upgrade', 'status', 'uninstall'].map((name) => action(name, onSwarm)),
      ...['install', 'upgrade', 'status'].map((name) => action(name, onKubernetes)),
    ],
  ],
]);
