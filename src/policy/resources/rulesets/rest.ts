import * as z from "zod";
import { ORGANIZATION, REPO } from "../../../github/repo.ts";
import { anyFields } from "../../model/json.ts";
import type { PolicyContext } from "../../read/context.ts";
import type { Items } from "../collection/collection.ts";
import { type Ruleset, rulesetFromRest } from "./ruleset.ts";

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
export async function listRulesets(policyContext: PolicyContext, repo?: string): Promise<Items<Partial<Ruleset>>> {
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
