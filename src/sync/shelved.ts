// `git submodule deinit` empties a submodule's folder, and keeps its git directory with all that is in it.
import { join } from "node:path";
import { HEADS } from "../git/refs.ts";
import type { Repository } from "../git/repository.ts";
import type { DeclaredSubmodule } from "../git/submodules.ts";
import { FETCHED_KEY, fetchedRecord, isInFetchHead } from "./clone_records.ts";
import type { Finding } from "./report.ts";

function gitDirOf(parent: Repository, name: string): string {
  return join(parent.gitDir, "modules", name);
}

/** Empty where there is no such directory. */
async function ask(parent: Repository, name: string, ...args: string[]): Promise<string> {
  return (await parent.read([`--git-dir=${gitDirOf(parent, name)}`, "--work-tree=.", ...args], { answers: [1, 128] }))
    .trim();
}

/** The commits that only its HEAD holds. Setting the submodule up again would move that. */
export async function shelvedCommits(parent: Repository, { name, pointer }: DeclaredSubmodule): Promise<number> {
  const head = await ask(parent, name, "rev-parse", "--quiet", "--verify", "HEAD");
  if (!head || head === pointer || isInFetchHead(parent, gitDirOf(parent, name), head)) return 0;
  if (await ask(parent, name, "config", "--local", FETCHED_KEY) === fetchedRecord(head)) return 0;
  return Number(
    await ask(parent, name, "rev-list", "--count", head, "--not", "--branches", "--tags", "--remotes", "--"),
  );
}

/** Its unpushed branches and its stash, which setting it up again leaves as they are. */
export async function shelvedWork(parent: Repository, name: string, within: string): Promise<Finding[]> {
  const findings: Finding[] = [];
  const count = async (...args: string[]) => Number(await ask(parent, name, "rev-list", "--count", ...args, "--"));
  for (const ref of (await ask(parent, name, "for-each-ref", "--format=%(refname)", HEADS, "refs/stash")).split("\n")) {
    if (ref === "refs/stash") {
      findings.push({ kind: "stash", entries: Math.max(1, await count("--walk-reflogs", ref)), within });
    }
    const commits = ref.startsWith(HEADS) ? await count(ref, "--not", "--remotes", "--tags") : 0;
    if (commits > 0) {
      findings.push({ kind: "unpushed", type: "branch", name: ref.slice(HEADS.length), commits, within });
    }
  }
  return findings;
}
