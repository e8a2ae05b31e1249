import { isNewer } from '../../../base/text/api-version.ts';

/** Compose keys that an older engine would drop without a word, and the first release that takes them. */
export const FEATURES = {
  start_interval: { api: '1.44', docker: '25' },
  security_opt: { api: '1.44', docker: '25' },
  tmpfs_exec: { api: '1.46', docker: '27' },
  subpath: { api: '1.45', docker: '26' },
  oom_score_adj: { api: '1.46', docker: '27' },
} as const;

export function supports(apiVersion: string, feature: keyof typeof FEATURES): boolean {
  return !isNewer(FEATURES[feature].api, apiVersion);
}
