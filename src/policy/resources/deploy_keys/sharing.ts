// GitHub takes a key for one repo only.
import { namesInBrief } from "../../../ui/text.ts";
import type { TargetPlan } from "../../model/state.ts";
import { shown } from "../../show/values.ts";
import { changesOf, leaveOut } from "../collection/review.ts";
import type { DeployKey } from "./key.ts";

/** Of the repos that were not read, only GitHub can tell. */
export function refuseSharedKeys(plans: TargetPlan[], kind: string): void {
  const changes = plans.flatMap((plan) =>
    changesOf<Partial<DeployKey>>(plan, kind).map((change) => ({ plan, change }))
  );
  const wanted = Map.groupBy(changes, ({ change }) => change.after?.key);
  const holders = new Map(
    plans.flatMap((plan) => [...plan.current.items[kind]?.values() ?? []].map(({ value }) => [value.key, plan])),
  );
  // In the order of the writes, so that a key can move to a repo that comes later.
  for (const { plan, change } of changes) {
    const { before, after } = change;
    const holder = after?.key && holders.get(after.key);
    const names = after?.key ? wanted.get(after.key)!.map((other) => other.plan.name) : [];
    const why = holder
      ? `${holder.name} has it`
      : names.length > 1 && `it is declared for ${namesInBrief(names, false)}`;
    if (!why) holders.delete(before?.key);
    else {leaveOut(
        plan,
        change,
        `the deploy key ${shown(change.key)} fits one repo only, and ${why}. Give each its own.`,
      );}
  }
}
