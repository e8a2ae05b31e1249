import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { available, succeeds } from '../support/available.ts';
import { dockerApp, executable, helloUser, inRig, run } from './support/index.ts';

/** Each loads the script in a real shell and prints what that shell would offer for a command line. */
const SHELLS = {
  bash: (line) => `source <(docker-app completion bash); COMP_WORDS=(${line}${line.endsWith(' ') ? "''" : ''})
    COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _docker_app; printf '%s\\n' "\${COMPREPLY[@]}"`,
  zsh: (line) => `compdef() {}; compadd() { print -l -- \${(P)2} }; source <(docker-app completion zsh)
    words=(${line}${line.endsWith(' ') ? "''" : ''}); CURRENT=$#words; _docker_app`,
  fish: (line) => `docker-app completion fish | source; complete -C '${line}' | cut -f1`,
};

for (const [shell, script] of Object.entries(SHELLS)) {
  describe.skipIf(!available(shell, succeeds(shell, '--version')))(`completion in ${shell}`, () => {
    const offered = async (line, app = dockerApp()) => {
      const PATH = `${dirname(executable('docker-app'))}:${process.env.PATH}`;
      const { stdout } = await run(shell, ['-c', script(line)], {
        cwd: app.cwd,
        env: { PATH, HOME: app.config, DOCKER_CONFIG: app.config },
      });
      return stdout.trim().split('\n').sort();
    };

    test('offers commands, flags and their values', async () => {
      expect(await offered('docker-app ins')).toEqual(['inspect', 'install']);
      expect(await offered('docker-app -c x render --form')).toEqual(['--formatter']);
      expect(await offered('docker-app render --formatter ')).toEqual(['json', 'yaml']);
    });

    test.skipIf(!inRig())('offers installations', async () => {
      const { app, name } = await helloUser();
      await app.ok('install');
      expect(await offered('docker-app upgrade -s a=b ', app)).toEqual([name]);
    });
  });
}
