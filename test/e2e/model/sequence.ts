import { expect } from 'vitest';
import { eventually } from '../support/network.ts';

const WAIT = ['--timeout', '150s'];
const [SETTLE_MS, POLL_MS] = [120_000, 2000];

const runs = ({ crashes, release }) => !crashes && !release.startsWith('broken');
const pageOf = ({ rev, release, suffix }) => `${rev} ${release} web${suffix}`;

/** Random steps on one installation. After each, all that Stowage says is held against what answers. */
export class Sequence {
  /** What each revision was to run. */
  versions = new Map();
  /** What the last deploy that succeeded was to run. Nothing if there is no installation. */
  installed = undefined;
  /** Whether nothing has happened since then, and so that is what is live. */
  isIntact = false;
  /** Whether any revision of this installation was seen to answer, after a deploy that exited with 0. */
  hasRun = false;
  release = 'r0';
  rows = [];
  count = 0;
  log = [];

  constructor(world, random) {
    this.world = world;
    this.random = random;
  }

  async run(steps) {
    await this.world.push(this.release);
    for (this.count = 1; this.count <= steps; this.count++) {
      await this[this.installed ? this.random.pick(STEPS) : 'install']();
      await this.checkReports();
      await this.checkRows();
    }
    await this.command('uninstall', this.world.name, '--volumes');
  }

  async command(...args) {
    const result = await this.world.app(...args);
    this.log.push(`$ docker-app ${args.join(' ')}\n${result.stdout}${result.stderr}exit ${result.exitCode}`);
    return result;
  }

  next(change = {}) {
    const version = {
      rev: this.count,
      crashes: false,
      suffix: this.installed?.suffix ?? '',
      release: this.release,
      ...change,
    };
    const values = ['-s', `rev=${version.rev}`, '-s', `crashes=${version.crashes ? 'yes' : 'no'}`];
    return { version, args: ['install', `app${version.suffix}`, '--upgrade', ...values, ...this.world.place] };
  }

  async install() {
    if (this.release.startsWith('broken')) await this.moveTag(`r${this.count}`);
    await this.deploy({}, this.random.pick(['', '--wait', '--atomic']));
  }

  upgrade = () => this.deploy();
  crash = () => this.deploy({ crashes: true });
  rename = () => this.deploy({ suffix: this.installed.suffix ? '' : '2' });
  renameAndCrash = () => this.deploy({ suffix: this.installed.suffix ? '' : '2', crashes: true });

  /** Only the image changes, as long as the migration has not moved on since. */
  async rebuild() {
    await this.moveTag(`${this.random.pick(['r', 'r', 'broken'])}${this.count}`);
    const isLatest = [...this.versions.values()].every(({ rev }) => rev <= this.installed.rev);
    await this.deploy(isLatest ? { rev: this.installed.rev } : {});
    if (this.release.startsWith('broken')) await this.moveTag(`r${this.count}`);
  }

  async moveTag(release) {
    this.release = release;
    this.log.push(`the tag is now ${release}`);
    await this.world.push(release);
  }

  async deploy(change = {}, mode = this.random.pick(['', '--wait', '--atomic', '--atomic'])) {
    const { version, args } = this.next(change);
    const before = this.isIntact && runs(this.installed) ? this.installed : undefined;
    const { exitCode, stdout } = await this.command(...args, '--driver', 'local', ...(mode ? [mode, ...WAIT] : []));
    expect(exitCode).toBe(!mode || runs(version) ? 0 : 1);
    const added = await this.readHistory(version);
    expect(added[0]).toMatchObject({ status: exitCode === 0 ? 'succeeded' : 'failed', waited: Boolean(mode) });
    if (!mode) expect(stdout).toContain('Health was not checked');

    if (mode === '--atomic' && exitCode !== 0 && this.hasRun) {
      expect([added.at(-1).status, runs(this.installed)]).toEqual(['succeeded', true]);
      if (before) expect(this.installed).toBe(before);
    } else if (mode !== '--atomic') expect(added).toHaveLength(1);
    if (mode && this.isIntact) expect(await this.world.web()).toEqual([pageOf(this.installed)]);
  }

  async rollback() {
    const { exitCode, stderr } = await this.command('rollback', this.world.name, ...WAIT);
    const [added] = await this.readHistory();
    if (!added) return expect([exitCode, stderr]).toEqual([1, expect.stringContaining('no earlier revision')]);
    const version = this.versions.get(added.restores);
    expect([exitCode, added.status]).toEqual(runs(version) ? [0, 'succeeded'] : [1, 'failed']);
    if (exitCode === 0) expect(await this.world.web()).toEqual([pageOf(version)]);
  }

