import type { Octokit } from "octokit";
import pMap from "p-map";
import type * as z from "zod";
import type { Context } from "../ui/context.ts";
import { UserError } from "../ui/errors.ts";
import { pause } from "../ui/time.ts";
import type { BatchSize } from "./batch_size.ts";
import type { Login } from "./credentials.ts";
import { GitHubError, PermissionError, translateError } from "./errors.ts";
import { currentHost, type Host } from "./host.ts";
import { resolveLogin } from "./login.ts";
import { Pacer } from "./pacer.ts";
import { adviceOn, type Holder, isKnown, type Need, need } from "./permissions.ts";
import type { RateLimits } from "./rate_limits.ts";
import { needOfError, needOfRoute, NOT_ACCESSIBLE } from "./refusals.ts";
import type { Owner } from "./repo.ts";
import { backoff } from "./retry.ts";
import { type RequestKind, Transport } from "./transport.ts";

export const PAGE_SIZE = 100;
const PAGES_AT_ONCE = 10;

const WRITE_ATTEMPTS = 3;

export type Parameters = Record<string, unknown>;

export interface GraphqlError {
  message: string;
  type?: string;
  path?: Array<string | number>;
  /** Where the whole request failed, or the login lacks a permission. */
  cause?: GitHubError;
}

export interface GraphqlReply {
  data?: Record<string, unknown>;
  errors: GraphqlError[];
}

export interface WriteOptions {
  /** It makes a comment, a review or the like, which GitHub limits further. */
  creates?: boolean;
  /** Reads whether the write happened. Asked when its answer was lost, before it is sent again. */
  tookEffect(): Promise<boolean>;
  /** Called before a write that is late: after a long wait, or a failed attempt. It throws to call the write off. */
  recheck?: () => Promise<void>;
}

/** For a write that does no harm if it is sent twice. */
export const REPEATABLE: WriteOptions = { tookEffect: () => Promise.resolve(false) };

export interface Reply {
  data: unknown;
  headers: Record<string, string | number | undefined>;
}

/** The way to GitHub's API. */
export class GitHub {
  /** What this run has learned of how much GitHub can answer at once, by the kind of lookup. */
  readonly batchSizes = new Map<string, BatchSize>();
  readonly #transport: Transport;
  readonly #octokit: Octokit;
  readonly #pacer: Pacer;
  #cutOff?: GitHubError;

  private constructor(readonly host: Host, readonly login: Login, readonly context: Context) {
    this.#transport = new Transport(host, context, login);
    this.#octokit = new this.#transport.Octokit();
    this.#pacer = new Pacer(context);
  }

  static async connect(owner: Owner | undefined, context: Context): Promise<GitHub> {
    const host = currentHost(context.env);
    return new GitHub(host, await resolveLogin(host, owner, context), context);
  }

  /** Parameters fill the `{placeholders}` of the path, escaped; the rest become the query. */
  get(path: string, parameters: Parameters = {}): Promise<Reply> {
    // Outside a template, octokit leaves a + in a search as it is, which GitHub reads as a space.
    const query = Object.keys(parameters).filter((name) => name !== "headers" && !path.includes(`{${name}}`));
    return this.#request("read", `GET ${path}${query.length > 0 ? `{?${query}}` : ""}`, parameters);
  }

  requireLogin(): void {
    if (this.login.kind !== "anonymous") return;
    throw new UserError("this command needs a token", "Set GITHUB_TOKEN, or run `gh auth login`.");
  }

  /** Set once the token has expired, or a rate limit has been given up on. */
  get cutOff(): GitHubError | undefined {
    return this.#cutOff;
  }

