// Finds every upstream, and each one's own, side by side.
import { join } from "node:path";
import { MAX_FILE_BYTES } from "../config/limits.ts";
import { Part } from "../config/part.ts";
import { isAtOrBelow } from "../config/repo_path.ts";
import { decodeText } from "../config/text_file.ts";
import type { Context } from "../ui/context.ts";
import { ConfigError, UserError } from "../ui/errors.ts";
import { formatBytes } from "../ui/text.ts";
import { isLocal, localPath, shortName } from "./address.ts";
import { readUpstreamConfig } from "./config/operations.ts";
import {
  CONFIG_NAMES,
  isConfigName,
  type Operation,
  type RepoOperation,
  reposIn,
  type Upstream,
  type Upstreams,
} from "./model.ts";
import { type Fetcher, type Files, filesOf } from "./upstream_files.ts";

export const MAX_LEVELS = 16;
export const MAX_UPSTREAMS = 200;
const FETCHES_AT_ONCE = 8;

/** `folder` is where the config's relative paths start. */
export async function loadUpstreams(inherit: Fetcher, operations: Operation[], folder: string): Promise<Upstreams> {
  const upstreams: Upstreams = new Map();
  const byKey = new Map<string, Promise<Upstream>>();
  const trees = new Map<string, Promise<Files>>();
  const lanes: Array<Promise<unknown>> = Array(FETCHES_AT_ONCE).fill(Promise.resolve());
  const below: Array<Promise<unknown>> = [];
  using progress = inherit.context.ui.progress(0, "upstream");

  async function load(repo: RepoOperation, url: string): Promise<Upstream> {
    const name = shortName(repo.url, repo.path) + (repo.ref ? `@${repo.ref}` : "");
    const key = `${url} ${repo.ref}`;
    if (!trees.has(key)) {
      progress.extend(1);
      trees.set(key, lanes.shift()!.then(() => filesOf(inherit, url, repo.ref)).finally(() => progress.advance()));
      lanes.push(trees.get(key)!.catch(() => {}));
    }
    const all = await trees.get(key)!.catch((error) =>
      Promise.reject(
        error instanceof UserError ? new UserError(`${repo.part.where}: ${name}: ${error.message}`, error.hint) : error,
      )
    );
    const files: Files = new Map(
      [...all].flatMap(([path, file]) =>
        path !== repo.path && isAtOrBelow(path, repo.path)
          ? [[path.slice(repo.path && repo.path.length + 1 || 0), file]]
          : []
      ),
    );
    if (files.size === 0) throw repo.part.error(`${name} holds no files`, "Check the path.");
    const own = await configIn(inherit.context, files, name);
    for (const path of files.keys()) if (isConfigName(path)) files.delete(path);
    below.push(
      follow(own, isLocal(url) ? join(localPath(url, inherit.context.cwd), repo.path) : undefined).then(
        () => {},
        (error) => error,
      ),
    );
    return { name, operations: own, tree: { paths: () => [...files.keys()], get: (path) => files.get(path) } };
  }

  async function follow(list: Operation[], from: string | undefined): Promise<void> {
    // All are waited for, so that no git outlives a failure.
    const results = await Promise.allSettled(
      reposIn(list).map(async (repo) => {
        if (isLocal(repo.url) && from === undefined) {
          throw repo.part.error("a remote upstream may not name a path on this machine", "It must give a URL.");
        }
        const url = isLocal(repo.url) && !repo.url.startsWith("file:") ? localPath(repo.url, from!) : repo.url;
        const key = `${url} ${repo.ref} ${repo.path}`;
        if (!byKey.has(key)) {
          if (byKey.size === MAX_UPSTREAMS) {
            throw repo.part.error(`there are more than ${MAX_UPSTREAMS} upstreams`, "Inherit from fewer.");
          }
          byKey.set(key, load(repo, url));
        }
        upstreams.set(repo, await byKey.get(key)!);
      }),
    );
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }

  below.push(follow(operations, folder).then(() => {}, (error) => error));
  let failure: unknown;
  for (const level of below) failure = [failure, await level].find(Boolean);
  if (failure) throw failure;
  checkChains(operations, upstreams);
  return upstreams;
}

function checkChains(root: Operation[], upstreams: Upstreams): void {
  const heights = new Map<Upstream, number>();
  function heightOf(operations: Operation[], chain: Upstream[]): number {
    return Math.max(
      0,
      ...reposIn(operations).map((repo) => {
        const upstream = upstreams.get(repo)!;
        const names = () => [...chain, upstream].map(({ name }) => name).join(" -> ");
        if (chain.includes(upstream)) {
          throw new ConfigError(`the upstreams form a cycle: ${names()}`, "Move what they share into a third repo.");
        }
        if (!heights.has(upstream)) {
          heights.set(upstream, 1 + heightOf(upstream.operations, [...chain, upstream]));
        }
        if (heights.get(upstream)! > MAX_LEVELS) {
          throw new ConfigError(
            `inheritance is more than ${MAX_LEVELS} levels deep, at ${upstream.name}`,
            "Shorten the chain.",
          );
        }
        return heights.get(upstream)!;
      }),
    );
  }
  heightOf(root, []);
}

async function configIn(context: Context, files: Files, upstream: string): Promise<Operation[]> {
  const name = CONFIG_NAMES.find((one) => files.has(one));
  if (!name) return [];
  const [file, where] = [files.get(name)!, `${upstream}:${name}`];
  const text = file.isLink || file.size > MAX_FILE_BYTES ? undefined : decodeText(await file.read());
  if (text === undefined) {
    throw new ConfigError(`${where} is not a text file of at most ${formatBytes(MAX_FILE_BYTES)}`, "Tell its owners.");
  }
  return readUpstreamConfig(Part.of(context, text, where), (message) => context.ui.warn(message));
}
