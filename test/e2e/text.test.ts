import { describe, expect, test } from 'vitest';
import { TARGETS } from './support/both-targets.ts';
import { BUSYBOX, dockerApp } from './support/index.ts';

const TYPED = '{{.Task.Slot}} ab{{7}}cd {{ .Suffix }} {{"{{"}} $(SLOT) $$ {';

const packageOf = (name) => ({
  'web.dockerapp/metadata.yml': `name: ${name}\nversion: 0.1.0\n`,
  'web.dockerapp/parameters.yml': 'text: plain\nfolder: "{{.Task.Slot}}"\n',
  'web.dockerapp/docker-compose.yml': `services:
  web:
    image: ${BUSYBOX}
    command: sleep 1000
    stop_grace_period: 0s
    environment: { TYPED: "\${text}", SLOT: "\${text}{{.Task.Slot}}", WRITTEN: "{{7}} {{.Name}} {{ foo }}" }
    volumes: [{ type: tmpfs, target: "/mnt/\${folder}" }]
    configs: [{ source: note, target: /note }]
configs:
  note: { content: '{{env "TYPED"}} \${text}', template_driver: golang }
`,
});

for (const { title, isThere, create } of TARGETS) {
  describe.skipIf(!isThere())(`braces on ${title}`, () => {
    test("reach the container as typed, beside the file's own templates", async () => {
      const site = create();
      const app = dockerApp(packageOf(site.name));
      const { stderr, exitCode } = await app('install', ...site.flags, '-s', `text=${TYPED}`, '--wait');
      expect(exitCode, stderr).toBe(0);
      expect(stderr).not.toMatch(/environment\.(TYPED|WRITTEN)/);

      const [instance] = await site.instances('web');
      const seen = await site.exec(instance, 'printf "%s\\n" "$TYPED" "$SLOT" "$WRITTEN"; ls /mnt; cat /note');
      const [slot, lookedUp] = title === 'Swarm' ? ['1', TYPED] : ['{{.Task.Slot}}', '{{env "TYPED"}}'];
      expect(seen.split('\n')).toEqual([
        TYPED,
        TYPED + slot,
        '{{7}} {{.Name}} {{ foo }}',
        '{{.Task.Slot}}',
        `${lookedUp} ${TYPED}`,
      ]);
      expect(await app('diff', site.name, '--exit-code')).toMatchObject({ exitCode: 0 });
      const changes = await app.ok('diff', site.name, '-s', 'text=next{{7}}');
      expect(changes).toMatch(/TYPED: \{\{\.Task\.Slot\}\} ab\{\{7\}\}cd .* -> next\{\{7\}\}\n/);
      expect(changes).toContain('{{env "TYPED"}} next{{7}}\n');
      await app.ok('uninstall', site.name);
    });
  });
}
