// What the `review` of a collection does with the plans.
import type { Change } from "../../model/change.ts";
import type { Fields } from "../../model/json.ts";
import type { TargetPlan } from "../../model/state.ts";

export function changesOf<Spec extends Fields, Live extends Fields = Spec>(
  { changes }: TargetPlan,
  kind: string,
): Array<Change<Spec, Live>> {
  return changes.filter((change) => change.kind === kind) as Array<Change<Spec, Live>>;
}

/** Takes a change out of its plan. With an `error`, the plan fails. */
export function leaveOut(plan: TargetPlan, change: Change | undefined, error?: string): void {
  plan.changes = plan.changes.filter((other) => other !== change);
  if (error) plan.errors.push(error);
}
