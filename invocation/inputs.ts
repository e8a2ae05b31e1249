import { StowageError } from '../src/base/errors.ts';
import { readIfPresent } from '../src/base/files/read.ts';
import { type Handover, RENEWAL_REQUEST, receiveHandover } from '../src/package/installer/handover.ts';

let handover: Handover | undefined;
let endsWithInput = false;

/** Takes the operation's inputs from docker-app. An action that `onlyWatches` has no outcome to record. */
export async function takeHandover({ onlyWatches }: { readonly onlyWatches: boolean }): Promise<void> {
  const { stdin } = process;
  // After a failure too, the open pipe must not keep this process alive.
  handover = await receiveHandover(stdin).finally(() => stdin.unref?.());
  if (!handover) {
    // The status of a process ended by SIGTERM, so that the action is recorded as canceled.
    process.exitCode = 143;
    throw new StowageError('docker-app went away before it had sent the inputs, so nothing was done');
  }
  // If docker-app dies, a container carries on, and the next command finds it and records how it ended. A local
  // process could not be found again, and a watch would never end, so these exit when their input closes.
  endsWithInput = onlyWatches || handover.local !== undefined;
  if (!endsWithInput) return void (handover.renews || stdin.destroy());
  if (stdin.destroyed) process.exit(1);
  stdin.once('close', () => process.exit(1)).resume();
  Object.assign(process.env, Object.fromEntries(handover.local?.environment ?? []));
}

export const canRenewInputs = (): boolean => handover?.renews === true;

/** Asks docker-app for the inputs whose credential has expired. Calls must not overlap. */
export async function renewInputs(): Promise<void> {
  const { stdin, stderr } = process;
  stdin.ref?.();
  const answered = receiveHandover(stdin).catch(() => undefined);
  stderr.write(Buffer.of(RENEWAL_REQUEST));
  const answer = await answered;
  stdin.unref?.();
  if (endsWithInput) stdin.resume();
  if (!answer || !handover || answer.refusal) {
    throw new StowageError(
      `cannot renew the credentials: ${answer?.refusal?.replace(/\.$/, '') ?? 'docker-app has gone'}`,
    );
  }
  handover = { ...handover, files: new Map([...handover.files, ...answer.files]) };
}

export const wantsReceiptInline = (): boolean => handover?.takesReceipts === true;

export const handedLayer = (): Buffer | undefined => handover?.local?.layer;

/** A file of the operation. An empty one counts as missing: some clients create one for a credential not given. */
export function readInput(path: string): Buffer | undefined {
  const content = handover ? handover.files.get(path) : readIfPresent(path);
  return content?.length ? content : undefined;
}

/** The output format that an environment variable asks for. The first choice is the default. */
export function chosenFormat<const Format extends string>(variable: string, choices: [Format, ...Format[]]): Format {
  const wanted = process.env[variable] || choices[0];
  const format = choices.find((choice) => choice === wanted);
  if (!format) throw new StowageError(`${variable} must be ${choices.join(' or ')}, got "${wanted}"`);
  return format;
}

export const isOn = (variable: string): boolean => chosenFormat(variable, ['false', 'true']) === 'true';
