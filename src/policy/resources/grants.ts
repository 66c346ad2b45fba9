// What teams and collaborators have in common.
import { mapOf, matching } from "../../config/schema.ts";
import { didYouMean } from "../../ui/suggest.ts";
import { cannotBeUndone, type Change, type Item, type Risk } from "../model/change.ts";
import { type Fault, refusedIf, warnIf } from "../model/fault.ts";
import type { Fields } from "../model/json.ts";
import type { Delta, Fact, ItemContext, Source } from "./collection/collection.ts";
import { keyed } from "./collection/items.ts";
import type { ApiRequest } from "./resource.ts";

export type Grant = { permission: string };

/** From the least to the most. */
const ROLES = ["pull", "triage", "push", "maintain", "admin"];
const GRANT_NAMES: Record<string, string> = { read: "pull", write: "push" };

/** Invitations and GraphQL say read and write, where a grant says pull and push. */
export function grantName(role: string): string {
  const lower = role.toLowerCase();
  if (Object.hasOwn(GRANT_NAMES, lower)) return GRANT_NAMES[lower]!;
  return isBuiltInRole(lower) ? lower : role;
}

export function isBuiltInRole(role: string): boolean {
  return ROLES.includes(role);
}

/** Its place among the built-in roles, or -1. */
export function rankOf(role = ""): number {
  return ROLES.indexOf(role);
}

export const roleSchema = matching(
  /./,
  "a permission",
  "Write pull, triage, push, maintain, admin or a custom role.",
  grantName,
);
export const grantsSchema = mapOf(roleSchema).nullish();

export function loadGrants(roles: Record<string, string>, { list }: Source): Map<string, Grant> {
  return keyed(list, Object.entries(roles).map(([name, permission]) => [name.toLowerCase(), { permission }]));
}

export function malformedName(name: string, what: string): Fault[] {
  const hint = "Write the name alone, as it is at the end of its URL.";
  return refusedIf(!/^[^\s@/,]+$/.test(name), [name], `"${name}" is not ${what}`, hint);
}

/** Any other word may be a custom role, so only a near miss is named. */
export function misspeltRole(key: string, { permission }: Grant): Fault[] {
  const hint = !isBuiltInRole(permission) && didYouMean(permission, [...ROLES, ...Object.keys(GRANT_NAMES)], 2);
  return warnIf(hint, [key], `"${permission}" is no built-in role, and is taken for a custom one`, hint || "");
}

export function grantsEntry(facts: Fact[]): Fields {
  return Object.fromEntries(facts.map(({ key, value }) => [key, value.permission]));
}

export function grantRemoval(
  { value: { permission }, invitationId }: Item<Grant>,
  { hasPrivateForks }: ItemContext<Grant>,
): Delta<Grant> {
  if (!hasPrivateForks || invitationId !== undefined) return { before: { permission } };
  return {
    before: { permission },
    weakens: ["GitHub deletes the forks of those who lose access"],
    risks: [cannotBeUndone("a deleted fork does not come back")],
  };
}

/** A custom role lies somewhere below admin, so a change between it and another may take something away. */
export function grantRisks({ action, before, after }: Change<Partial<Grant>, Grant>): Risk[] {
  const [was = "", is = ""] = [before?.permission, after?.permission];
  if (is === "admin") return [{ kind: "new_admin" }];
  if (action === "add") return [];
  if (action === "remove") return [{ kind: "removes_access", detail: was }];
  const isRaised = isBuiltInRole(was) && isBuiltInRole(is) ? rankOf(is) > rankOf(was) : was === "pull";
  return isRaised ? [] : [{ kind: "removes_access", detail: `${was} to ${is}` }];
}

export function grantRequest(path: string, { key, after }: Change<Partial<Grant>, Grant>): Omit<ApiRequest, "changes"> {
  return { route: `${after ? "PUT" : "DELETE"} ${path}`, at: { item: key }, body: after };
}
