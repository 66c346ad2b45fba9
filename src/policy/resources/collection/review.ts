// What the `review` of a collection does with the plans.
import type { Change, Difference } from "../../model/change.ts";
import type { Fields } from "../../model/json.ts";
import type { Desired, TargetPlan } from "../../model/state.ts";

export function changesOf<Spec extends Fields, Live extends Fields = Spec>(
  { changes }: TargetPlan,
  kind: string,
): Array<Change<Spec, Live>> {
  return changes.filter((change) => change.kind === kind) as Array<Change<Spec, Live>>;
}

/** Says why something cannot be done. That fails the plan, unless the collection is optional. */
export function refuse({ errors, notes }: Difference, { optional }: Desired, kind: string, why: string): void {
  (optional?.includes(kind) ? notes : errors).push(why);
}

/** Takes a change out of its plan. With an `error`, the plan fails. */
export function leaveOut(plan: TargetPlan, change: Change | undefined, error?: string): void {
  plan.changes = plan.changes.filter((other) => other !== change);
  if (error) refuse(plan, plan.desired, change?.kind ?? "", error);
}

/** Takes out what weakens an optional collection, so that a run which needed no flag before needs none now. */
export function spareOptional(plan: TargetPlan): Change[] {
  const spared = plan.changes.filter(({ kind, weakens }) =>
    weakens.length > 0 && plan.desired.optional?.includes(kind)
  );
  plan.changes = plan.changes.filter((change) => !spared.includes(change));
  return spared;
}
