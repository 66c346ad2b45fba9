import * as z from "zod";
import { ADMINISTER } from "../../../github/needs.ts";
import { adviceOn } from "../../../github/permissions.ts";
import { ORGANIZATION, REPO } from "../../../github/repo.ts";
import { byLiveName } from "./adoption.ts";
import { anyFields, type Fields } from "../../json.ts";
import type { Item } from "../../model.ts";
import { type Ruleset, rulesetFromRest } from "./ruleset.ts";
import type { PolicyContext } from "../../read/context.ts";

const summary = z.object({
  id: z.number(),
  name: z.string(),
  source_type: z.string().optional(),
  enforcement: z.string(),
});
const whole = summary.extend({
  target: z.string().optional(),
  conditions: anyFields.nullish(),
  bypass_actors: z.array(
    z.object({ actor_type: z.string(), actor_id: z.number().nullish(), bypass_mode: z.string().optional() }),
  ).optional(),
  rules: z.array(z.object({ type: z.string(), parameters: anyFields.optional() })).optional(),
});

/** The rulesets of a repo, or without one of the organization. */
function rulesetsPath({ owner }: PolicyContext, repo?: string): [string, Record<string, string>] {
  return repo === undefined
    ? [`${ORGANIZATION}/rulesets`, { org: owner.name }]
    : [`${REPO}/rulesets`, { owner: owner.name, repo }];
}

/** Each has only its id and enforcement. */
export async function listRulesets(policyContext: PolicyContext, repo?: string): Promise<Map<string, Item>> {
  const [path, parameters] = rulesetsPath(policyContext, repo);
  const level = repo === undefined ? "Organization" : "Repository";
  const found = await policyContext.rest.list(
    path,
    { ...parameters, ...repo !== undefined && { includes_parents: false } },
    summary,
  );
  return new Map(
    found.filter(({ source_type = level }) => source_type === level).map((
      { id, name, enforcement },
    ) => [name, { id, value: { enforcement } }]),
  );
}

export async function readRuleset(
  policyContext: PolicyContext,
  repo: string | undefined,
  id: unknown,
): Promise<Ruleset> {
  const [path, parameters] = rulesetsPath(policyContext, repo);
  return rulesetFromRest(
    await policyContext.rest.get(`${path}/{ruleset_id}`, { ...parameters, ruleset_id: id }, whole),
  );
}

/** Reads in full those that are wanted and not yet known. */
export async function completeRulesets(
  policyContext: PolicyContext,
  repo: string | undefined,
  items: Map<string, Item>,
  declared: Map<string, Fields> | "whole",
): Promise<Map<string, Item>> {
  const wanted = declared === "whole" ? items : byLiveName(declared, items.keys());
  for (const [name, item] of items) {
    if (!item.value.rules && wanted.has(name)) {
      item.value = await readRuleset(policyContext, repo, item.id);
      if (!item.value.bypass_actors) item.advice = adviceOn(ADMINISTER, policyContext.github.holder);
    }
  }
  return items;
}
