import { errorMessage, type Problem, StowageError, throwProblems } from '../../src/base/errors.ts';
import { VARIABLES } from '../../src/package/installer/contract.ts';
import { type LogLine, logFormatter, parseSince, parseTail, prefixOf } from '../../src/package/installer/operating.ts';
import { memoized } from '../collections.ts';
import { chosenFormat, isOn } from '../inputs.ts';
import { type LogSink, printBacklog } from '../logs/backlog.ts';
import { Cursor } from '../logs/cursor.ts';
import { timeOf } from '../logs/entries.ts';
import { followLogs } from '../logs/follow.ts';
import { masking } from '../logs/masking.ts';
import { missingService, openOperated } from '../operated.ts';
import { warn } from '../output.ts';

/** Prints what the services have printed, with secrets masked. */
export async function logs(): Promise<void> {
  const { since, tail, follow, format } = chosenQuery();
  const { installation, target, services, named, missing } = await openOperated('its secret files are not masked');
  throwProblems(named.filter((key) => missing.includes(key)).map((key) => missingService(installation, key)));
  const keys = new Set([...named, ...services.flatMap((each) => (named.includes(each.writtenKey) ? each.key : []))]);
  const isChosen = (key: string) => keys.size === 0 || keys.has(key) || keys.has(key.replace(/-pre-start-\d+$/, ''));
  const { survey, mask } = masking(await target.logs(isChosen));

  const failures = new Map<string, Problem>();
  const cursors = memoized(() => new Cursor(since));
  const sink: LogSink = {
    cursorOf: ({ id }) => cursors(id),
    print: ({ service, replica }, { time, data }) =>
      void process.stdout.write(format({ service, replica, time, text: mask(data) })),
    fail(source, error) {
      const reason = error instanceof StowageError ? error.problems[0].message : errorMessage(error);
      const problem = { message: `cannot read the logs of ${prefixOf(source)}: ${reason}` };
      // The logs of a container that has ended may have been cleared away, which is no failure.
      if (!source.isRunning || follow) warnOnce(problem.message);
      else failures.set(problem.message, problem);
    },
  };
  // Nobody is left to read the rest.
  process.stdout.once('error', () => process.exit());
  await printBacklog((await survey()).sources, sink, tail);
  if (!follow) return throwProblems([...failures.values()]);
  await followLogs(survey, sink, warn);
  process.stderr.write(`${installation} has no services any more\n`);
}

const warnOnce = memoized((message) => {
  warn({ message });
  return true;
});

function chosenQuery() {
  const since = process.env[VARIABLES.since];
  const isJson = chosenFormat(VARIABLES.logFormat, ['text', 'json']) === 'json';
  return {
    since: since ? timeOf(parseSince(since, VARIABLES.since)) : undefined,
    tail: parseTail(process.env[VARIABLES.tail] || 'all', VARIABLES.tail),
    follow: isOn(VARIABLES.follow),
    format: isJson ? (line: LogLine) => `${JSON.stringify(line)}\n` : logFormatter(),
  };
}
