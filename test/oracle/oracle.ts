import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { available, succeeds } from '../support/available.ts';

export const hasGo = () => available('Go', succeeds('go', 'version'));

/** Compiles the reference program. Call `remove` when done with it. */
export function buildOracle() {
  const folder = mkdtempSync(join(tmpdir(), 'stowage-oracle-'));
  const path = join(folder, 'oracle');
  execFileSync('go', ['build', '-o', path, 'interpolate.go'], { cwd: import.meta.dirname });
  return {
    path,
    remove: () => rmSync(folder, { recursive: true }),
    /** Templates and outputs are byte strings. */
    render(cases) {
      const input = JSON.stringify(cases.map((one) => ({ ...one, template: btoa(one.template) })));
      const results = JSON.parse(execFileSync(path, ['-batch'], { input, maxBuffer: 1 << 30 }).toString());
      return results.map(({ output, error }) => (error ? { error } : { output: atob(output ?? '') }));
    },
  };
}
