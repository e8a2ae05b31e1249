import { createHash } from 'node:crypto';

export const sha256 = (data: string | Uint8Array): string => createHash('sha256').update(data).digest('hex');

/** A content digest as OCI and CNAB write it. */
export const digestOf = (data: string | Uint8Array): string => `sha256:${sha256(data)}`;
