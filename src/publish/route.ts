// Decides how edits reach a repo. A commit that is not ours is never taken off a branch that has not been merged.
import { type BranchPull, describeForeign } from "./branch_pulls.ts";
import type { Branch } from "./heads.ts";
import { WITHDRAWN } from "./marks.ts";
import { ALL, recordOf, type Records, recordsOf, sameRecords } from "./records.ts";
import type { Edit, FileChange, FileEntry } from "./snapshot.ts";

export type Route<E extends FileChange = Edit> =
  | { kind: "push" }
  /** One new commit on the base becomes the branch. `dropped` are the paths that its open pull request loses by that. */
  | { kind: "afresh"; pull?: BranchPull; dropped?: string[] }
  /** A commit goes on top of people's, or none where the branch has it all. */
  | { kind: "on-top"; edits: E[]; pull?: BranchPull; isAllOurs: boolean }
  | { kind: "declined"; pull: BranchPull }
  | { kind: "blocked"; reason: string };

export interface BranchFacts extends Branch {
  base: string;
  tip: string;
  /** For each edit's path, and each that we wrote. */
  onBranch: Map<string, FileEntry | undefined>;
  /** What we wrote there, the base lacks, and is no longer wanted. */
  withdrawn: string[];
  again?: boolean;
}

export function writtenOn({ commits }: Branch): Records {
  return new Map(commits.flatMap(({ records }) => [...records]));
}

export function isDeclined({ state, body }: BranchPull): boolean {
  return state === "CLOSED" && !body.includes(WITHDRAWN);
}

/** Why an open pull request stays so although nothing is to change. Undefined if it may be closed. */
export function reasonToKeep(pull: BranchPull, { commits }: Branch, base: string): string | undefined {
  if (!pull.isOurs) return describeForeign(pull);
  if (pull.baseRefName !== base) return `it is for ${pull.baseRefName}`;
  if (pull.body.includes(WITHDRAWN)) return "someone has reopened it";
  return commits.every(({ isUntouched }) => isUntouched) ? undefined : "a person has committed to it";
}

export function routeByPull<E extends FileChange>(edits: E[], facts: BranchFacts): Route<E> {
  const { commits, pull, tip, onBranch, withdrawn } = facts;
  const open = pull?.state === "OPEN" ? pull : undefined;
  if (open && open.baseRefName !== facts.base) {
    return { kind: "blocked", reason: `its pull request is for ${open.baseRefName}` };
  }
  if (commits.length === 0) return { kind: "afresh", pull: open };

  const written = writtenOn(facts);
  const isSame = sameRecords(written, recordsOf(edits));
  const isAllOurs = commits.every(({ isUntouched }) => isUntouched) &&
    [...onBranch].every(([path, entry]) => !written.has(path) || written.get(path) === recordOf(entry));
  if (pull && !open && pull.headRefOid === tip) {
    if (isDeclined(pull) && isSame && !facts.again) return { kind: "declined", pull };
    if (pull.state === "MERGED" || isAllOurs) return { kind: "afresh" };
    return { kind: "blocked", reason: "its pull request is closed, and it holds commits that are not ours" };
  }
  if (isAllOurs) {
    return isSame && open?.mergeable !== "CONFLICTING"
      ? { kind: "on-top", edits: [], pull: open, isAllOurs }
      : { kind: "afresh", pull: open, dropped: open && withdrawn };
  }

  // A person who changed a file after we wrote it has the last word, until we have something new to say.
  const due = isSame
    ? []
    : edits.filter(({ path, after }) => ![recordOf(onBranch.get(path)), written.get(path)].includes(recordOf(after)));
  if ((written.size === 0 && (due.length > 0 || !open)) || (written.has(ALL) && !isSame)) {
    const whose = open && !open.isOurs ? ` (${describeForeign(open)})` : "";
    return { kind: "blocked", reason: `it holds commits that are not ours${whose}` };
  }
  if (withdrawn[0]) {
    return { kind: "blocked", reason: `people have built on our change to ${withdrawn[0]}, which is no longer wanted` };
  }
  const theirs = due.find(({ path, before }) =>
    recordOf(onBranch.get(path)) !== (written.get(path) ?? recordOf(before))
  );
  if (theirs) return { kind: "blocked", reason: `someone has changed ${theirs.path} on it` };
  return {
    kind: "on-top",
    edits: due.map((edit) => ({ ...edit, before: onBranch.get(edit.path) })),
    pull: open,
    isAllOurs,
  };
}
