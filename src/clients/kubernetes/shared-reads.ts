import type { ApiRequest, ApiResponse } from './transport.ts';

type Send = (call: ApiRequest) => Promise<ApiResponse>;

/**
 * Equal reads that are asked for at the same moment share one call. A later one never does: it must see what was
 * written meanwhile, and must not wait on a call that hangs.
 */
export function sharingReads(send: Send): Send {
  const justSent = new Map<string, Promise<ApiResponse>>();
  const forget = () => justSent.clear();
  return (call) => {
    if (call.method !== 'GET') return send(call).finally(forget);
    if (justSent.size === 0) setImmediate(forget);
    const key = JSON.stringify([call.path, call.query]);
    const answer = justSent.get(key) ?? send(call);
    justSent.set(key, answer);
    return answer;
  };
}
