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

/**
 * While earlier versions left a collection alone, its part of the file may have gone stale. So a change there that
 * deletes, invites or alters access counts as weakening. What `--force-secrets` overwrites has been asked for.
 */
export function guardOptional({ changes, desired }: TargetPlan, forceSecrets = false): void {
  for (const { kind, action, risks, weakens } of changes) {
    if (!desired.optional?.includes(kind) || weakens.length > 0) continue;
    const isForced = forceSecrets && action === "update" && risks?.every(({ kind }) => kind === "cannot_be_undone");
    if (action === "remove" || (risks && !isForced)) weakens.push("earlier versions left this part of the file alone");
  }
}

/** Takes out what weakens an optional collection, so that a run which needed no flag before needs none now. */
export function spareOptional(plan: TargetPlan): Change[] {
  const spared = plan.changes.filter(({ kind, weakens }) =>
    weakens.length > 0 && plan.desired.optional?.includes(kind)
  );
  plan.changes = plan.changes.filter((change) => !spared.includes(change));
  return spared;
}
