// How the pull request of each of a campaign's repos stands.
import { fullName } from "../github/repo.ts";
import type { BranchPull } from "../publish/branch_pulls.ts";
import type { Context } from "../ui/context.ts";
import { explain, type Explanation } from "../ui/errors.ts";
import { outcomeLines } from "./batch.ts";
import type { Member } from "./find_pulls.ts";

export interface Row {
  repo: string;
  state: BranchPull["state"] | "SKIPPED" | "NONE" | "UNKNOWN";
  pull?: BranchPull;
  /** The address of someone else's pull request from the branch. */
  foreign?: string;
  error?: Explanation;
}

export function rowsOf(members: Member[]): Promise<Row[]> {
  return Promise.all(members.map(({ repo, found }) =>
    found.then(
      (one): Row => ({
        repo: fullName(repo),
        state: one ? one.pull?.state ?? "NONE" : "SKIPPED",
        pull: one?.pull,
        foreign: one?.foreign?.url,
      }),
      (error): Row => ({ repo: fullName(repo), state: "UNKNOWN", error: explain(error) }),
    )
  ));
}

export function reportFailures(rows: Row[], { ui, signal }: Context): boolean {
  signal.throwIfAborted();
  const failed = rows.filter(({ error }) => error);
  ui.printAll(failed.flatMap(({ repo, error }) => outcomeLines({ repo, status: "failed", error })));
  return failed.length > 0;
}
