import { join } from "node:path";
import * as z from "zod";
import { textAt } from "../config/files.ts";
import { isMapping } from "../config/mapping.ts";
import { STATE_FOLDER, storeState } from "../config/state_folder.ts";
import { explain } from "../ui/errors.ts";
import { type GitHub, PAGE_SIZE, type Parameters, parseAnswer } from "./client.ts";
import { GitHubError } from "./errors.ts";
import type { RepoAddress } from "./repo.ts";

const FILE = "etags.json";
const KEEP_MS = 30 * 86_400_000;

const entry = z.object({
  etag: z.string(),
  data: z.unknown(),
  usedAt: z.number(),
  absent: z.array(z.string()).optional(),
});
const stored = z.object({ version: z.literal(1), entries: z.record(z.string(), entry) });

/**
 * REST reads that cost no quota while their answer stays the same. Each is still asked, so none is ever stale.
 * Only the fields that a schema names are kept, and it must accept its own output.
 */
export class CachedReads implements Disposable {
  #loaded?: Map<string, z.output<typeof entry>>;

  constructor(readonly github: GitHub) {}

  get #entries(): Map<string, z.output<typeof entry>> {
    return this.#loaded ??= load(this.github.context.cwd);
  }

  /** Gives a test of whether reading a route of a repo may cost no quota. */
  freeReads(): (path: string, repo: RepoAddress) => boolean {
    // An ETag holds for one token, and an App or a workflow has a new one in each run.
    if (["app", "installation"].includes(this.github.holder.kind)) return () => false;
    const nameOf = (url: string, owner: unknown, repo: unknown): string => `${url} ${owner}/${repo}`;
    const known = new Set(
      this.#entries.keys().flatMap((key) => {
        const [, url, owner, repo] = /^\["(.*?)",\{"owner":"(.*?)","repo":"(.*?)"/.exec(key) ?? [];
        return url ? [nameOf(url, owner, repo)] : [];
      }),
    );
    return (path, { owner, name }) => known.has(nameOf(this.github.host.apiUrl + path, owner, name));
  }

  async get<T>(path: string, parameters: Parameters, schema: z.ZodType<T>): Promise<T> {
    const entries = this.#entries;
    const key = JSON.stringify([this.github.host.apiUrl + path, parameters]);
    const known = entries.get(key);
    // A read with another schema may have dropped a field that this one wants.
    const isWhole = known && absentFields(schema, known.data).every((name) => known.absent?.includes(name));
    const kept = isWhole ? schema.safeParse(known.data) : undefined;
    try {
      const headers = kept?.success ? { "if-none-match": known!.etag } : {};
      const reply = await this.github.get(path, { ...parameters, headers });
      const data = parseAnswer(schema, reply.data);
      const [{ etag }, absent] = [reply.headers, absentFields(schema, data)];
      if (etag) entries.set(key, { etag: String(etag), data, usedAt: Date.now(), ...absent.length > 0 && { absent } });
      return data;
    } catch (error) {
      if (!(error instanceof GitHubError && error.status === 304 && kept?.success)) throw error;
      known!.usedAt = Date.now();
      return kept.data;
    }
  }

  /** A whole list. An unchanged page does not tell whether another follows, so it reads on until one is not full. */
  async list<T>(
    path: string,
    parameters: Parameters,
    item: z.ZodType<T>,
    { key = "", pageSize = PAGE_SIZE } = {},
  ): Promise<T[]> {
    const all: T[] = [];
    for (let page = 1; all.length === (page - 1) * pageSize; page++) {
      const paged = { ...parameters, per_page: pageSize, page };
      all.push(
        ...key
          ? (await this.get(path, paged, z.object({ [key]: z.array(item) })))[key]!
          : await this.get(path, paged, z.array(item)),
      );
    }
    return all;
  }

  [Symbol.dispose](): void {
    const fresh = [...this.#loaded ?? []].filter(([, { usedAt }]) => Date.now() - usedAt < KEEP_MS);
    try {
      if (fresh.length > 0) {
        storeState(this.github.context.cwd, FILE, JSON.stringify({ version: 1, entries: Object.fromEntries(fresh) }));
      }
    } catch (error) {
      this.github.context.ui.debug(`the cache was not saved: ${explain(error).message}`);
    }
  }
}

/** The fields, at any depth, that the schema names and the data lacks. */
function absentFields(schema: z.core.$ZodType, data: unknown): string[] {
  if (schema instanceof z.ZodPipe) return absentFields(schema.in, data);
  if (schema instanceof z.ZodArray) {
    return Array.isArray(data) ? [...new Set(data.flatMap((one) => absentFields(schema.element, one)))] : [];
  }
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodNullable) return absentFields(schema.unwrap(), data);
  if (!(schema instanceof z.ZodObject) || !isMapping(data)) return [];
  return Object.entries(schema.shape).flatMap(([name, field]) =>
    data[name] === undefined ? [name] : absentFields(field, data[name])
  );
}

function load(cwd: string): Map<string, z.output<typeof entry>> {
  try {
    return new Map(Object.entries(stored.parse(JSON.parse(textAt(join(cwd, STATE_FOLDER, FILE)) ?? "")).entries));
  } catch {
    return new Map(); // Whatever is wrong with it, GitHub has the answers.
  }
}
