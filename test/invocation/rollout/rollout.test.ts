import { afterEach, describe, expect, it, vi } from 'vitest';
import { failed, pending, withDeadline } from '../../../invocation/health.ts';
import { follow } from '../../../invocation/rollout/follow.ts';
import { stepsOf } from '../../../invocation/rollout/order.ts';
import { ServiceProgress } from '../../../invocation/rollout/progress.ts';
import { problemsOf, withSummary } from '../../../invocation/rollout/report.ts';
import { chosenWaiting } from '../../../invocation/rollout/wait.ts';
import { formatProblem, StowageError } from '../../../src/base/errors.ts';
import { ErrorLines } from '../../../src/cnab/action/installer-output.ts';
import { dependencyCycles } from '../../../src/compose/translate/checks/dependencies.ts';
import { deploymentOf } from '../../support/deployment.ts';

const steps = (services) => stepsOf(deploymentOf(`services: ${services}`).project, (key) => key);
const health = (verdict, containers = 'a') => ({ ...verdict, name: 'web', hasStarted: true, containers });
const running = (containers) => health({ state: 'running' }, containers);

function progressAfter(...looks) {
  const progress = new ServiceProgress({ name: 'web', needs: [], mustComplete: false });
  progress.stage = 'pending';
  for (const [seconds, seen] of looks) progress.observe(seen, seconds * 1000);
  return progress;
}

afterEach(() => vi.unstubAllEnvs());

describe('the order', () => {
  it.each([
    ['{x: {depends_on: [a]}, a: {depends_on: [b]}, b: {depends_on: [a]}}', 'a.depends_on forms a cycle: a -> b -> a'],
    ['{a: {depends_on: [a]}}', 'forms a cycle: a -> a'],
  ])('is impossible for %s', (services, complaint) => {
    const problems = dependencyCycles(deploymentOf(`services: ${services}`).project);
    expect(problems.map(formatProblem)).toEqual([expect.stringContaining(complaint)]);
  });

  it('takes what is awaited for a job, whatever its restart', () => {
    const services = '{a: {depends_on: {b: {condition: service_completed_successfully}}}, b: {restart: always}}';
    expect(steps(services).map((step) => step.mustComplete)).toEqual([false, true]);
  });

  it('without a wait ends once all are started, and minds only what others wait for', async () => {
    const batches = [];
    const seen = (name, verdict) => ({ ...health(verdict), name });
    const result = await follow({
      steps: steps('{db: {}, broken: {}, web: {depends_on: {db: {condition: service_healthy}}}}'),
      start: async (names) => batches.push([...names]),
      watch: async () => [seen('db', { state: 'running' }), seen('broken', failed('it has crashed'))],
      timeoutMs: 60_000,
      onlyOrders: true,
      show: () => {},
      warn: () => {},
    });
    expect([batches, await problemsOf(result, '1m')]).toEqual([[['db', 'broken'], ['web']], []]);
  });

  it('gives a healthcheck the time that Docker would, and some more', () => {
    const [step] = steps('{a: {healthcheck: {test: b, interval: 2s, retries: 5, start_period: 20s}}}');
    const stateAt = (seconds) => {
      const unhealthySince = new Date(Date.now() - seconds * 1000).toISOString();
      return withDeadline({ ...health(pending('starting')), unhealthySince }, step.healthyWithinMs).state;
    };
    expect([stateAt(70), stateAt(80)]).toEqual(['pending', 'failed']);
  });

  it('takes a service with ports for a server, even if it is never restarted', () => {
    const deploy = 'deploy: {restart_policy: {condition: none}}';
    expect(steps(`{a: {${deploy}}, b: {${deploy}, ports: [80]}}`).map((step) => step.mustComplete)).toEqual([
      true,
      false,
    ]);
  });
});

describe('what is certain', () => {
  const unplaced = health(failed('no node', undefined, 30_000));
  const monitored = (containers) => health({ ...pending('monitored'), isUp: true }, containers);
  const crashing = health(failed('crashing', undefined, 0));
  it.each([
    ['ready', 'has stayed up', [0, running()], [5, running()]],
    ['settling', 'was replaced between two looks', [0, running('a')], [5, running('b')]],
    ['ready', 'has stayed up while Swarm monitored it', [0, monitored()], [5, running()]],
    ['pending', 'is still monitored', [0, monitored()], [60, monitored()]],
    ['settling', 'was replaced while monitored', [0, monitored('a')], [3, monitored('b')], [5, running('b')]],
    ['pending', 'was ready and then ended', [0, running()], [5, running()], [6, health(pending('exited'))]],
    ['pending', 'may yet be placed', [0, unplaced], [29, unplaced]],
    ['failed', 'stays unplaced', [0, unplaced], [30, unplaced]],
    ['pending', 'was crashing before the wait', [0, crashing], [14, crashing]],
    ['failed', 'crashes during the wait', [0, running()], [1, crashing]],
    ['pending', 'tries again after an old failure', [0, health(pending('sick', undefined, '2001-01-01T00:00:00Z'))]],
    ['failed', 'tries again after a new one', [0, health(pending('sick', undefined, '2999-01-01T00:00:00Z'))]],
    ['failed', 'has been removed', [0, running()], [1, undefined], [16, undefined]],
  ])('is %s for a service that %s', (stage, _, ...looks) => expect(progressAfter(...looks).stage).toBe(stage));
});

