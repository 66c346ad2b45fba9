// A plain fetch into a shallow clone follows a merged branch past the cut, and so downloads the whole history. A fetch
// with a depth does not, but it cuts off what the clone had, and with that the proof of a fast-forward.
import { join } from "node:path";
import { GitError } from "./errors.ts";
import { lines } from "./git.ts";
import { hasCommit } from "./history.ts";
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
  const had = new Set(lines(await repository.read(["rev-list", "--all"])));
  const cuts = boundary(repository).intersection(had);
  let open = advances.filter(({ to }) => !had.has(to));
  for (let depth = 1; open.length > 0; depth *= 2) {
    let edge: Map<string, Commit>;
    try {
      await fetch([`--depth=${depth}`, "--no-tags", "--no-auto-gc"], [...new Set(open.map(({ to }) => to))]);
    } finally {
      edge = await readCommits(repository, [...boundary(repository).difference(had)]);
      const joins = ({ parents }: Commit): boolean => parents.every((parent) => had.has(parent));
      edge = new Map([...edge].filter(([, commit]) => !joins(commit)));
      setBoundary(repository, [...cuts, ...edge.keys()]);
    }

    const unjoined: Advance[] = [];
    for (const { from, to } of open) {
      if (!from || !await hasCommit(repository, from)) continue;
      const history = new Set(lines(await repository.read(["rev-list", to, "--"])));
      if (history.has(from)) continue;
      const ends = [...edge].filter(([id]) => history.has(id)).map(([, { time }]) => time);
      const { time: goal } = (await readCommits(repository, [from])).get(from)!;
      if (ends.length > 0 && (depth < MIN_SEARCH_DEPTH || ends.some((time) => time >= goal))) {
        unjoined.push({ from, to });
      } // The branch was rewritten. What the search brought is of no use, unless it meets the clone's history.
      else if (history.isDisjointFrom(had)) setBoundary(repository, [...boundary(repository).add(to)]);
    }
    open = unjoined;
  }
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
