// A plain fetch into a shallow clone follows a merged branch past the cut, and so downloads the whole history. A fetch
// with a depth does not, but it cuts off what the clone had, and with that the proof of a fast-forward.
import { join } from "node:path";
import { GitError } from "./errors.ts";
import { lines } from "./git.ts";
import type { Repository } from "./repository.ts";

/** Up to this depth a commit's date is not trusted to show that the search has gone past its goal. */
const MIN_SEARCH_DEPTH = 32;

/** A commit to download, and the one in the clone that it is expected to descend from. */
export interface Advance {
  to: string;
  from?: string;
}

interface Commit {
  parents: string[];
  time: number;
}

export function isShallow(repository: Repository): boolean {
  return boundary(repository).size > 0;
}

/**
 * Downloads commits with just enough history to join them to the clone's. It moves no ref, so a run that is cut short
 * leaves no branch apart from its past. `fetch` runs git's fetch with the given options and ids.
 */
export async function fetchShallow(
  repository: Repository,
  advances: Advance[],
  fetch: (options: string[], ids: string[]) => Promise<unknown>,
): Promise<void> {
  const had = await historyOf(repository, ["--all"]);
  const cutBefore = boundary(repository).intersection(had);
  // Below the commits that are to be joined, the history stays as short as it is.
  const kept = cutBefore.intersection(await historyOf(repository, advances.flatMap(({ from }) => from ?? [])));
  let open: Advance[] = [];
  for (const advance of advances) {
    if (!had.has(advance.to) || await isWorthDeepening(repository, advance, kept, 0)) open.push(advance);
  }
  for (let depth = 1; open.length > 0; depth *= 2) {
    try {
      await fetch([`--depth=${depth}`, "--no-tags", "--no-auto-gc"], [...new Set(open.map(({ to }) => to))]);
    } finally {
      const candidates = [...boundary(repository)].filter((id) => !had.has(id) || cutBefore.has(id));
      const commits = await readCommits(repository.through({ git: repository.git.uninterruptible }), candidates);
      const cuts = [...commits].filter(([, { parents }]) => !parents.every((parent) => had.has(parent)));
      setBoundary(repository, [...kept, ...cuts.map(([id]) => id)]);
    }

    const unjoined: Advance[] = [];
    for (const advance of open) {
      if (await isWorthDeepening(repository, advance, kept, depth)) unjoined.push(advance);
      // The branch was rewritten, and what the search brought is of no use.
      else if (depth > 1 && (await historyOf(repository, [advance.to])).isDisjointFrom(had)) {
        setBoundary(repository, [...boundary(repository).add(advance.to)]);
      }
    }
    open = unjoined;
  }
}

/** Whether more history could show `to` to descend from `from`. */
async function isWorthDeepening(
  repository: Repository,
  { from, to }: Advance,
  kept: Set<string>,
  depth: number,
): Promise<boolean> {
  if (!from) return false;
  const history = await historyOf(repository, [to]);
  if (history.has(from)) return false;
  const ends = [...boundary(repository).intersection(history).difference(kept)];
  const commits = await readCommits(repository, [from, ...ends]);
  return ends.some((id) => depth < MIN_SEARCH_DEPTH || commits.get(id)!.time >= commits.get(from)!.time);
}

async function historyOf(repository: Repository, tips: string[]): Promise<Set<string>> {
  return new Set(tips.length === 0 ? [] : lines(await repository.read(["rev-list", ...tips, "--"])));
}

/** The commits whose parents git leaves out. */
function boundary(repository: Repository): Set<string> {
  return new Set(lines(repository.sharedFile("shallow") ?? ""));
}

/** git has no command for this. The file is replaced as git does it, through its lock. */
function setBoundary({ commonDir }: Repository, ids: string[]): void {
  const [file, lock] = [join(commonDir, "shallow"), join(commonDir, "shallow.lock")];
  try {
    Deno.openSync(lock, { write: true, createNew: true }).close();
  } catch (error) {
    if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
    throw new GitError(`${lock} exists`, "If no other git is running there, delete the lock file.", "ref-lock");
  }
  try {
    Deno.writeTextFileSync(lock, [...new Set(ids)].sort().map((id) => `${id}\n`).join(""));
    Deno.renameSync(lock, file);
  } catch (error) {
    Deno.removeSync(lock);
    throw error;
  }
}

/** From the raw objects, since git hides the parents of a commit on the boundary. */
async function readCommits(repository: Repository, ids: string[]): Promise<Map<string, Commit>> {
  if (ids.length === 0) return new Map();
  const args = ["rev-list", "--no-walk", "--ignore-missing", "--header", "--stdin"];
  const output = await repository.read(args, { input: ids.join("\n") + "\n" });
  return new Map(
    output.split("\0").filter(Boolean).map((record) => {
      const [header = ""] = record.split("\n\n");
      const parents = [...header.matchAll(/^parent (\w+)$/gm)].map(([, id]) => id!);
      return [header.split("\n", 1)[0]!, { parents, time: Number(/^committer .* (\d+) \S+$/m.exec(header)?.[1]) }];
    }),
  );
}
