import { StowageError } from '../../base/errors.ts';

const MAX_FILES = 50_000;
const MAX_PACKAGE_BYTES = 1024 ** 3;

/** Gives a function to call with the size of each entry of a package. It throws once the package is too large. */
export function packageBudget(file: string): (size: number) => void {
  let [files, bytes] = [0, 0];
  return (size) => {
    files += 1;
    bytes += size;
    if (files <= MAX_FILES && bytes <= MAX_PACKAGE_BYTES) return;
    const limit = files > MAX_FILES ? `${MAX_FILES.toLocaleString('en')} files` : '1 GiB';
    throw new StowageError(`the package holds more than the limit of ${limit}`, {
      place: { file },
      hint: 'Put large data in an image or a volume.',
    });
  };
}
