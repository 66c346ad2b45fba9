// What a change to the definitions means for the repos and the rulesets.
import { readPropertyValues } from "../../../github/properties.ts";
import { namesInBrief } from "../../../ui/text.ts";
import { cannotBeUndone, type Change } from "../../model/change.ts";
import { missingFrom, same } from "../../model/json.ts";
import type { TargetPlan } from "../../model/state.ts";
import { orReadFailure, type PolicyContext } from "../../read/context.ts";
import { changedFields } from "../collection/items.ts";
import { changesOf } from "../collection/review.ts";
import { type Definition, DROPS, propertyOf, valuesIn } from "./definition.ts";
import { DEFINITIONS, type Property, VALUES } from "./review.ts";
import { selectorsOf } from "./rulesets.ts";

type DefinitionChange = Change<Definition, Definition>;

export async function reviewDefinitions(policyContext: PolicyContext, plans: TargetPlan[]): Promise<void> {
  const plan = plans.find(({ isOrganization }) => isOrganization);
  if (!plan) return;
  plan.changes = plan.changes.flatMap((change) =>
    change.kind === DEFINITIONS ? inSteps(change as DefinitionChange) : [change]
  );
  for (const change of changesOf<Definition>(plan, DEFINITIONS)) {
    const isInUse = change.key.endsWith(DROPS) && await markValuesInUse(policyContext, plans, change);
    if (!isInUse && !movesRepos(change)) continue;
    const selectors = await selectorsOf(policyContext, plan, propertyOf(change.key));
    change.weakens.push(...selectors.map(({ ruleset }) => `the ruleset "${ruleset}" selects repos by it`));
  }
}

function droppedBy({ before, after }: DefinitionChange): string[] {
  return after?.allowed_values ? missingFrom(after.allowed_values, before?.allowed_values) as string[] : [];
}

/** Repos can take a new value only once it is allowed, and an old one can go only once they have left it. */
function inSteps(change: DefinitionChange): DefinitionChange[] {
  const dropped = droppedBy(change);
  if (dropped.length === 0) return [change];
  const allowed_values = change.after!.allowed_values!;
  const both = { allowed_values: [...allowed_values, ...dropped] };
  const first = changedFields({ ...change.after, ...both }, change.live!.value);
  return [
    ...first ? [{ ...change, ...first }] : [],
    { ...change, ...changedFields({ allowed_values }, both), key: change.key + DROPS, weakens: [] },
  ];
}

/** Whether it changes the value of repos, or lets their admins do so. */
function movesRepos({ action, after = {} }: DefinitionChange): boolean {
  if (action !== "update") return action === "remove";
  return "default_value" in after || after.values_editable_by === "org_and_repo_actors";
}

/** False if no repo will have any of the values that are dropped. */
async function markValuesInUse(
  policyContext: PolicyContext,
  plans: TargetPlan[],
  change: DefinitionChange,
): Promise<boolean> {
  const { github, owner, listing } = policyContext;
  const [name, dropped] = [propertyOf(change.key), droppedBy(change)];
  const moving = new Set(
    plans.filter((plan) => changesOf<Property>(plan, VALUES).some(({ key }) => key === name)).map(({ repo }) =>
      repo?.id
    ),
  );
  let holders = ["any repo that has one"];
  await orReadFailure([], [], async () => {
    const values = await readPropertyValues(github, owner.name);
    holders = listing.repos.filter(({ id }) => {
      const value = values.get(id)?.get(name);
      const isOwn = !same(value, change.live!.value.default_value);
      return isOwn && !moving.has(id) && valuesIn(value).some((one) => dropped.includes(one));
    }).map((repo) => repo.name);
  });
  if (holders.length === 0) return false;
  const detail = `${namesInBrief(holders, false)} would lose the value, and GitHub may refuse that`;
  change.risks = [cannotBeUndone(detail)];
  return true;
}
