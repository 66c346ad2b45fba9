import { sourcesOf } from "../access.ts";
import { idOf, nextId, sameName } from "../ids.ts";
import { onRepo } from "./guards.ts";
import { failure, noContent, notFound, paged, type Routes } from "./route.ts";
import { secretRoutesAt, variableRoutesAt } from "./secrets.ts";
import { accountShape, LONG_AGO } from "./shapes.ts";
import { teamShape } from "./teams.ts";

/** A repo has them by name. */
export interface Environment {
  reviewers?: Array<{ team: string } | { user: string }>;
  wait_timer?: number;
  prevent_self_review?: boolean;
  can_admins_bypass?: boolean;
  /** Without it, any branch may deploy. */
  policy?: "protected" | "custom";
  patterns?: Array<{ id?: number; name: string; type?: "branch" | "tag" }>;
  variables?: Record<string, string>;
  secrets?: Record<string, string>;
}

const ALL = "/repos/{owner}/{repo}/environments";
const ONE = `${ALL}/{environment_name}`;
const POLICIES = `${ONE}/deployment-branch-policies`;

const identified = (id: number) => ({ id, node_id: `EN_${id}` });

function reviewerShapes(call, { reviewers = [] }: Environment) {
  return reviewers.flatMap(({ team, user }) => {
    const found = team ? call.account.team(team) : call.state.knownUser(user);
    if (!found) return [];
    return team
      ? { type: "Team", reviewer: teamShape(call, found) }
      : { type: "User", reviewer: accountShape(call, found) };
  });
}

function environmentShape(call, [name, environment]: [string, Environment]) {
  const { wait_timer, prevent_self_review = false, can_admins_bypass = true, policy } = environment;
  const [id, reviewers] = [idOf(environment), reviewerShapes(call, environment)];
  const rules = [
    wait_timer && { type: "wait_timer", wait_timer },
    reviewers.length > 0 && { type: "required_reviewers", prevent_self_review, reviewers },
    policy && { type: "branch_policy" },
  ];
  return {
    ...{ ...identified(id), name, url: call.url.href, html_url: call.url.href, can_admins_bypass },
    ...{ created_at: LONG_AGO, updated_at: LONG_AGO },
    protection_rules: rules.filter(Boolean).map((rule) => ({ ...identified(id), ...rule })),
    deployment_branch_policy: policy
      ? { protected_branches: policy === "protected", custom_branch_policies: policy === "custom" }
      : null,
  };
}

/** A private repo on a lesser plan refuses these keys even with their default values. */
function refusal(repo, { account, body }): string | undefined {
  const { wait_timer = 0, reviewers, prevent_self_review, deployment_branch_policy: policy } = body;
  const lacking = repo.visibility === "public" || account.plan === "enterprise" ? [] : [
    ...["wait_timer", "reviewers", "prevent_self_review", "can_admins_bypass"],
    ...account.plan === "free" ? ["deployment_branch_policy"] : [],
  ];
  if (lacking.some((key) => key in body)) return "Please ensure the billing plan supports the protection rule.";
  if (wait_timer > 43_200) return "The wait timer is too long.";
  if (reviewers?.length > 6) return "There can be no more than 6 reviewers.";
  if (prevent_self_review && !reviewers?.length) return "There must be a reviewer to set prevent_self_review.";
  const isEither = !policy || policy.protected_branches !== policy.custom_branch_policies;
  return isEither ? undefined : "protected_branches and custom_branch_policies cannot have the same value.";
}

/** Whoever has no access to the repo is dropped without a word. */
function reviewersWithAccess(repo, { account, state, body }) {
  const reaches = (team) => team && (repo.teams[team.slug] || team.orgWide || reaches(team.parent));
  return (body.reviewers ?? []).flatMap(({ type, id }) => {
    const found = (type === "Team" ? account.teams : state.accounts).find((one) => one.id === id);
    if (type === "Team") return reaches(found) ? { team: found.slug } : [];
    return found && sourcesOf(account, repo, found.login).length > 0 ? { user: found.login } : [];
  });
}

const named = (repo, { params }) =>
  Object.entries(repo.environments).find(([name]) => sameName(name, params.environment_name));

function onEnvironment(handle) {
  return onRepo((repo, call) => named(repo, call) ? handle(named(repo, call)[1], call, repo) : notFound());
}

function onPatterns(handle) {
  return onEnvironment((one, call) => one.policy === "custom" ? handle(one.patterns ??= [], call) : notFound());
}

const patternShape = (one) => ({ ...identified(one.id ??= nextId()), name: one.name, type: one.type ?? "branch" });
const inEnvironment = (key: string) => (handle) => onEnvironment((one, call) => handle(one[key] ??= {}, call));

export const environmentRoutes: Routes = {
  [`GET ${ALL}`]: onRepo(({ environments }, call) =>
    paged(call.url, Object.entries(environments), (page) => ({
      total_count: Object.keys(environments).length,
      environments: page.map((one) => environmentShape(call, one)),
    })), { open: true }),

  [`GET ${ONE}`]: onEnvironment((_, call, repo) => Response.json(environmentShape(call, named(repo, call)))),

  [`PUT ${ONE}`]: onRepo((repo, call) => {
    const { environment_name: name } = call.params;
    if (name.length > 255 || /['"`,;\\]/.test(name)) return failure(422, "The name is not valid.");
    // It is made even if its rules are then refused.
    if (!named(repo, call)) repo.environments[name] = {};
    const refused = refusal(repo, call);
    if (refused) return failure(422, `Failed to create the environment protection rule. ${refused}`);

    // What is left out is reset.
    const { wait_timer, prevent_self_review, can_admins_bypass, deployment_branch_policy: given } = call.body;
    const [environment, reviewers] = [named(repo, call)[1], reviewersWithAccess(repo, call)];
    const policy = given ? given.protected_branches ? "protected" : "custom" : undefined;
    Object.assign(environment, {
      ...{ reviewers, wait_timer, can_admins_bypass, policy },
      prevent_self_review: reviewers.length > 0 && prevent_self_review,
      patterns: policy === "custom" ? environment.patterns : [],
    });
    return Response.json(environmentShape(call, named(repo, call)));
  }),

  [`DELETE ${ONE}`]: onEnvironment((_, call, repo) => {
    delete repo.environments[named(repo, call)[0]];
    return noContent();
  }),

  [`GET ${POLICIES}`]: onPatterns((all, { url }) =>
    paged(url, all, (page) => ({ total_count: all.length, branch_policies: page.map(patternShape) }))
  ),

  [`POST ${POLICIES}`]: onPatterns((all, { url, body: { name, type = "branch" } }) => {
    const isThere = all.map(patternShape).some((one) => one.name === name && one.type === type);
    if (isThere) return new Response(null, { status: 303, headers: { location: url.href } });
    all.push({ name, type });
    return Response.json(patternShape(all.at(-1)));
  }),

  [`DELETE ${POLICIES}/{branch_policy_id}`]: onPatterns((all, { params }) => {
    const index = all.findIndex(({ id }) => String(id) === params.branch_policy_id);
    return index < 0 ? notFound() : (all.splice(index, 1), noContent());
  }),

  ...secretRoutesAt(`${ONE}/secrets`, inEnvironment("secrets")),
  ...variableRoutesAt(`${ONE}/variables`, inEnvironment("variables"), 100),
};
