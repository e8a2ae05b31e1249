import { packTar } from '../../src/archive/tar.ts';
import { encodeHandover, HANDOVER_FLAG } from '../../src/packager/handover.ts';

/** A sample run, which shows what an executable usually has to compile. It need not succeed. */
interface Rehearsal {
  readonly args?: readonly string[];
  readonly input?: Buffer;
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
  return { args: [HANDOVER_FLAG], input: encodeHandover({ layer, environment, files: new Map() }) };
}

const commands = (...lines: string[]): Rehearsal[] => lines.map((line) => ({ args: line.split(' ') }));

export const REHEARSALS: ReadonlyMap<string, readonly Rehearsal[]> = new Map([
  [
    'docker-app',
    commands(
      'render sample.dockerapp',
      'install sample.dockerapp',
      'install --driver local',
      'upgrade sample',
      'status sample',
      'uninstall sample',
    ),
  ],
  ['interpolator', commands('-config configuration.json -source assets -destination output')],
  ['cnab-run', [action('render'), action('install')]],
]);
