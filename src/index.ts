// The package's public entry. Whatever is exported here is a promise: see docs/library.md.
export { loadPackage } from './app/load.ts';
export type { AppPackage } from './app/package.ts';
export { type Bundle, isModifying } from './bundle/bundle.ts';
export { loadBundle } from './bundle/parse.ts';
export type { Backend, ItemType } from './claims/backend.ts';
export type { KeySource } from './claims/cipher.ts';
export { CLAIM_SCHEMA_VERSION, type Claim, type ClaimInputs, newClaim } from './claims/claim.ts';
export {
  ClaimNotFoundError,
  DamagedRecordError,
  InstallationNotFoundError,
  KeyError,
  NotFoundError,
  OutputNotFoundError,
  ResultNotFoundError,
} from './claims/errors.ts';
export { FileBackend } from './claims/file-backend.ts';
export { nextId } from './claims/ids.ts';
export { byId, ClaimHistory, Installation } from './claims/installation.ts';
export { keyFromFile, keyFromText } from './claims/key.ts';
export { MemoryBackend } from './claims/memory-backend.ts';
export { describeOutputs, LOGS_OUTPUT, type Output, outputSchema } from './claims/output.ts';
export type { EncryptionHandler } from './claims/protection.ts';
export type { StoreOptions } from './claims/reader.ts';
export {
  newResult,
  type OutputMetadata,
  type Result,
  type ResultInputs,
  STATUSES,
  type Status,
} from './claims/result.ts';
export { ClaimStore, type Provider } from './claims/store.ts';
export { isValidName, validateClaim, validateResult } from './claims/validate.ts';
export { type Problem, StowageError } from './errors.ts';
export { type RenderOptions, renderCompose } from './library/render.ts';
export { openRuntime, type Runtime, type RuntimeOptions } from './library/runtime.ts';
export type { Summary } from './runtime/list.ts';
