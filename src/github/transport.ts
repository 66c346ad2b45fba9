import { Octokit } from "octokit";
import type { Context } from "../ui/context.ts";
import { explain } from "../ui/errors.ts";
import { counted } from "../ui/text.ts";
import { pause } from "../ui/time.ts";
import { USER_AGENT } from "../ui/version.ts";
import type { Login } from "./credentials.ts";
import { GitHubError } from "./errors.ts";
import type { Host } from "./host.ts";
import { type Answer, backoff, isTransientFault, MAX_ATTEMPTS, MAX_WAIT_MS, rateLimitWait } from "./retry.ts";

const REQUEST_TIMEOUT_MS = 30_000;

/** Octokit on our own transport. Its throttling would queue reads, and its waits have no bound. */
export function configuredOctokit(host: Host, context: Context, login?: Login): typeof Octokit {
  const quiet = (): void => {};
  return Octokit.defaults({
    baseUrl: host.apiUrl,
    userAgent: USER_AGENT,
    throttle: { enabled: false },
    retry: { enabled: false },
    log: { debug: quiet, info: quiet, warn: quiet, error: quiet },
    request: { fetch: fetcher("read", context, login) },
  });
}

/**
 * Only a `read` is sent again after a fault. The sender of a `query` asks for less instead, and the sender of a `write`
 * first looks whether it took effect. Ctrl-C lets a write finish, so that its result is known.
 */
export type RequestKind = "read" | "query" | "write";

export function fetcher(
  kind: RequestKind,
  context: Context,
  login?: Login,
  afterWait?: () => Promise<void>,
): (url: string, init: RequestInit) => Promise<Response> {
  return (url, init) => send(url, init, kind, context, login, afterWait);
}

async function send(
  url: string,
  init: RequestInit,
  kind: RequestKind,
  context: Context,
  login?: Login,
  afterWait?: () => Promise<void>,
): Promise<Response> {
  const { ui, signal } = context;
  const during = kind === "write" ? { ...context, signal: new AbortController().signal } : context;
  let renewed = false;
  for (let attempt = 1;; attempt++) {
    const lastAttempt = attempt >= MAX_ATTEMPTS;
    const token = await login?.token();
    let answer: Answer;
    try {
      answer = await exchange(url, init, token, during);
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof Deno.errors.NotCapable) throw error;
      const failure = unreachable(url, error);
      if (lastAttempt || kind !== "read" || /certificate/i.test(failure.message)) throw failure;
      await pause(backoff(attempt), signal);
      continue;
    }

    const wait = rateLimitWait(answer, attempt, Date.now());
    if (wait !== undefined) {
      if (lastAttempt || wait > MAX_WAIT_MS) throw rateLimited(wait, login);
      ui.note(`GitHub's rate limit is reached. Waiting ${counted(Math.ceil(wait / 1000), "second")}...`);
      await pause(wait, signal);
      await afterWait?.();
    } else if (answer.status === 401 && token && !renewed && login?.renew(token)) {
      renewed = true;
    } else if (isTransientFault(answer.status) && kind === "read" && !lastAttempt) {
      await pause(backoff(attempt), signal);
    } else {
      return new Response(answer.body || null, answer);
    }
  }
}

/** One request. The body is read here so that a connection that drops part way is retried like any other. */
async function exchange(url: string, init: RequestInit, token: string | undefined, context: Context): Promise<Answer> {
  const headers = new Headers(init.headers);
  if (token) headers.set("authorization", `Bearer ${token}`);
  headers.set("x-github-api-version", "2022-11-28");
  const signal = AbortSignal.any([context.signal, AbortSignal.timeout(REQUEST_TIMEOUT_MS)]);
  const response = await fetch(url, { ...init, headers, signal });
  const body = await response.text();
  context.ui.debug(`api: ${init.method} ${url} -> ${response.status}`);
  if (!url.endsWith("/access_tokens")) context.ui.trace(body);
  return { status: response.status, headers: response.headers, body };
}

function unreachable(url: string, error: unknown): GitHubError {
  const cause = explain((error as Error).cause ?? error).message.replace(
    /^error sending request.*?\): (client error.*?: )?/,
    "",
  );
  const hint = /certificate/i.test(cause)
    ? "Add the host's certificate authority to the system's store, or name its file in SSL_CERT_FILE."
    : "Check the network, GH_HOST and HTTPS_PROXY.";
  return new GitHubError(`cannot reach ${new URL(url).host}: ${cause}`, hint);
}

function rateLimited(wait: number, login?: Login): GitHubError {
  const later = `Run again in ${counted(Math.max(1, Math.ceil(wait / 60_000)), "minute")}`;
  const hint = login?.kind === "anonymous" ? `${later}, or set GITHUB_TOKEN for a higher limit.` : `${later}.`;
  return new GitHubError("GitHub's rate limit is used up", hint, 429);
}
