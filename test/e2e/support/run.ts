import { join } from 'node:path';
import { execa } from 'execa';
import { imagePrefix, ROOT } from '../../../scripts/project.ts';
import { VERSION } from '../../../src/base/version.ts';
import { scratch } from '../../support/files.ts';

/** The path of a built executable: `docker-app`, `docker-template`, `interpolator` or `cnab-run`. */
export const executable = (name) => join(ROOT, 'dist/bin', name);

/** The tag that `make images` gives `interpolator` or `cnab-app-base`. */
export const baseImage = (name) => `${imagePrefix()}/${name}:${VERSION}`;

/** Runs a command to its end, whatever its exit code. Output is kept as it came. Options are execa's. */
export async function run(command, args = [], options = {}) {
  const stdin = 'input' in options ? 'pipe' : 'ignore';
  const result = await execa(command, args, { stdin, reject: false, stripFinalNewline: false, ...options });
  if (result.exitCode === undefined) throw result;
  return { exitCode: result.exitCode, stdout: result.stdout, stderr: result.stderr };
}

/**
 * A user with an empty DOCKER_CONFIG and a working folder that holds `files`, both removed when the test ends.
 *
 *     const app = dockerApp({ 'hello.dockerapp': text });
 *     const { exitCode, stdout, stderr } = await app('render', 'hello');
 *
 * `app.ok(...)` throws unless the command succeeds, and gives its stdout. `app.cwd` and `app.config` are the folders.
 * An object after the arguments holds execa's options, such as `env` or `input`.
 */
export const dockerApp = (files = {}) => userOf('docker-app', files);

/** The same as `dockerApp`, for `docker-template`. */
export const dockerTemplate = (files = {}) => userOf('docker-template', files);

/** `runTool` has the form of `run`, without the command. */
export function userOf(tool, files, runTool = (args, options) => run(executable(tool), args, options)) {
  const cwd = scratch(files);
  const config = scratch();
  const app = (...args) => {
    const options = typeof args.at(-1) === 'object' ? args.pop() : {};
    return runTool(args, { cwd, ...options, env: { DOCKER_CONFIG: config, ...options.env } });
  };
  const ok = async (...args) => {
    const { exitCode, stdout, stderr } = await app(...args);
    if (exitCode !== 0) throw new Error(`${tool} ${args.join(' ')} exited with ${exitCode}:\n${stdout}${stderr}`);
    return stdout;
  };
  return Object.assign(app, { ok, cwd, config });
}
