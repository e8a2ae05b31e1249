import { posix } from 'node:path';
import { shellQuoted } from '../../../base/text/shell.ts';
import { type Contents, type PlacedFile, recordOf } from './contents.ts';

// How a container with a shell gives a volume its contents. It needs no tools but cat, chmod, mkdir, mv, rm and sleep.

/** Under what a config or a ConfigMap holds, with room for its keys. */
export const PART_BYTES = 900 * 1024;

export function split(data: Buffer): Buffer[] {
  const count = Math.max(1, Math.ceil(data.length / PART_BYTES));
  return Array.from({ length: count }, (_, index) => data.subarray(index * PART_BYTES, (index + 1) * PART_BYTES));
}

/** A file is in parts called `KEY`, `KEY.1` and so on. */
export const partsOf = (key: string, data: Buffer): [name: string, data: Buffer][] =>
  split(data).map((part, index) => [index === 0 ? key : `${key}.${index}`, part]);

/** What the script reads, besides the files' own parts. */
export const listParts = (files: readonly PlacedFile[]) =>
  partsOf('list', Buffer.from(files.map((file) => `${file.key} ${recordOf(file)}\n`).join('')));

/** In the folder of a volume's state: a record for each file, and the changed files that made way for the package's. */
export const STATE = { placed: 'placed', replaced: 'replaced' } as const;

const FOLDER = `
folder() {
  [ -d "$1" ] && return
  folder "\${1%/*}"
  mkdir -p "$1"
  [ -z "$owner" ] || chown "$owner" "$1"
}`;

const PLACE = `
whole() {
  cat "$parts/$1"; n=1
  while [ -e "$parts/$1.$n" ]; do cat "$parts/$1.$n"; n=$((n + 1)); done
}
recall() {
  was=none wasMode=
  [ -f "$state/${STATE.placed}/$1" ] || return 0
  IFS= read -r record <"$state/${STATE.placed}/$1" || :
  was=\${record%% *} wasMode=\${record#* } wasPath=\${record#* * }
  wasMode=\${wasMode%% *}
}
retire() {
  [ -e "$1" ] || [ -L "$1" ] || return 0
  if [ -f "$1" ] && [ "$({ sha256sum <"$1"; } 2>/dev/null)" = "$was  -" ]; then rm -f "$1"; return; fi
  echo "$1 was changed, so it is kept as ${STATE.replaced}/$2-$was"
  mv -f "$1" "$state/${STATE.replaced}/$2-$was"
}
place() {
  parts=$1 top=$2 state=$3 waited=0
  mkdir -p "$state/${STATE.placed}" "$state/${STATE.replaced}"
  until mkdir "$state/lock" 2>/dev/null || [ $waited -ge 120 ]; do sleep 1; waited=$((waited + 1)); done
  trap 'rm -rf "$state/lock"' EXIT
  for entry in "$state/${STATE.placed}"/*; do
    key=\${entry##*/}
    [ -f "$entry" ] && [ ! -e "$parts/$key" ] || continue
    recall "$key"
    case $wasPath in "$4"*) retire "$top/$wasPath" "$key"; rm -f "$entry" ;; esac
  done
  whole list | while IFS= read -r line; do
    key=\${line%% *} new=\${line#* } mode=\${line#* * } file=$top/\${line#* * * }
    mode=\${mode%% *}
    recall "$key"
    if [ "$was" != "\${new%% *}" ]; then
      retire "$file" "$key"
      folder "\${file%/*}"
      whole "$key" >"$file"
      [ -z "$owner" ] || chown "$owner" "$file"
    elif [ "$wasMode" = "$mode" ]; then continue; fi
    chmod "$mode" "$file" || :
    printf '%s\\n' "$new" >"$state/${STATE.placed}/$key"
  done
  rm -rf "$state/lock"
  trap - EXIT
}`;

/** Where the container has one mount's volume, and the parts of its files. */
export interface Filling {
  readonly contents: Contents;
  readonly top: string;
  readonly state: string;
  readonly parts: string;
}

/** Everyone may write to a new folder, since a service may start as one user and go on as another. */
export function fillScript(fillings: readonly Filling[], owner = ''): string {
  const calls = fillings.flatMap(({ contents: { subpath, files, folders }, top, state, parts }) => {
    // The files that the package has dropped are looked for under this. Nothing lies under a file.
    const scope = subpath && `${subpath}/`;
    return [
      ...(files.length > 0 ? [['place', parts, top, state, scope]] : []),
      ...folders.map((folder) => ['folder', posix.join(top, folder)]),
    ];
  });
  const hasFiles = fillings.some(({ contents }) => contents.files.length > 0);
  const lines = calls.map(([name, ...words]) => [name, ...words.map(shellQuoted)].join(' '));
  return [`set -e; umask 0; owner=${owner}${FOLDER}${hasFiles ? PLACE : ''}`, ...new Set(lines)].join('\n');
}
