import * as z from "zod";
import { REPO, type Repo } from "../../../github/repo.ts";
import type { Fields } from "../../model/json.ts";
import type { Current } from "../../model/state.ts";
import type { PolicyContext } from "../../read/context.ts";
import { addressOfRepo } from "../collection/items.ts";
import type { SendContext } from "../resource.ts";
import { listedVariable, VARIABLE_PAGES } from "../variables.ts";
import type { LiveEnvironment } from "./environment.ts";

export const LIST_PATH = "/environments";
export const ENVIRONMENT = `${REPO}${LIST_PATH}/{environment}`;
export const PATTERNS = `${ENVIRONMENT}/deployment-branch-policies`;

const actor = z.object({ id: z.number(), slug: z.string().optional(), login: z.string().optional() });

const environmentAnswer = z.object({
  name: z.string(),
  can_admins_bypass: z.boolean().optional(),
  protection_rules: z.array(z.object({
    wait_timer: z.number().optional(),
    prevent_self_review: z.boolean().optional(),
    reviewers: z.array(z.object({ reviewer: actor.nullish() })).optional(),
  })).default([]),
  deployment_branch_policy: z.object({ protected_branches: z.boolean(), custom_branch_policies: z.boolean() })
    .nullish(),
});

const pattern = z.object({ id: z.number(), name: z.string(), type: z.enum(["branch", "tag"]).default("branch") });

export function addressOfEnvironment(repo: Repo, environment: string): Record<string, string> {
  return { ...addressOfRepo(repo), environment };
}

function liveEnvironment(answer: z.output<typeof environmentAnswer>): LiveEnvironment {
  const { name, can_admins_bypass, protection_rules: rules, deployment_branch_policy: policy } = answer;
  const listed = rules.flatMap(({ reviewers = [] }) => reviewers);
  const seen = listed.flatMap(({ reviewer }) => reviewer?.slug ?? reviewer?.login ? [reviewer!] : []);
  return {
    name,
    reviewers: seen.map(({ slug, login }) => slug ? { team: slug } : { user: login! }),
    reviewer_ids: seen.map(({ id }) => id),
    has_hidden_reviewer: seen.length < listed.length,
    wait_timer: Math.max(0, ...rules.map(({ wait_timer = 0 }) => wait_timer)),
    prevent_self_review: rules.some(({ prevent_self_review }) => prevent_self_review),
    can_admins_bypass,
    branches: policy?.custom_branch_policies ? [] : policy?.protected_branches ? "protected" : "all",
    tags: [],
  };
}

/** Three collections need the list. They share one answer, or one failure, each time that a repo is read. */
const lists = new WeakMap<Current, Promise<LiveEnvironment[]>>();

/** Without their patterns, which take a request for each environment. */
export function readEnvironments({ rest }: PolicyContext, repo: Repo, current: Current): Promise<LiveEnvironment[]> {
  return lists.getOrInsertComputed(current, async () => {
    const found = await rest.list(REPO + LIST_PATH, addressOfRepo(repo), environmentAnswer, { key: "environments" });
    return found.map(liveEnvironment);
  });
}

/** Between two writes: what the earlier ones have left, without its patterns. */
export async function readAgain(name: string, { directory, repo }: SendContext): Promise<LiveEnvironment> {
  const at = addressOfEnvironment(repo!, name);
  return liveEnvironment(await directory.policyContext.rest.get(ENVIRONMENT, at, environmentAnswer));
}

export function readVariables({ rest }: PolicyContext, at: Fields): Promise<Array<{ name: string; value: string }>> {
  return rest.list(`${ENVIRONMENT}/variables`, at, listedVariable, VARIABLE_PAGES);
}

export async function withPatterns(
  { rest }: PolicyContext,
  repo: Repo,
  environment: LiveEnvironment,
): Promise<LiveEnvironment> {
  if (environment.patterns || typeof environment.branches === "string") return environment;
  const at = addressOfEnvironment(repo, environment.name);
  const patterns = await rest.list(PATTERNS, at, pattern, { key: "branch_policies" });
  const named = (wanted: string): string[] => patterns.filter(({ type }) => type === wanted).map(({ name }) => name);
  return { ...environment, patterns, branches: named("branch"), tags: named("tag") };
}
