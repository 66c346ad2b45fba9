export const MAX_ATTEMPTS = 4;
export const MAX_WAIT_MS = 5 * 60_000;

export interface Answer {
  status: number;
  headers: Headers;
  body: string;
}

/** How long GitHub wants us to wait, when an answer is a rate limit rather than a refusal. */
export function rateLimitWait({ status, headers, body }: Answer, attempt: number, now: number): number | undefined {
  const isGraphqlLimit = status === 200 && hasRateLimitError(body);
  const isTooQuick = status === 422 && body.includes("was submitted too quickly");
  if (status !== 403 && status !== 429 && !isGraphqlLimit && !isTooQuick) return undefined;
  const retryAfter = headers.get("retry-after") ?? "";
  if (/^\d+$/.test(retryAfter)) return 1000 * Number(retryAfter);
  const reset = headers.get("x-ratelimit-reset") ?? "";
  if (headers.get("x-ratelimit-remaining") === "0" && /^\d+$/.test(reset)) {
    const serverNow = Date.parse(headers.get("date") ?? "") || now;
    return Math.max(0, 1000 * Number(reset) - serverNow) + 1000;
  }
  return status !== 403 || /rate limit|content creation/i.test(body) ? 60_000 * 2 ** (attempt - 1) : undefined;
}

/** GraphQL refuses with a 200. It promises a message, but no type. */
function hasRateLimitError(body: string): boolean {
  if (!body.includes('"errors"') || !/rate.limit/i.test(body)) return false;
  try {
    return JSON.parse(body).errors.some(({ type, message }: { type?: string; message: string }) =>
      type ? /^RATE_LIMIT(ED)?$/.test(type) : /rate limit/i.test(message)
    );
  } catch {
    return false;
  }
}

export function isTransientFault(status: number): boolean {
  return status === 500 || status === 502 || status === 503 || status === 504;
}

export function backoff(attempt: number): number {
  return 200 * 3 ** (attempt - 1);
}
