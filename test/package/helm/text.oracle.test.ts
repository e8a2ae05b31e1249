import { expect, test } from 'vitest';
import { packageWith } from '../support.ts';
import { chartOf, hasHelm, manifests, template } from './support.ts';

test.skipIf(!hasHelm())(
  'braces and dollars in values stay text, with a warning only for written templates',
  async () => {
    const app = await packageWith(
      'services: {web: {image: a, environment: {A: "${a}", B: "{${b}", C: "{{.Task.Slot}}${c}", D: "{{ foo }}"}}}',
      'a: "{{.Task.Slot}}"\nb: "{.Task.Slot}}"\nc: x\nunused: x',
    );
    const { chart, warnings } = await chartOf(app);
    expect(warnings).toEqual([
      expect.stringContaining('environment.C holds a Swarm template'),
      expect.stringContaining('"unused" has no effect'),
    ]);
    for (const set of [{}, { a: '{{ .Release.Name }} $(B) $$', b: '', c: '{{' }]) {
      expect(template(chart, set)).toEqual(await manifests(app, set));
    }
  },
);
