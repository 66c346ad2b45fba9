// Decides how edits reach a repo. A commit that is not ours is never taken off a branch that may still be merged.
import { recordOf, type Records, recordsOf, sameRecords } from "./records.ts";
import type { Change, Edit, Entry } from "./snapshot.ts";
import type { Branch, OwnPull } from "./heads.ts";

export type Route<E extends Change = Edit> =
  | { kind: "push" }
  /** One new commit on the base becomes the branch. */
  | { kind: "afresh"; pull?: OwnPull }
  /** A commit goes on top of people's, or none where the branch has it all. */
  | { kind: "on-top"; edits: E[]; pull?: OwnPull; isAllOurs: boolean }
  | { kind: "declined"; pull: OwnPull }
  | { kind: "blocked"; reason: string };

/** `onBranch` has the branch's entry for each edit's path. */
export function routeByPull<E extends Change>(
  edits: E[],
  { commits, pull }: Branch,
  tip: string,
  onBranch: Map<string, Entry | undefined>,
): Route<E> {
  const open = pull?.state === "OPEN" ? pull : undefined;
  const written: Records = new Map(commits.flatMap(({ records }) => [...records]));
  const isSame = sameRecords(written, recordsOf(edits));
  if (commits.length === 0) return { kind: "afresh", pull: open };
  // What an ended pull request held stays reachable through it.
  if (pull && !open && pull.headRefOid === tip) {
    return pull.state === "CLOSED" && isSame ? { kind: "declined", pull } : { kind: "afresh" };
  }

  const isAsWritten = [...onBranch].every(([path, entry]) =>
    !written.has(path) || written.get(path) === recordOf(entry)
  );
  if (isAsWritten && commits.every(({ isUntouched }) => isUntouched)) {
    return isSame && open?.mergeable !== "CONFLICTING"
      ? { kind: "on-top", edits: [], pull: open, isAllOurs: true }
      : { kind: "afresh", pull: open };
  }

  // A person who changed a file after we wrote it has the last word, until we have something new to say.
  const due = isSame
    ? []
    : edits.filter(({ path, after }) => ![recordOf(onBranch.get(path)), written.get(path)].includes(recordOf(after)));
  if (written.size === 0 && (due.length > 0 || !open)) {
    return { kind: "blocked", reason: "it holds commits that are not ours" };
  }
  const theirs = due.find(({ path, before }) =>
    recordOf(onBranch.get(path)) !== (written.get(path) ?? recordOf(before))
  );
  if (theirs) return { kind: "blocked", reason: `someone has changed ${theirs.path} on it` };
  return {
    kind: "on-top",
    edits: due.map((edit) => ({ ...edit, before: onBranch.get(edit.path) })),
    pull: open,
    isAllOurs: false,
  };
}
