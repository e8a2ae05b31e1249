import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { ROOT } from '../scripts/project.ts';
import * as library from '../src/index.ts';
import { sampleBundle } from './support/bundle.ts';
import { scratch } from './support/files.ts';

test('the library exports these names and no others', () => {
  const promised = `
    CLAIM_SCHEMA_VERSION ClaimHistory ClaimNotFoundError ClaimStore DamagedRecordError FileBackend Installation
    InstallationNotFoundError KeyError LOGS_OUTPUT MemoryBackend NotFoundError OutputNotFoundError ResultNotFoundError
    STATUSES StowageError byId describeOutputs isModifying isValidName keyFromFile keyFromText loadBundle loadPackage
    newClaim newResult nextId openRuntime openTemplates outputSchema renderCompose validateClaim validateResult`;
  expect(Object.keys(library).sort()).toEqual(promised.trim().split(/\s+/));
});

const CONSUMER = `
import { InstallationNotFoundError, loadBundle, loadPackage, newClaim, newResult, openRuntime, renderCompose } from 'stowage';
import { type ErrorCode, openTemplates, StowageError, type TemplateSummary } from 'stowage';
import type { InstallOptions, Plan, Provider, Revision, Status } from 'stowage';

const runtime = openRuntime({ config: 'config' });
const store: Provider = runtime.claims;
const claim = newClaim({ installation: 'db', action: 'install', bundle: loadBundle('bundle.json') });
await store.saveClaim(claim);
await store.saveResult(newResult(claim, { status: 'succeeded' }));
// @ts-expect-error The declarations are more than \`any\`.
newResult(claim, { status: 'fine' });
const statuses: Status[] = (await runtime.list()).map(({ status }) => status);
const missing = await store.readLastClaim('none').catch((error) => error instanceof InstallationNotFoundError);
const refusal = await runtime.invoke('db', { action: 'dance' }).catch((error) => error.message);
const compose = await renderCompose(await loadPackage('web.dockerapp'), { set: ['tag=2'], format: 'json' });
export async function typed(options: InstallOptions): Promise<[Revision, Plan, Revision | Plan]> {
  // @ts-expect-error A plan is no revision.
  (await runtime.upgrade('db', { dryRun: true })).revision;
  const set = { web: { port: 80 } };
  return [await runtime.install('a', { set }), await runtime.install('a', { dryRun: true }), await runtime.install('a', options)];
}
const templates = openTemplates({ config: 'config' });
const redis: TemplateSummary = await templates.inspect('redis');
const code: ErrorCode = await templates.inspect('none').then(() => 'failed', (error) => error instanceof StowageError ? error.code : 'failed');
console.log(JSON.stringify([statuses, missing, refusal, JSON.parse(compose).services.web.image, redis.type, code]));
`;

test("a strict TypeScript program compiles against the built package, and runs on the system's Node", async () => {
  const compilerOptions = { strict: true, module: 'nodenext', target: 'es2023', types: ['node'] };
  const cwd = scratch({
    'main.mts': CONSUMER,
    'tsconfig.json': JSON.stringify({ compilerOptions, files: ['main.mts'] }),
    'bundle.json': JSON.stringify(sampleBundle()),
    'web.dockerapp': `name: web\nversion: 1.0.0\n---\nservices: { web: { image: "web:\${tag}" } }\n---\ntag: 1\n`,
  });
  const installed = join(cwd, 'node_modules/stowage');
  cpSync(join(ROOT, 'package.json'), join(installed, 'package.json'));
  mkdirSync(join(cwd, 'node_modules/@types'));
  symlinkSync(join(ROOT, 'node_modules/@types/node'), join(cwd, 'node_modules/@types/node'));
  await execa(process.execPath, [join(ROOT, 'scripts/library.ts'), join(installed, 'dist/lib')]);
  await execa(join(ROOT, 'node_modules/.bin/tsc'), { cwd });

  const unpinned = process.env.PATH.split(delimiter).filter((folder) => !folder.includes('node_modules'));
  const { stdout } = await execa('node', ['main.mjs'], { cwd, env: { PATH: unpinned.join(delimiter) } });
  expect(JSON.parse(stdout)).toEqual([
    ['succeeded'],
    true,
    expect.stringContaining('has no action "dance"'),
    'web:2',
    'service',
    'not-found',
  ]);
}, 180_000);
