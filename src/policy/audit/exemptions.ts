// Reads who is exempt from the rules that an audit has found. Only rules that can have such a list are asked about.
import { type Connection, type Found, PAGE_INFO, readBatched } from "../../github/batch.ts";
import type { GitHub } from "../../github/client.ts";
import { membersOfType } from "../../github/introspection.ts";
import { warnOfQuota } from "../../github/quota.ts";
import { type ReadFailure, readFailure, unavailable } from "../model/change.ts";
import { actorField, type ActorNode, type AllowanceField, readAllowances } from "../read/allowances.ts";
import {
  type AuditedRuleset,
  type BypassActorNode,
  type ClassicNode,
  type ClassicRule,
  fromClassic,
  fromRuleset,
  listsInUse,
  type RulesetNode,
} from "./sources.ts";

export const BYPASS_ACTORS = "bypass actors";

/** A rule with its exemptions, and what could not be seen of them. */
export interface Completed<Rule> {
  rule: Rule;
  gaps: ReadFailure[];
}

type BypassData = { bypassActors: Connection<BypassActorNode> | null };

/** By node id. A ruleset that reaches many repos is read once. */
export async function readExemptions(
  github: GitHub,
  classicNodes: ClassicNode[],
  rulesetNodes: RulesetNode[],
): Promise<{
  classicRules: Map<string, Completed<ClassicRule>>;
  rulesets: Map<string, Completed<AuditedRuleset>>;
}> {
  const lists = classicNodes.flatMap((node) => listsInUse(node).map((field) => ({ ruleId: node.id, field })));
  const distinct = [...new Map(rulesetNodes.map((node) => [node.id, node])).values()];
  const inForce = distinct.filter((node) => node.enforcement === "ACTIVE" && !fromRuleset(node, []).flaw);
  await warnOfQuota(github, { graphql: Math.ceil(lists.length / 100) + Math.ceil(inForce.length / 100) });

  const allowances = await readAllowances(github, lists);
  const byRule = Map.groupBy(lists.map((list, index) => ({ ...list, ...allowances[index]! })), ({ ruleId }) => ruleId);
  const found = await readBypassActors(github, inForce);
  const byRuleset = new Map(inForce.map(({ id }, index) => [id, found[index]]));
  return {
    classicRules: new Map(classicNodes.map((node) => [node.id, completeClassic(node, byRule.get(node.id) ?? [])])),
    rulesets: new Map(distinct.map((node) => [node.id, completeRuleset(node, byRuleset.get(node.id))])),
  };
}

/** An older server refuses a query that names what it lacks. */
export async function hasMember(github: GitHub, type: string, member: string): Promise<boolean> {
  return github.serverVersion === undefined || !!(await membersOfType(github, type))?.includes(member);
}

async function readBypassActors(github: GitHub, rulesets: RulesetNode[]): Promise<Array<Found<BypassData>>> {
  if (rulesets.length === 0) return [];
  const fields = `bypassMode organizationAdmin enterpriseOwner deployKey repositoryRoleDatabaseId repositoryRoleName
    ${await hasMember(github, "RepositoryRulesetBypassActor", "enterpriseRole") ? "enterpriseRole" : ""}
    ${actorField(github, await hasMember(github, "BypassActor", "User"))}`;
  return await readBatched<RulesetNode, BypassData>(github, rulesets, {
    kind: BYPASS_ACTORS,
    batchSize: 100,
    fragments: `fragment Bypass on RepositoryRuleset { bypassActors(first: 100) { nodes { ${fields} } ${PAGE_INFO} } }`,
    field: ({ id }, variable) => `node(id: ${variable("ID!", id)}) { ...Bypass }`,
  });
}

function completeClassic(
  node: ClassicNode,
  lists: Array<{ field: AllowanceField; nodes?: ActorNode[]; error?: string }>,
): Completed<ClassicRule> {
  const rule = fromClassic(node, Object.fromEntries(lists.map(({ field, nodes }) => [field, nodes])));
  const error = lists.find((list) => list.error !== undefined)?.error;
  return { rule, gaps: error ? [readFailure(BYPASS_ACTORS, `${rule.label}: ${error}`)] : namelessIn(rule) };
}

/** A refusal is no failure: only those who may change a ruleset see its bypass actors, and an auditor need not. */
function completeRuleset(node: RulesetNode, found: Found<BypassData> | undefined): Completed<AuditedRuleset> {
  if (!found) return { rule: fromRuleset(node, []), gaps: [] };
  const list = found.data?.bypassActors;
  const bypassers = [...list?.nodes ?? [null], ...list?.pageInfo.hasNextPage ? [null] : []];
  const rule = fromRuleset(node, bypassers);
  const failure = found.errors.find(({ type }) => type !== "FORBIDDEN" && type !== "NOT_FOUND");
  if (failure) return { rule, gaps: [readFailure(BYPASS_ACTORS, `${rule.label}: ${failure.message}`)] };
  if (!bypassers.includes(null)) return { rule, gaps: namelessIn(rule) };
  const why = list?.nodes?.includes(null) === false
    ? "only the first 100 were read"
    : "GitHub shows them only to those who may change it";
  return { rule, gaps: [unavailable(BYPASS_ACTORS, `not judged for ${rule.label}: ${why}`)] };
}

function namelessIn({ label, bans }: ClassicRule | AuditedRuleset): ReadFailure[] {
  const isNameless = bans.some(({ exempt }) => exempt.some(({ actor }) => actor.kind === "unnamed"));
  return isNameless ? [unavailable(BYPASS_ACTORS, `${label} names a team or app that this token may not see`)] : [];
}