  /** For a command that makes a file once: what it has read is not worth keeping if the token failed on the way. */
  refuseIfCutOff(): void {
    if (this.#cutOff) throw new UserError(`nothing was written: ${this.#cutOff.message}`, this.#cutOff.hint);
  }

  /** One GraphQL request, which may bring data and errors together. `batch.ts` builds on it. */
  query(query: string, variables: Parameters): Promise<GraphqlReply> {
    return this.#graphql("query", query, variables);
  }

  get limits(): RateLimits {
    return this.#transport.limits;
  }

  /** The login, and what GitHub's answers so far have told of it. */
  get holder(): Holder {
    return this.#transport.holder;
  }

  /** Of an Enterprise Server. It is known only after a first request. */
  get serverVersion(): string | undefined {
    return this.#transport.serverVersion;
  }

  /** How to grant what the login is known to lack of a need. It is known only after a first request. */
  lacks(needed: Need): string | undefined {
    return isKnown(this.holder) ? adviceOn(needed, this.holder) : undefined;
  }

  /** For a change of several steps, such as a push and its pull request. It throws if a later one is sure to fail. */
  checkBeforeChange(needed: Need): void {
    this.limits.check({ isWrite: true });
    // A public repo takes a lesser scope.
    const advice = this.lacks({ ...needed, scopes: [] });
    if (advice) throw new PermissionError("nothing was written", advice, 403);
  }

  /** The least time between two writes. */
  get writeGapMs(): number {
    return this.#pacer.gapMs;
  }

  /** A REST write, such as `PUT /repos/{owner}/{repo}/topics`. Gives no reply when the answer was lost. */
  write(route: string, parameters: Parameters, options: WriteOptions): Promise<Reply | undefined> {
    return this.#writeOnce(() => this.#request("write", route, parameters, options.recheck), options);
  }

  /** A GraphQL mutation, by its name. Gives the `fields` of its answer, unless that was lost. */
  mutate(name: string, input: Parameters, options: WriteOptions, fields = "clientMutationId"): Promise<unknown> {
    const mutation = `mutation($input: ${name[0]!.toUpperCase()}${
      name.slice(1)
    }Input!) { ${name}(input: $input) { ${fields} } }`;
    return this.#writeOnce(async () => {
      const { data, errors: [error] } = await this.#graphql("write", mutation, { input }, options.recheck);
      // An error without a type is GitHub's own failure, such as a timeout, and not a refusal.
      if (error) {
        const { message, hint } = error.cause ?? { message: error.message, hint: undefined };
        throw new (hint ? PermissionError : GitHubError)(
          `GitHub refused ${name}: ${message}`,
          hint,
          error.type && error.type !== "INTERNAL" ? 422 : 500,
        );
      }
      return data?.[name];
    }, options);
  }

  async #writeOnce<T>(
    send: () => Promise<T>,
    { creates = false, tookEffect, recheck }: WriteOptions,
  ): Promise<T | undefined> {
    for (let attempt = 1;; attempt++) {
      this.limits.check({ isWrite: true });
      const { sleeps } = this.limits;
      try {
        return await this.#pacer.run(creates, async (hasWaited) => {
          // The write ahead of it in the queue may be the one that slept.
          if (hasWaited || attempt > 1 || this.limits.sleeps !== sleeps) await recheck?.();
          return await send();
        });
      } catch (error) {
        if (!(error instanceof GitHubError)) throw error;
        // A refusal of a second attempt may only mean that the first got through late.
        if (!error.isUncertain && attempt === 1) throw error;
        await pause(backoff(attempt), this.context.signal);
        if (await tookEffect()) return undefined;
        if (!error.isUncertain || attempt === WRITE_ATTEMPTS) throw error;
      }
    }
  }

  async #graphql(
    kind: RequestKind,
    query: string,
    variables: Parameters,
    afterWait?: () => Promise<void>,
  ): Promise<GraphqlReply> {
    const { data: body } = await this.#request(kind, `POST ${this.host.graphqlUrl}`, { query, variables }, afterWait);
    const { data, errors = [] } = (body ?? {}) as Partial<GraphqlReply>;
    if (!data && errors.length === 0) {
      throw new GitHubError("the answer is not what GitHub's GraphQL API gives", undefined, 502);
    }
    return { data: data ?? undefined, errors: errors.map((error) => this.#withAdvice(error, query)) };
  }

  #withAdvice(error: GraphqlError, query: string): GraphqlError {
    const needed = needOfError(error, query);
    // A token without the "repo" scope is told that a private repo does not exist.
    const advice = needed ? adviceOn(needed, this.holder) : error.type === "NOT_FOUND" && this.lacks(need({}));
    if (!advice) return error;
    // The rest of that message is advice of GitHub's, which does not fit a token of gh's.
    const cause = new PermissionError(error.message.replace(/(execute this query)\..*/s, "$1"), advice, 403);
    return { ...error, message: cause.reason, cause };
  }

  async #request(
    kind: RequestKind,
    route: string,
    parameters: Parameters,
    afterWait?: () => Promise<void>,
  ): Promise<Reply> {
    refuseDotSegments(route, parameters);
    try {
      return await this.#octokit.request(route, {
        ...parameters,
        request: { fetch: (url: string, init: RequestInit) => this.#transport.send(url, init, kind, afterWait) },
      });
    } catch (error) {
      const failure = translateError(error, this.login.source, (said, headers) => {
        // A token with scopes is told "not found" of what it may not see.
        const needed = needOfRoute(route, headers);
        return NOT_ACCESSIBLE.test(said) ? adviceOn(needed, this.holder) : this.lacks({ ...needed, permissions: {} });
      });
      if (failure instanceof GitHubError && failure.isAuthOrQuotaError) this.#cutOff = failure;
      throw failure;
    }
  }

  /**
   * Every page of a listing, side by side, each reduced by `read` as it arrives. One failed page fails them all.
   * With `expectedItems`, the later pages need not wait for the first to tell how many there are.
   */
  async pages<T>(path: string, parameters: Parameters, read: (reply: Reply) => T, expectedItems = 0): Promise<T[]> {
    const pages: T[] = [];
    let lastPage = Math.min(PAGES_AT_ONCE, Math.max(1, Math.ceil(expectedItems / PAGE_SIZE)));
    using progress = this.context.ui.progress(0, "page");
    while (pages.length < lastPage) {
      const numbers = Array.from({ length: lastPage - pages.length }, (_, index) => pages.length + index + 1);
      const counts = lastPage > 1;
      if (counts) progress.extend(numbers.length);
      const arrived = await pMap(numbers, async (page) => {
        const reply = await this.get(path, { ...parameters, per_page: PAGE_SIZE, page });
        lastPage = Math.max(lastPage, furthestPage(String(reply.headers.link ?? "")));
        if (counts) progress.advance();
        return read(reply);
      }, { concurrency: PAGES_AT_ONCE });
      pages.push(...arrived);
    }
    return pages;
  }
}

/** No escaping keeps a name such as ".." from leading a request to its parent, which may be the repo itself. */
function refuseDotSegments(route: string, parameters: Parameters): void {
  for (const [, placeholder] of route.matchAll(/\{(\w+)\}/g)) {
    const value = String(parameters[placeholder!] ?? "");
    if (/^\.{0,2}$/.test(value)) {
      throw new GitHubError(`GitHub's API cannot address "${value}"`, "Change it by hand.", 400);
    }
  }
}

/** Only the number is taken from a link, so a link cannot send the token elsewhere. */
function furthestPage(link: string): number {
  const ahead = link.matchAll(/<[^>]*[?&]page=(\d+)[^>]*>;\s*rel="(?:next|last)"/g);
  return Math.max(0, ...ahead.map((match) => Number(match[1])));
}

/** Checks the shape of what GitHub sent. */
export function parseAnswer<T>(schema: z.ZodType<T>, data: unknown): T {
  const result = schema.safeParse(data);
  if (result.success) return result.data;
  const at = result.error.issues[0]?.path.join(".");
  throw new GitHubError(
    `the answer is not what GitHub's API gives${at ? ` (at ${at})` : ""}`,
    "Check GH_HOST, GITHUB_API_URL and any proxy in between.",
  );
}
