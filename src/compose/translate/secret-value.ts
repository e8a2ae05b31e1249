/** Where a Compose secret's value could come from. */
interface SecretSources {
  /** Given as a credential for this action. */
  readonly supplied: Buffer | undefined;
  /** Its file in the package. */
  readonly packed: Buffer | undefined;
  /** Whether the live value is marked as supplied. */
  readonly wasSupplied: boolean;
}

/**
 * The value to write, or none to keep the live one, and whether to mark the result as supplied. A package's file is
 * often one for development, so it never replaces what an earlier action was given. Supplying the very content of that
 * file clears the mark, and the secret follows the package again.
 */
export function chooseSecretValue({ supplied, packed, wasSupplied }: SecretSources): {
  data?: Buffer;
  isSupplied: boolean;
} {
  if (supplied) return { data: supplied, isSupplied: !packed?.equals(supplied) };
  return wasSupplied ? { isSupplied: true } : { data: packed, isSupplied: false };
}
