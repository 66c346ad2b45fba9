import type { Octokit } from "octokit";
import pMap from "p-map";
import type * as z from "zod";
import type { Context } from "../ui/context.ts";
import { GitHubError, translateError } from "./errors.ts";
import { type Host, resolveHost } from "./host.ts";
import { type Login, resolveLogin } from "./login.ts";
import type { Owner } from "./repo.ts";
import { configuredOctokit } from "./transport.ts";

export const PAGE_SIZE = 100;
const PAGES_AT_ONCE = 10;

export type Parameters = Record<string, string | number | boolean>;

export interface Reply {
  data: unknown;
  headers: Record<string, string | number | undefined>;
}

/** The way to GitHub's API. */
export class GitHub {
  readonly #octokit: Octokit;

  private constructor(readonly host: Host, readonly login: Login, context: Context) {
    this.#octokit = new (configuredOctokit(host, context, login))();
  }

  static async connect(owner: Owner | undefined, context: Context): Promise<GitHub> {
    const host = resolveHost(Deno.env.toObject());
    return new GitHub(host, await resolveLogin(host, owner, context), context);
  }

  /** Parameters fill the `{placeholders}` of the path, escaped; the rest become the query. */
  async get(path: string, parameters: Parameters = {}): Promise<Reply> {
    try {
      return await this.#octokit.request(`GET ${path}`, parameters);
    } catch (error) {
      throw translateError(error, this.login.source);
    }
  }

  /**
   * Every page of a listing, side by side, each reduced by `read` as it arrives. One failed page fails them all.
   * With `expectedItems`, the later pages need not wait for the first to tell how many there are.
   */
  async pages<T>(path: string, parameters: Parameters, read: (reply: Reply) => T, expectedItems = 0): Promise<T[]> {
    const pages: T[] = [];
    let lastPage = Math.min(PAGES_AT_ONCE, Math.max(1, Math.ceil(expectedItems / PAGE_SIZE)));
    while (pages.length < lastPage) {
      const numbers = Array.from({ length: lastPage - pages.length }, (_, index) => pages.length + index + 1);
      const arrived = await pMap(numbers, async (page) => {
        const reply = await this.get(path, { ...parameters, per_page: PAGE_SIZE, page });
        lastPage = Math.max(lastPage, furthestPage(String(reply.headers.link ?? "")));
        return read(reply);
      }, { concurrency: PAGES_AT_ONCE });
      pages.push(...arrived);
    }
    return pages;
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
