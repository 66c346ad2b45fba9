// Checks the repos' values against the definitions, as the same apply leaves those.
import { didYouMean } from "../../../ui/suggest.ts";
import type { Change } from "../../model/change.ts";
import { same } from "../../model/json.ts";
import type { TargetPlan } from "../../model/state.ts";
import { orReadFailure, type PolicyContext } from "../../read/context.ts";
import { shown } from "../../show/values.ts";
import type { Items } from "../collection/collection.ts";
import { changesOf, leaveOut } from "../collection/review.ts";
import { type Definition, definitionsAfter, fitted, readDefinitions, type Value, whyRefused } from "./definition.ts";
import { selectorsOf, selects } from "./rulesets.ts";

export const VALUES = "properties";
export const DEFINITIONS = "org_properties";

/** `is_default` is set in a change after which the repo reads as if it had no value of its own. */
export type Property = { value: Value; is_default?: true };

interface Definitions {
  now: Items<Definition>;
  after: Map<string, Definition>;
}

export async function reviewValues(policyContext: PolicyContext, plans: TargetPlan[]): Promise<void> {
  const organization = plans.find(({ isOrganization }) => isOrganization);
  const known = organization?.current.items[DEFINITIONS];
  const concerned = plans.filter((plan) =>
    !plan.isSkipped &&
    (plan.repo ? plan.current.items[VALUES] : plan !== organization && (known ?? plan.desired.items[VALUES]))
  );
  if (concerned.length === 0) return;
  const gaps: TargetPlan["gaps"] = [];
  let now: Items<Definition> = known ?? new Map();
  if (!known) await orReadFailure(gaps, [VALUES], async () => now = await readDefinitions(policyContext));
  const after = definitionsAfter(now, organization ? changesOf(organization, DEFINITIONS) : []);

  for (const plan of concerned) {
    if (gaps.length > 0) {
      plan.gaps.push(...gaps);
      for (const change of changesOf(plan, VALUES)) leaveOut(plan, change);
      continue;
    }
    checkDeclared(plan, { now, after });
    if (plan.repo) await markLostRulesets(policyContext, plan, { now, after });
    else requireExplicitValues(plan, after);
  }
}

function declaredIn({ desired }: TargetPlan): Map<string, Property> {
  return desired.items[VALUES] as Map<string, Property> | undefined ?? new Map();
}

function checkDeclared(plan: TargetPlan, { now, after }: Definitions): void {
  const changes = new Map(changesOf<Property>(plan, VALUES).map((change) => [change.key, change]));
  for (const [name, { value }] of declaredIn(plan)) {
    const [definition, change] = [after.get(name), changes.get(name)];
    if (!definition) {
      if (value === null && now.has(name)) continue;
      const hint = didYouMean(name, after.keys()) ?? "Define it under org.properties, and select all repos once.";
      leaveOut(plan, change, `the organization has no property ${shown(name)}. ${hint}`);
      continue;
    }
    const why = whyRefused(definition, value);
    // A repo may hold a value that GitHub would no longer take.
    if (why && (change || !whyRefused(now.get(name)?.value ?? {}, value))) {
      leaveOut(plan, change, `the property ${shown(name)} ${why}`);
    } else if (change?.after) settle(plan, change, definition, now.get(name)?.value);
  }
}

function settle(
  plan: TargetPlan,
  change: Change<Property, Property>,
  definition: Definition,
  earlier = definition,
): void {
  const value = fitted(definition, change.after!.value);
  const isDefault = same(value, definition.default_value);
  change.after = { value, ...isDefault && { is_default: true } };
  // While the default itself changes, a repo that shows the old one may hold it as its own.
  const keepsDefault = !earlier.default_value || same(earlier.default_value, definition.default_value);
  if (change.action === "add" && isDefault && keepsDefault) leaveOut(plan, change);
}

function requireExplicitValues(plan: TargetPlan, definitions: Map<string, Definition>): void {
  const declared = declaredIn(plan);
  for (const [name, { require_explicit_values }] of definitions) {
    if (!require_explicit_values || declared.get(name)?.value) continue;
    plan.changes = [];
    plan.errors.push(`a new repo needs a value for the property ${shown(name)}. Declare one under properties.`);
  }
}

async function markLostRulesets(
  policyContext: PolicyContext,
  plan: TargetPlan,
  { now, after }: Definitions,
): Promise<void> {
  const changes = changesOf<Property>(plan, VALUES);
  const own = (name: string) => plan.current.items[VALUES]!.get(name)?.value.value as Value | undefined;
  const before = (name: string) => own(name) ?? now.get(name)?.value.default_value;
  // The repo is compared again once the definitions are written, and must not turn out weaker then.
  const meanwhile = (name: string) => own(name) ?? after.get(name)?.default_value;
  const afterwards = (name: string) => {
    const change = changes.find(({ key }) => key === name);
    return (change ? change.after?.value : own(name)) ?? after.get(name)?.default_value;
  };
  for (const change of changes) {
    const lost = (await selectorsOf(policyContext, plan, change.key)).filter((selector) =>
      (selects(selector, before) || selects(selector, meanwhile)) && !selects(selector, afterwards)
    );
    change.weakens.push(
      ...lost.map(({ ruleset }) => `the organization's ruleset "${ruleset}" no longer covers the repo`),
    );
  }
}
