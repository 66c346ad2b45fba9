// One classic rule applies to a branch: that with its very name, or else the oldest that matches it.
import { namesInBrief } from "../../../ui/text.ts";
import { cannotBeUndone, type Risk } from "../../model/change.ts";
import { classicRuleFor, isWildcard } from "../../ref_patterns.ts";
import { shown } from "../../show/values.ts";
import type { Items } from "../collection/collection.ts";
import { withoutLists } from "./lists.ts";
import { type LiveProtection, NEW_RULE, type Protection } from "./rule.ts";
import { protectionWeakening } from "./weakening.ts";

/** False only if no branch can match both. Two wildcards are compared by their depth and their fixed ends. */
export function mayOverlap(a: string, b: string): boolean {
  if (!isWildcard(a)) return !!classicRuleFor([{ pattern: b }], a);
  if (!isWildcard(b)) return mayOverlap(b, a);
  const [ours, theirs] = [a.split("/"), b.split("/")];
  if (ours.length + theirs.length > 2 && !`${a} ${b}`.includes("**/")) {
    return ours.length === theirs.length && ours.every((part, index) => mayOverlap(part, theirs[index]!));
  }
  const [[headA, tailA], [headB, tailB]] = [fixedEnds(a), fixedEnds(b)];
  return (headA.startsWith(headB) || headB.startsWith(headA)) && (tailA.endsWith(tailB) || tailB.endsWith(tailA));
}

function fixedEnds(pattern: string): [head: string, tail: string] {
  const parts = pattern.split(/\*\*\/|[*?[\]]/);
  return [parts[0]!, parts.at(-1)!];
}

/** Whether the rule for `first` may apply to a branch that `second` matches. `existing` is oldest first. */
export function outranks(first: string, second: string, existing: string[]): boolean {
  if (first === second || !isWildcard(second)) return false;
  const isOlder = !existing.includes(second) || existing.indexOf(first) < existing.indexOf(second);
  return (!isWildcard(first) || isOlder) && mayOverlap(first, second);
}

/** How a new rule weakens the branch that it names. */
export function shadowing(pattern: string, rule: Protection, live: Items<Protection>): string[] {
  const rules = [...live].map(([pattern, { value }]) => ({ pattern, value }));
  const covering = isWildcard(pattern) ? undefined : classicRuleFor(rules, pattern);
  if (!covering) return [];
  return protectionWeakening(covering.value, { ...NEW_RULE, ...rule })
    .map((how) => `it takes over from ${covering.pattern}: ${how}`);
}

/** A note for each declared rule that this undeclared one takes branches from. */
export function takeovers(pattern: string, live: Items<LiveProtection>, declared: Map<string, Protection>): string[] {
  const existing = [...live.keys()];
  return [...declared].filter(([other]) => outranks(pattern, other, existing)).map(([other, want]) => {
    const wanted: LiveProtection = { ...live.get(other)?.value ?? NEW_RULE, ...want };
    const rule = live.get(pattern)!.value;
    const weakens = protectionWeakening(wanted, withoutLists(rule, (key) => !wanted[key]));
    const unread = Object.keys({ ...wanted.unknown_lists, ...rule.unknown_lists });
    return [
      `the protection of ${shown(pattern)} is unmanaged, and ${
        isWildcard(pattern) ? "is older, so it may take branches" : "takes that branch"
      } over from ${shown(other)}`,
      ...weakens.length > 0 ? [`It is weaker: ${weakens.join("; ")}`] : [],
      ...unread.length > 0 ? [`Not compared, since they could not be read: ${unread.join(", ")}`] : [],
    ].join(". ");
  });
}

/** A rule that is made again is the youngest. */
export function lostPriority(pattern: string, live: Items<Protection>, staying: string[]): Risk[] {
  const existing = [...live.keys()];
  const younger = staying.filter((other) => isWildcard(pattern) && outranks(pattern, other, existing));
  const names = namesInBrief(younger.map(shown), false);
  return younger.length > 0 ? [cannotBeUndone(`its priority over ${names} is lost, since older rules come first`)] : [];
}