it('goes on waiting when a look fails', async () => {
  const watch = vi.fn().mockRejectedValueOnce(new StowageError('no leader'));
  watch.mockResolvedValue([health({ state: 'completed' })]);
  const warn = vi.fn();
  const result = await follow({ steps: steps('{web: {}}'), start() {}, show() {}, watch, warn, timeoutMs: 60_000 });
  expect(await problemsOf(result, '1m')).toEqual([]);
  expect(warn.mock.calls).toEqual([[{ message: 'no leader', hint: 'Still waiting.' }]]);
});

describe('the logs of a failure', () => {
  const reportOf = (logs) => problemsOf({ services: [progressAfter([0, health(failed('crashed', logs))])] }, '1m');

  it('are no second failure when they are denied', async () => {
    expect(await reportOf(() => Promise.reject(new StowageError('denied')))).toEqual([
      { message: 'the service web failed: crashed', hint: 'Its logs could not be read.' },
    ]);
  });

  it('are those of the moment it failed, and are read once, for the services that show them', async () => {
    const names = Array.from({ length: 10 }, (_, index) => `s${index}`);
    const optional = names.map((name) => `${name}: {condition: service_healthy, required: false}`);
    let looks = 0;
    const logs = vi.fn(async () => ({ text: `look ${looks}` }));
    const watch = async () => {
      looks++;
      const failures = names.map((name) => ({ ...health(failed('crashed', logs)), name }));
      return [...failures, health({ state: 'completed' })];
    };
    const all = steps(`{${names.map((name) => `${name}: {}`)}, web: {depends_on: {${optional}}}}`);
    const result = await follow({ steps: all, start() {}, show() {}, watch, warn() {}, timeoutMs: 60_000 });
    const hints = (await problemsOf(result, '1m')).map(({ hint }) => hint);
    expect(hints).toEqual([...Array(8).fill('Its last log lines:\n  | look 1'), undefined, undefined]);
    expect([looks, logs.mock.calls.length]).toEqual([2, 8]);
  });

  it('are masked before they are cut, and cannot steer the terminal', async () => {
    const text = `${'x'.repeat(392)}open-sesame-now and more\nopen-\x1b[1msesame-now\x07`;
    const [{ hint }] = await reportOf(async () => ({ text, secrets: [Buffer.from('open-sesame-now')] }));
    expect(hint).toBe(`Its last log lines:\n  | ${'x'.repeat(392)}****** a...\n  | ****** `);
  });
});

it.each(['soon', '0', '300', '-1s'])('refuses the time-out %s', (timeout) => {
  vi.stubEnv('STOWAGE_WAIT', 'true');
  vi.stubEnv('STOWAGE_TIMEOUT', timeout);
  expect(chosenWaiting).toThrow('STOWAGE_TIMEOUT must be a duration above zero');
});

it('ends a failure with the causes, which is what a claim records', () => {
  const recorded = (problems) => {
    const lines = new ErrorLines(() => {});
    for (const problem of withSummary(problems)) lines.write(Buffer.from(`Error: ${formatProblem(problem)}\n`));
    return lines.take();
  };
  const logged = { message: 'b failed', hint: 'Its last log lines:\n  | boom' };
  expect(recorded([{ message: 'a failed' }, logged, { message: 'c was left' }])).toEqual([
    'the rollout stopped, as a failed; b failed',
    'c was left',
  ]);
  expect(recorded([{ message: 'a failed' }])).toEqual(['a failed']);
});

describe('a wait that cannot see', () => {
  const wait = (watch, timeoutMs) =>
    follow({ steps: steps('{web: {}}'), start() {}, show() {}, warn() {}, watch, timeoutMs });

  it('blames no service when the time is up', async () => {
    const watch = vi.fn().mockResolvedValueOnce([running()]).mockRejectedValue(new Error('no leader'));
    expect(await problemsOf(await wait(watch, 100), '100ms')).toEqual([
      { message: 'the state of web is unknown after 100ms, as the cluster could not be read: no leader' },
    ]);
  });

  it('gets the lost time back', async () => {
    const watch = vi.fn().mockRejectedValueOnce(new StowageError('no leader'));
    watch.mockResolvedValueOnce([running()]).mockResolvedValue([health({ state: 'completed' })]);
    expect(await wait(watch, 500)).toMatchObject({ timedOut: false, services: [{ stage: 'completed' }] });
  });
});