  async editByHand() {
    const [edit, key] = [
      this.random.pick(['remove', 'stop', 'edit']),
      this.random.pick(['web', 'db']) + this.installed.suffix,
    ];
    const { exitCode } = await this.world.byHand(edit, key);
    this.log.push(`by hand: ${edit} ${key}, exit ${exitCode}`);
    if (exitCode !== 0) return;
    if (this.isIntact) expect((await this.command('diff', this.world.name, '--exit-code')).exitCode).toBe(2);
    if (edit !== 'edit') expect((await this.command('status', this.world.name, '--exit-code')).exitCode).toBe(2);
    this.isIntact = false;
  }

  async kill() {
    const { version, args } = this.next();
    // A local installer dies with its client. The other steps use that driver only because it is quicker.
    const driver = this.random.pick(['docker', 'docker', 'local']);
    const seconds = String(this.random.pick([0.5, 1, 1.5, 2, 3, 5, 8]));
    const { exitCode } = await this.world.killedAfter(seconds, ...args, '--driver', driver, '--atomic', ...WAIT);
    const alsoInstaller = this.random.pick([true, false]);
    if (alsoInstaller) await this.world.killInstaller();
    this.log.push(
      `killed after ${seconds}s${alsoInstaller ? ', with its installer' : ''}: ${args.join(' ')} --driver ${driver}, exit ${exitCode}`,
    );
    // An installer that outlives its client carries on, and is recorded once it has ended.
    await eventually(async () => (await this.world.history()).at(-1).status !== 'running', 2 * SETTLE_MS, POLL_MS);
    await this.readHistory(version);
  }

  async uninstall() {
    expect((await this.command('uninstall', this.world.name)).exitCode).toBe(0);
    await this.readHistory();
    expect([await this.world.web(), await this.world.rows()]).toEqual([[], []]);
  }

  /** Takes the entries that the last command has added, and gives them. */
  async readHistory(version) {
    const added = (await this.world.history()).filter(({ revision }) => !this.versions.has(revision));
    for (const { revision, restores, action, status } of added) {
      this.versions.set(revision, this.versions.get(restores) ?? version ?? { rev: 0 });
      this.isIntact = status === 'succeeded' && action !== 'uninstall';
      if (status === 'succeeded') this.installed = action === 'uninstall' ? undefined : this.versions.get(revision);
      if (!this.installed) this.hasRun = false;
    }
    return added;
  }

  async checkReports() {
    const { world, installed, isIntact } = this;
    if (!installed) return;
    await eventually(
      async () => {
        const [pages, rows] = [await world.web(), await world.rows()];
        const { exitCode, stdout } = await world.app('status', world.name, '--exit-code');
        const seen = `${stdout}answers: ${pages}`;
        if (isIntact) expect([exitCode, pages], seen).toEqual(runs(installed) ? [0, [pageOf(installed)]] : [2, []]);
        if (exitCode === 0) expect([pages.length, rows.length], seen).toEqual([1, 1]);
        else expect(exitCode, seen).toBe(2);
      },
      SETTLE_MS,
      POLL_MS,
    );
    if (isIntact && runs(installed)) this.hasRun = true;

    const { exitCode } = await this.command('diff', world.name, '--exit-code');
    if (isIntact) expect(exitCode).toBe(installed.release === this.release ? 0 : 2);
    else if (exitCode === 0 && runs(installed)) {
      await eventually(async () => expect(await world.web()).toEqual([pageOf(installed)]), SETTLE_MS);
    } else expect([0, 2]).toContain(exitCode);
  }

  async checkRows() {
    const [rows, ...others] = await this.world.rows();
    if (rows === undefined) return;
    // A row whose answer was lost may be there too.
    expect([rows.split('\n'), others]).toEqual([expect.arrayContaining(this.rows), []]);
    if (await this.world.addRow(this.count)) this.rows.push(String(this.count));
  }
}

const STEPS = [
  ...['upgrade', 'upgrade', 'crash', 'crash', 'rename', 'renameAndCrash', 'rebuild', 'rebuild'],
  ...['rollback', 'rollback', 'editByHand', 'editByHand', 'kill', 'kill', 'uninstall'],
];
