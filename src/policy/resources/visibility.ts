import type { TargetPlan } from "../model/state.ts";

/** A repo's visibility once the policy is applied. A fork that is yet to be made is taken to be public. */
export function visibilityAfter(
  { desired: { settings, creation }, current }: Pick<TargetPlan, "desired" | "current">,
): string {
  const ofNewRepo = creation.upstream ? "public" : creation.visibility ?? "private";
  return String(settings.visibility ?? current.settings.visibility ?? ofNewRepo);
}
