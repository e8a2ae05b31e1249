import { spawnSync } from 'node:child_process';
import { globSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { parse } from 'yaml';
import { builtInLibrary } from '../../../src/actions/catalog/built-in.ts';

// This machine's Go, JDK and Python, each in a version that the templates offer. `undefined` where it has none.

const parameters = parse(builtInLibrary()).services.flatMap(({ spec }) => spec.parameters);
const offered = (language) => parameters.find(({ name }) => name === language).values.map(({ value }) => value);
const output = (program, ...args) => spawnSync(program, args, { encoding: 'utf8' }).stdout?.trim() ?? '';
const choose = (language, found) =>
  offered(language)
    .map((wanted) => found.find(({ version }) => version === wanted))
    .find(Boolean);

export const GO = choose('go', [{ version: /^go(\d+\.\d+)/.exec(output('go', 'env', 'GOVERSION'))?.[1] }]);

export const JAVA = choose(
  'java',
  globSync('/usr/lib/jvm/*/release').map((file) => ({
    home: dirname(file),
    version: /^JAVA_VERSION="(\d+)/m.exec(readFileSync(file, 'utf8'))?.[1],
  })),
);

export const PYTHON = choose(
  'python',
  [
    ...offered('python').map((version) => `python${version}`),
    ...globSync(`${output('pyenv', 'root')}/versions/3.*/bin/python`),
  ].map((program) => ({ program, version: /^Python (\d+\.\d+)/.exec(output(program, '--version'))?.[1] })),
);

/** The flags of `scaffold` that ask for this machine's version of a service's language. */
export function versionFlags(service, template) {
  const python = `python=${PYTHON.version}`;
  const setting = { golang: `go=${GO.version}`, spring: `java=${JAVA.version}`, flask: python, django: python }[
    template
  ];
  return setting ? ['--set', `${service}.${setting}`] : [];
}
