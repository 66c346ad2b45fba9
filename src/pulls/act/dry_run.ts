import { type PullDetail, shortId } from "../pull.ts";
import { decide } from "./decide.ts";
import type { ActionOptions, PullOutcome, PullStep } from "./model.ts";

/** Foretells what a run would do, for pull requests given in the order of the run. */
export function dryRunner(options: ActionOptions): (pull: PullDetail, head: string) => PullOutcome {
  const mergedInto = new Set<string>();
  return (pull, head) => {
    const base = `${pull.owner}/${pull.repo}:${pull.baseBranch}`;
    const foreseen = mergedInto.has(base) ? { ...pull, behindBy: (pull.behindBy ?? 0) + 1 } : pull;
    const step = decide(foreseen, options, { head }, Date.now());
    if (step.kind === "end" || (step.kind === "wait" && step.brief)) return step.outcome;
    if (options.verb === "merge" && step.kind !== "enqueue" && step.kind !== "auto-merge") mergedInto.add(base);
    return { status: `would ${options.verb}`, detail: describe(step, pull, options) };
  };
}

function describe(
  step: Exclude<PullStep, { kind: "end" }>,
  pull: PullDetail,
  { verb, deleteBranch }: ActionOptions,
): string {
  const andBranch = deleteBranch ? ", and delete its branch if nothing needs it" : "";
  switch (step.kind) {
    case "merge":
      return `${step.method} of ${shortId(pull.head)}${andBranch}`;
    case "enqueue":
      return "through the merge queue";
    case "auto-merge":
      return "by turning on auto-merge";
    case "approve":
      return "after approving it";
    case "update":
      return verb === "rebase" ? `by ${step.way}` : `after ${step.way}, if its checks then pass`;
    case "wait":
      return `after waiting for: ${step.outcome.detail}`;
    case "close":
      return `at ${shortId(pull.head)}${andBranch}`;
  }
}
