import type { UpdateMode } from "../../config/update_modes.ts";
import type { Distance } from "../../git/history.ts";

export interface CloneState {
  /** Uncommitted changes, a paused operation, or commits that only a detached HEAD holds. */
  busy: boolean;
  /** `unborn`: on a branch that has no commit yet, as in the clone of an empty repo. */
  head: "on-default" | "elsewhere" | "unborn";
  /** The default branch: whether the server has it, and how the local one stands to it, if there is one. */
  upstreamExists: boolean;
  local?: Distance;
  /** Another work tree has the default branch checked out. */
  heldElsewhere: boolean;
  /** A paused operation may be about to move the default branch itself. */
  paused?: boolean;
}

export type SyncStep =
  | { kind: "stay" }
  | { kind: "held-elsewhere" }
  /** The default branch is not checked out, and is fast-forwarded without that. */
  | { kind: "advance-in-place" }
  /** `checkout` corrects drift. `advance` takes the default branch to the server's commit. */
  | { kind: "move"; checkout: boolean; advance: boolean; bringsNews: boolean };

export function decideStep(state: CloneState, mode: UpdateMode = "default-branch"): SyncStep {
  const { busy, head, upstreamExists, local, heldElsewhere, paused } = state;
  if (mode === "fetch-only" || !upstreamExists) return { kind: "stay" };
  const canFastForward = local !== undefined && local.behind > 0 && local.ahead === 0;
  const isFirstCommit = head === "unborn" && !local;
  if (mode === "current-branch" && head !== "on-default" && !isFirstCommit) {
    return { kind: !canFastForward || paused ? "stay" : heldElsewhere ? "held-elsewhere" : "advance-in-place" };
  }
  if (busy || (head === "on-default" && !canFastForward)) return { kind: "stay" };
  if (heldElsewhere) return { kind: "held-elsewhere" };
  return {
    kind: "move",
    checkout: head !== "on-default" && !isFirstCommit,
    advance: canFastForward || !local,
    bringsNews: canFastForward || isFirstCommit,
  };
}
