// The secrets, milestones, environments and Pages of a gh-infra manifest.
import type { Part } from "../../../config/part.ts";
import { fields, flag, listOf, oneOf, text, verbatim } from "../../../config/schema.ts";
import type { Warn } from "../../../ui/errors.ts";
import type { Fields } from "../../model/json.ts";
import type { Layer } from "../../model/policy.ts";
import { reconcileMode } from "../native/schema.ts";
import { deploymentRefs, OptionalItems, secretFrom } from "../translation.ts";
import { readVariable } from "./items.ts";

export const OPTIONAL_KEYS = ["secrets", "milestones", "environments", "pages"];

const RULES = ["wait_timer", "reviewers", "prevent_self_review", "can_admins_bypass"];
const branchPolicy = fields({
  protected_branches: flag.default(false),
  custom_branch_policies: listOf(fields({ name: text, type: oneOf("branch", "tag").default("branch") })).optional(),
});

/** `holders` each have a `spec`: a set's defaults if there are any, and then the repo. */
export function readOptional(holders: Part[], warn: Warn): Layer {
  const found = new OptionalItems(warn);
  const levels = (key: string): Part[] => given(holders.map((holder) => holder.withoutEmptyKeys().at("spec")), key);
  // A repo's own list replaces that of the defaults, unless it is empty.
  const listed = (key: string): Part[] =>
    levels(key).map((list) => list.listed()).findLast(({ length }) => length) ?? [];

  for (const item of listed("secrets")) {
    found.add("secrets", item, `the secret ${nameOf(item)}`, () => Object.fromEntries([secretOf(item)]));
  }
  for (const item of listed("milestones")) {
    found.add("milestones", item, "that milestone", () => [{ state: "open", description: "", ...fieldsOf(item) }]);
  }
  const pages = levels("pages");
  if (pages.length > 0) found.add("pages", pages.at(-1)!, "Pages", () => siteOf(pages));
  for (const parts of byName(levels("environments"))) {
    const last = parts.at(-1)!;
    found.add("environments", last, `the environment ${nameOf(last)}`, () => ({
      [last.at("name").parse(text)]: environmentOf(parts, found),
    }));
  }
  const mode = given(holders.map((holder) => holder.withoutEmptyKeys().at("reconcile")), "deployment_branch_policies");
  if (found.attempt("that mode", () => mode.at(-1)?.parse(reconcileMode)) !== "authoritative") found.keepPatterns();
  return found.layer;
}

function given(parts: Part[], key: string): Part[] {
  return parts.map((part) => part.at(key)).filter(({ exists }) => exists);
}

function nameOf(item: Part): string {
  return String(item.at("name").value ?? "without a name");
}

function fieldsOf(part: Part): Fields {
  return Object.fromEntries(part.entries().map(({ key, value }) => [key, value]));
}

/** The places that speak of each name. An empty list takes back those before it. */
function byName(lists: Part[]): Part[][] {
  const items = lists.map((list) => list.listed());
  const start = items.findLastIndex(({ length }) => length === 0) + 1;
  return [...Map.groupBy(items.slice(start).flat(), (item) => nameOf(item).toLowerCase()).values()];
}

function secretOf(item: Part): [name: string, reference: string] {
  const { name, value } = item.parse(fields({ name: text, value: verbatim }));
  const [, variable] = /^\$\{(ENV_\w+)\}$/.exec(value) ?? /^\$(ENV_\w+)$/.exec(value) ?? [];
  if (variable) return [name, secretFrom(variable, item)];
  throw item.error("a secret must come from the environment", "Write ${ENV_NAME} as its whole value.");
}

function siteOf(levels: Part[]): Fields {
  const site: Fields = Object.assign({}, ...levels.map(fieldsOf));
  // A repo that turns to a workflow leaves the defaults' source behind.
  if (site.build_type === "workflow" && !levels.at(-1)!.at("source").exists) delete site.source;
  return site;
}

function environmentOf(levels: Part[], found: OptionalItems): Fields {
  for (const level of levels) level.allowOnly("name", ...RULES, "deployment_branch_policy", "variables", "secrets");
  const policy = given(levels, "deployment_branch_policy").at(-1);
  const lasts = (key: string): Part[] => byName(given(levels, key)).map((parts) => parts.at(-1)!);
  const secrets = lasts("secrets").map((item) => found.attempt(`the secret ${nameOf(item)}`, () => secretOf(item)))
    .filter((secret) => secret !== undefined);
  const variables = lasts("variables").map((item) => readVariable(item, found.warn));
  return {
    ...Object.fromEntries(RULES.flatMap((key) => given(levels, key)).map(({ key, value }) => [key, value])),
    ...policy && refsOf(policy),
    ...secrets.length > 0 && { secrets: Object.fromEntries(secrets) },
    ...variables.length > 0 && { variables: Object.fromEntries(variables.map(([name, { value }]) => [name, value])) },
  };
}

function refsOf(policy: Part): Fields {
  const { protected_branches, custom_branch_policies } = policy.parse(branchPolicy);
  return deploymentRefs(policy, protected_branches, custom_branch_policies);
}
