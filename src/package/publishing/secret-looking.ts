import { namesOf, type PackageFile } from '../forms/documents.ts';
import { NAMES_ONLY_HEADING } from '../parameters/optional.ts';

const anyOf = (...patterns: RegExp[]) => new RegExp(patterns.map(({ source }) => source).join('|'), 'i');

const HISTORY = /(^|\/)(\.hg|\.svn|[^/]*\.git)\//;

const SECRET_NAME = anyOf(
  /(^|\/)\.(ssh|aws|azure|kube|gnupg|docker|secrets?)\//,
  /(^|\/)(secrets?|credentials)\//,
  /\.env(rc)?([._~-][^/]*)?$/,
  /\.(key|p8|p12|pfx|ppk|jks|keystore|keytab|kdbx|tfvars|tfstate(\.backup)?)$/,
  /(^|\/)id_(rsa|dsa|ecdsa|ed25519)[^/]*$/,
  /(^|\/)[._](netrc|pgpass|htpasswd|pypirc|dockercfg|\w+_history)$/,
  /(^|[/._-])(secrets?|passwords?|passwd|credentials?|token|api[_-]?key|kubeconfig)(\.[^/]*)?$/,
);

/** These show the form of a secret, or are its public half. */
const SAMPLE = /[._-](example|sample|template|tmpl|dist|pub)(\.\w+)?$|(^|\/)\.(gitkeep|keep|gitignore)$/i;
/** In these, a password is talked about or handled far more often than it is kept. */
const PROSE_OR_CODE = /\.(md|rst|adoc|html?|css|svg|[cm]?[jt]sx?|py|rb|go|java|cs|rs|php|lua)$/i;

const KEY_OR_TOKEN =
  /-----BEGIN [A-Z ]{0,20}PRIVATE KEY|\b(AKIA[A-Z\d]{16}\b|gh[pousr]_\w{36}|github_pat_\w{22}|glpat-[\w-]{20}|xox[abp]-\d{6}|sk_live_\w{20})/;
const URL_WITH_PASSWORD = /:\/\/[^/\s:@]{0,100}:[^/\s@${<][^/\s@]{0,200}@/;
/** A setting whose value is neither a switch, a path nor a placeholder. */
const PASSWORD_SETTING =
  /(passw(or)?d|passphrase|secret|token|(api|access|secret|private)[_-]?key|key-data|(?<![a-z])(pass|pwd|auth))["']?[ \t]{0,40}[:=][ \t]{0,40}["']?(?!(true|false|yes|no|on|off|null|none)\b)[^\s"'$/{[<~#,}]/i;

const SEARCHED_BYTES = 2 ** 20;

/** An `.env` as `init` packs it, with no value in it. */
function hasOnlyNames({ path, size, read }: PackageFile): boolean {
  if (!path.endsWith('.env') || size > SEARCHED_BYTES) return false;
  const [first = '', ...lines] = read().toString().split('\n');
  return first === NAMES_ONLY_HEADING && lines.every((line) => /^[\w.-]*$/.test(line));
}

/** Why a file seems to hold a secret, in words that follow "it". They never quote the content. */
export function signOfSecret(file: PackageFile): string | undefined {
  const names = namesOf(file);
  if (names.some((name) => HISTORY.test(name))) return "is part of a repository's history";
  const plain = names.filter((name) => !SAMPLE.test(name) && !PROSE_OR_CODE.test(name));
  if (file.size === 0 || hasOnlyNames(file)) return undefined;
  if (plain.some((name) => SECRET_NAME.test(name))) return 'is named like a file of secrets';
  const start = file.read().subarray(0, SEARCHED_BYTES);
  const isUtf16 = start[0] === 0xff && start[1] === 0xfe;
  const text = start.toString(isUtf16 ? 'utf16le' : 'latin1');
  if (text.includes('\0')) return undefined;
  if (KEY_OR_TOKEN.test(text)) return 'seems to hold a private key or a token';
  const hasPassword = plain.length > 0 && (PASSWORD_SETTING.test(text) || URL_WITH_PASSWORD.test(text));
  return hasPassword ? 'seems to hold a password' : undefined;
}
