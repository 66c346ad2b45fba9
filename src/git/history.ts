import { lines } from "./git.ts";
import type { Repository } from "./repository.ts";

export interface Distance {
  ahead: number;
  behind: number;
}

export async function distance(repository: Repository, local: string, upstream: string): Promise<Distance> {
  if (local === upstream) return { ahead: 0, behind: 0 };
  const output = await repository.read(["rev-list", "--left-right", "--count", `${local}...${upstream}`, "--"]);
  const [ahead = 0, behind = 0] = output.split("\t").map(Number);
  return { ahead, behind };
}

/** How many commits lead to `tip` that are in none of `holders`: ids, or options such as `--remotes`. */
export async function countCommitsOutside(repository: Repository, tip: string, holders: string[]): Promise<number> {
  return (await commitsOutside(repository, [tip], holders)).size;
}

/** How many commits would be left on no ref if a detached HEAD moved away from `head`. */
export function countStranded(repository: Repository, head: string): Promise<number> {
  return countCommitsOutside(repository, head, ["--branches", "--tags", "--remotes"]);
}

/** The commits that `countCommitsOutside` counts, for several tips at once, each with its parents. */
export async function commitsOutside(
  repository: Repository,
  tips: string[],
  holders: string[],
): Promise<Map<string, string[]>> {
  const options = holders.filter((holder) => holder.startsWith("--"));
  const ids = holders.filter((holder) => !holder.startsWith("--"));
  const input = [...tips, ...ids.map((id) => `^${id}`)].join("\n") + "\n";
  const output = await repository.read(["rev-list", "--parents", "--stdin", "--not", ...options, "--"], { input });
  return new Map(lines(output).map((line) => line.split(" ")).map(([id, ...parents]) => [id!, parents]));
}

/** Which of these commits the repository has. Unlike `cat-file`, this never makes a partial clone download them. */
export async function presentCommits(repository: Repository, ids: string[]): Promise<Set<string>> {
  if (ids.length === 0) return new Set();
  const args = ["rev-list", "--no-walk", "--ignore-missing", "--missing=allow-any", "--stdin"];
  return new Set(lines(await repository.read(args, { input: ids.join("\n") + "\n" })));
}

export async function hasCommit(repository: Repository, id: string): Promise<boolean> {
  return (await presentCommits(repository, [id])).has(id);
}

/** The commit that each object finally points at. A tag of a blob or a tree is left out. */
export async function peelToCommits(repository: Repository, ids: string[]): Promise<Map<string, string>> {
  if (ids.length === 0) return new Map();
  const input = ids.map((id) => `${id}^{commit}\n`).join("");
  const answers = lines(await repository.read(["cat-file", "--batch-check=%(objectname)"], { input }));
  return new Map(answers.flatMap((answer, at) => answer.includes(" ") ? [] : [[ids[at]!, answer]]));
}

export async function countStashes(repository: Repository): Promise<number> {
  return Math.max(1, Number(await repository.read(["rev-list", "--walk-reflogs", "--count", "refs/stash", "--"])));
}
