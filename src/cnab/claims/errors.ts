import { StowageError } from '../../base/errors.ts';

export class NotFoundError extends StowageError {
  override readonly name: string = 'NotFoundError';
  override readonly code = 'not-found';
}

export class InstallationNotFoundError extends NotFoundError {
  override readonly name = 'InstallationNotFoundError';
  constructor(installation: string) {
    super(`there is no installation "${installation}"`);
  }
}

export class ClaimNotFoundError extends NotFoundError {
  override readonly name = 'ClaimNotFoundError';
  constructor(claimId: string) {
    super(`there is no claim ${claimId}`);
  }
}

export class ResultNotFoundError extends NotFoundError {
  override readonly name = 'ResultNotFoundError';
  constructor(which: string) {
    super(`there is no result ${which}`);
  }
}

export class OutputNotFoundError extends NotFoundError {
  override readonly name = 'OutputNotFoundError';
  constructor(output: string) {
    super(`there is no output "${output}"`);
  }
}

/** A record is there, but cannot be read or makes no sense. */
export class DamagedRecordError extends StowageError {
  override readonly name = 'DamagedRecordError';
  override readonly code = 'damaged-record';
  constructor(cause: StowageError) {
    super(cause.problems[0].message, {
      place: cause.problems[0].place,
      hint: 'Restore this record from a backup, or move it away to go on without it.',
      cause,
    });
  }
}

/** A secret value is needed, and the key is missing or is not the one that encrypted it. */
export class KeyError extends StowageError {
  override readonly name = 'KeyError';
  override readonly code = 'wrong-key';
}
