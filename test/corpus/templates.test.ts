import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { snapshot } from '../actions/scaffolding/support.ts';
import { baseImage, docker, dockerApp, dockerTemplate, inRig } from '../e2e/support/index.ts';
import { scratch, writeFiles } from '../support/files.ts';

const corpus = join(process.env.STOWAGE_CORPUS ?? '', 'templates');
const FOLDERS = { 'no-op': 'no-op', github: 'github', mongo: 'mongo', app: 'bulletin-board' };
const SETTINGS = [
  '.github.username=me',
  '.github.repoName=board',
  'azure.resourceGroup=group',
  'aks.clusterName=cluster',
  'mongo.accountName=account',
  'mongo.version=4.2',
];

describe.skipIf(!inRig())('aks-library.yaml', () => {
  test('scaffolds its application, with a production file that deploys alone', async () => {
    const file = join(scratch({ Dockerfile: `FROM ${baseImage('interpolator')}\nCOPY assets .\n` }), 'Dockerfile');
    for (const [name, folder] of Object.entries(FOLDERS)) {
      const tag = `sixeyed/services-bulletin-board-${name}:1909`;
      await docker('build', '--tag', tag, '--file', file, join(corpus, 'services', folder));
      onTestFinished(() => docker('image', 'rm', tag));
    }
    const user = dockerTemplate();
    const url = pathToFileURL(join(corpus, 'aks-library.yaml'));
    writeFiles(user.config, { 'application-template/preferences.yaml': `repositories: [{name: aks, url: "${url}"}]` });

    const command = ['scaffold', 'bulletin-board', '--name', 'board', '--org', 'me', '--package'];
    expect((await user(...command)).stderr).toContain('.github.username has no default');
    const output = await user.ok(...command, ...SETTINGS.flatMap((setting) => ['-s', setting]));
    expect(output).toContain('docker secret create mongo-connection-string');

    const project = snapshot(user.cwd);
    expect(project['.github'].workflows['az-aks-create.yml']).toMatch(
      /\$\{\{ secrets.AZURE_SP_NAME \}\}.*AKS_NODE_COUNT: 2/s,
    );
    const services = {
      'bulletin-board': { image: 'me/board-bulletin-board', ports: ['8081:8080'] },
      mongo: { image: 'mongo:4.2' },
    };
    expect(parse(project['docker-compose.yaml'])).toMatchObject({ services });
    const production = parse(project['docker-compose.production.yaml']);
    expect(production).toMatchObject({ services });
    expect(production.secrets).toEqual({ 'mongo-connection-string': { external: true } });
    await dockerApp().ok('validate', join(user.cwd, 'board.dockerapp'));
  });
});
