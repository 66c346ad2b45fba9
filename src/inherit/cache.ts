// One shallow, bare repository for each URL and ref. An entry appears whole or not at all.
import { createHash } from "node:crypto";
import { join, resolve } from "node:path";
import * as z from "zod";
import { entriesAt, entryAt, textAt } from "../config/files.ts";
import { ignoreInGit, refuseLink, STATE_FOLDER } from "../config/state_folder.ts";
import { GitError } from "../git/errors.ts";
import type { Git } from "../git/git.ts";
import type { Origin } from "../ui/context.ts";
import { UserError } from "../ui/errors.ts";
import { redact } from "../ui/text.ts";

export const RECORD = "ghorgsync.json";
const KEPT = "refs/inherited";

const record = z.object({
  version: z.literal(1),
  url: z.string(),
  ref: z.string(),
  commit: z.string().regex(/^[\da-f]{40}$/),
  isPinned: z.boolean(),
});

export interface CacheEntry extends z.output<typeof record> {
  hash: string;
  dir: string;
  usedAt: Date;
}

/** As an absolute path. */
export function cacheRoot(given: string | undefined, { cwd, env }: Origin): string {
  const named = given ?? (env.get("COMMON_REPO_CACHE") || undefined);
  if (named !== undefined) return resolve(cwd, named);
  const root = join(STATE_FOLDER, "inherit");
  for (const path of [STATE_FOLDER, root]) refuseLink(cwd, path);
  return join(cwd, root);
}

/** Whatever else lies there is not ours. */
export function cacheEntries(root: string): CacheEntry[] {
  return entriesAt(root).flatMap(({ name }) => entryOf(root, name) ?? []).sort((a, b) =>
    a.url + a.ref < b.url + b.ref ? -1 : 1
  );
}

function entryOf(root: string, hash: string): CacheEntry | undefined {
  const dir = join(root, hash);
  if (!entryAt(dir)?.isDirectory || !entryAt(join(dir, RECORD))?.isFile) return undefined;
  const text = textAt(join(dir, RECORD));
  try {
    return { ...record.parse(JSON.parse(text ?? "")), hash, dir, usedAt: entryAt(join(dir, RECORD))!.mtime! };
  } catch {
    return undefined;
  }
}

/** A tag or a commit is fetched once, and a branch every time. */
export async function cached(
  git: Git,
  root: string,
  url: string,
  ref: string,
  refetch: boolean,
): Promise<Pick<CacheEntry, "dir" | "commit">> {
  const hash = createHash("sha256").update(`${url}\n${ref}`).digest("hex").slice(0, 16);
  const known = entryOf(root, hash);
  if (known?.isPinned && !refetch) {
    await Deno.utime(join(known.dir, RECORD), new Date(), new Date()).catch(() => {});
    return known;
  }
  if (!entryAt(root)) {
    Deno.mkdirSync(root, { recursive: true });
    ignoreInGit(root);
  }
  const dir = join(root, hash);
  const work = known && !refetch ? dir : `${dir}.${crypto.randomUUID().slice(0, 8)}`;
  try {
    if (work !== dir) await initBare(git, work);
    const found = await fetchRef(git, work, url, ref);
    Deno.writeTextFileSync(join(work, RECORD), JSON.stringify({ version: 1, url: redact(url, []), ref, ...found }));
    if (work !== dir) {
      if (refetch || !entryOf(root, hash)) await Deno.remove(dir, { recursive: true }).catch(() => {});
      // Another run may have been quicker.
      await Deno.rename(work, dir).catch((error) => entryOf(root, hash) ?? Promise.reject(error));
    }
    return entryOf(root, hash) ?? { dir, ...found };
  } finally {
    if (work !== dir) await Deno.remove(work, { recursive: true }).catch(() => {});
  }
}

/** In GitHub's object format, whatever git's default is. */
export async function initBare(git: Git, dir: string): Promise<void> {
  await git.read(".", ["init", "--quiet", "--bare", "--template=", "--object-format=sha1", "--", dir]);
}

async function fetchRef(
  git: Git,
  dir: string,
  url: string,
  ref: string,
): Promise<{ commit: string; isPinned: boolean }> {
  const fetch = (options: string[], ...refspecs: string[]) =>
    git.transfer(
      dir,
      () => ["fetch", "--progress", "--no-tags", "--no-auto-gc", "--no-prune", ...options, "--", url, ...refspecs],
    );
  const commitOf = async (name: string) =>
    (await git.read(dir, ["rev-parse", "--verify", "--quiet", `${name}^{commit}`], { answers: [1] })).stdout.trim();
  try {
    await fetch(["--depth=1"], `+${ref}:${KEPT}`);
    // By custom, a tag such as `v1` or `v1.2` moves.
    const isTag = /^\w+\t[^\t]*\ttag '/.test(textAt(join(dir, "FETCH_HEAD")) ?? "") && !/^v?\d+(\.\d+)?$/.test(ref);
    const commit = await commitOf(KEPT);
    if (commit) return { commit, isPinned: isTag || /^[\da-f]{40}$/i.test(ref) };
  } catch (error) {
    if (!(error instanceof GitError && /couldn't find remote ref|not our ref|unadvertised object/.test(error.stderr))) {
      throw error;
    }
  }
  // A short id can only be looked up in the whole history.
  const commit = /^[\da-f]{7,40}$/i.test(ref) &&
    await fetch([], "+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*").then(() => commitOf(ref));
  if (commit) return { commit, isPinned: true };
  throw new UserError(`it has no tag, branch or commit ${ref}`, "`git ls-remote URL` lists its tags and branches.");
}
