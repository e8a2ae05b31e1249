import { StowageError } from '../src/base/errors.ts';

// Why a restart is refused before it has stopped anything, in the same words on both targets.

export const noNodeFor = (key: string, cause: string) =>
  new StowageError(`cannot restart ${key}, as there is no suitable node for ${cause}`, {
    hint: 'Check that its node is up, and takes new work.',
  });

export const noRoomBeside = (key: string, cause: string) =>
  new StowageError(`cannot restart ${key}: it is start-first, but ${cause} leaves no room beside the old container`, {
    hint: 'Use stop-first, or make room.',
  });

export const mayLeaveData = (installation: string, key: string) =>
  new StowageError(`cannot restart ${key}, which Stowage 0.1 installed with nothing to keep it with its data`, {
    hint: `First run "docker-app upgrade ${installation} --app-name PACKAGE".`,
  });

export const SCALED_TO_0 = 'is scaled to 0';
export const SKIPPED = 'a rollback has put back without running it';
