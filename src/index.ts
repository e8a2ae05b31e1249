// The package's public entry. Whatever is exported here is a promise: see docs/library.md.

export * from './actions/index.ts';
export { type ErrorCode, type Problem, StowageError } from './base/errors.ts';
export type { Progress, ProgressEvent } from './clients/oci/content.ts';
export { type Bundle, isModifying } from './cnab/bundle/bundle.ts';
export { loadBundle } from './cnab/bundle/parse.ts';
export type { Backend, ItemType } from './cnab/claims/backend.ts';
export type { KeySource } from './cnab/claims/cipher.ts';
export { CLAIM_SCHEMA_VERSION, type Claim, type ClaimInputs, newClaim } from './cnab/claims/claim.ts';
export {
  ClaimNotFoundError,
  DamagedRecordError,
  InstallationNotFoundError,
  KeyError,
  NotFoundError,
  OutputNotFoundError,
  ResultNotFoundError,
} from './cnab/claims/errors.ts';
export { FileBackend } from './cnab/claims/file-backend.ts';
export { nextId } from './cnab/claims/ids.ts';
export { byId, ClaimHistory, Installation } from './cnab/claims/installation.ts';
export { keyFromFile, keyFromText } from './cnab/claims/key.ts';
export { MemoryBackend } from './cnab/claims/memory-backend.ts';
export { describeOutputs, LOGS_OUTPUT, type Output, outputSchema } from './cnab/claims/output.ts';
export type { EncryptionHandler } from './cnab/claims/protection.ts';
export type { StoreOptions } from './cnab/claims/reader.ts';
export {
  newResult,
  type OutputMetadata,
  type Result,
  type ResultInputs,
  STATUSES,
  type Status,
} from './cnab/claims/result.ts';
export { ClaimStore, type Provider } from './cnab/claims/store.ts';
export { isValidName, validateClaim, validateResult } from './cnab/claims/validate.ts';
export type {
  ComponentStatus,
  FieldChange,
  PlannedChange,
  Readiness,
  StatusReport,
} from './package/installer/reports.ts';
export { loadPackage } from './package/load.ts';
export type { AppPackage } from './package/package.ts';
