// A repo's list of teams shows a child team with its parent's role, where that is higher than its own.
import type { Items } from "../collection/collection.ts";
import { type Grant, isBuiltInRole, rankOf } from "../grants.ts";
import type { Comparison } from "../resource.ts";

export type LiveGrant = Grant & {
  /** Set if its parent has the same role here, so that its own may be any lower one. */
  sameAsParent?: string;
};

/** The team above whose role hides whether this one has the lower role that it is to have, and will go on hiding it. */
export function hiddenBy(
  want: Grant,
  { permission, sameAsParent }: LiveGrant,
  all: Items<LiveGrant>,
  comparison: Comparison | undefined,
): string | undefined {
  if (!sameAsParent || !comparison || !isBuiltInRole(want.permission)) return undefined;
  if (rankOf(want.permission) >= rankOf(permission)) return undefined;
  let source = sameAsParent;
  while (all.get(source)?.value.sameAsParent) source = all.get(source)!.value.sameAsParent!;

  const { desired: { items, authoritative, removals }, noDelete } = comparison;
  const declared = items.teams?.get(source) as Grant | undefined;
  const isRemoved = all.has(source) && !noDelete &&
    (authoritative.includes("teams") || removals?.teams?.includes(source));
  const stays = declared ? rankOf(declared.permission) >= rankOf(permission) : !isRemoved;
  return stays ? source : undefined;
}
