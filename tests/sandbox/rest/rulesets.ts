import { administers, isAdmin, lacksRules, UPGRADE, UPGRADE_ORGANIZATION } from "../access.ts";
import { inheritedRulesets, readBack, updateRuleset } from "../rulesets.ts";
import { forbidden, onOrganization, onRepo } from "./guards.ts";
import { failure, noContent, notFound, paged, type Routes } from "./route.ts";
import { LONG_AGO } from "./shapes.ts";

const PUSH_RULES = ["file_path_restriction", "max_file_path_length", "file_extension_restriction", "max_file_size"];
const NOT_FOR = {
  branch: ["tag_name_pattern"],
  tag: "pull_request merge_queue workflows code_quality code_coverage copilot_code_review branch_name_pattern".split(
    " ",
  ),
  organization: ["merge_queue", "required_deployments"],
};

function summary({ id, name, target, source_type, source, enforcement }) {
  const dates = { created_at: LONG_AGO, updated_at: LONG_AGO };
  return { id, node_id: `RRS_${id}`, name, target, source_type, source, enforcement, ...dates };
}

function rulesetShape(ruleset, showsActors = true) {
  const { conditions, rules, bypass_actors } = readBack(ruleset);
  return { ...summary(ruleset), conditions, rules, ...showsActors && { bypass_actors } };
}

function actorProblem({ actor_id, actor_type, bypass_mode }, target: string, account): string | undefined {
  if (/^(Organization|Enterprise|Team)/.test(actor_type) && account.type === "User") {
    return `${actor_type} needs an organization`;
  }
  if (!/^(OrganizationAdmin|DeployKey|EnterpriseOwner)$/.test(actor_type) && !actor_id) {
    return `Actor ${actor_type} needs an actor_id`;
  }
  if (bypass_mode === "pull_request" && (actor_type === "DeployKey" || target !== "branch")) {
    return "Bypass mode pull_request is not applicable here";
  }
  return undefined;
}

function ruleProblem({ type, parameters = {} }, { target, conditions }, holder, account): string | undefined {
  const isMisplaced = PUSH_RULES.includes(type)
    ? target !== "push"
    : target === "push" || NOT_FOR[target]?.includes(type);
  if (isMisplaced) return `not valid for a ${target} ruleset`;
  if (type.endsWith("_pattern") && account.plan !== "enterprise") return "not supported on this plan";
  if (holder === account && NOT_FOR.organization.includes(type)) return "not valid for an organization";
  if (type === "merge_queue" && account.type === "User") return "not valid for a personal account";
  if (type === "merge_queue" && conditions?.ref_name?.include?.some((one) => /[*?[]/.test(one))) {
    return "Wildcard ref names are not supported when merge queue is enabled";
  }
  const empty = ["required_status_checks", "allowed_merge_methods"].find((key) => parameters[key]?.length === 0);
  if (empty) return `Invalid parameter ${empty}: Expected at least 1 elements, got 0`;
  if (parameters.operator === "regex" && /\(\?<?[=!]/.test(parameters.pattern)) return "RE2 has no lookaround";
  const files = parameters.restricted_file_paths ?? parameters.restricted_file_extensions ?? [];
  if (files.length > 200 || files.some((one) => [...one].length > 200)) return "over 200 entries or characters";
  return parameters.required_reviewers?.length > (account.type === "User" ? 0 : 15) ? "too many teams" : undefined;
}

function targetProblem({ target, enforcement, conditions }, holder, account): string | undefined {
  if (enforcement === "evaluate" && (account.plan !== "enterprise" || target === "repository")) {
    return "Enforcement evaluate option is not supported on this plan.";
  }
  if (holder === account && !Object.keys(conditions ?? {}).some((key) => key.startsWith("repository_"))) {
    return "Conditions must include repository_name, repository_id or repository_property";
  }
  if (target === "push") {
    if (conditions?.ref_name) return "Target ref_name is not supported for push rulesets";
    if (account.type === "User") return "Source only org-owned repos can have push rules";
    if (holder.visibility === "public") return "Source public repos cannot have push rules";
  }
  const { include = [], exclude = [] } = conditions?.ref_name ?? {};
  const prefix = target === "tag" ? "refs/tags/" : "refs/heads/";
  const bare = [...include, ...exclude].find((one) => !/^~(ALL|DEFAULT_BRANCH)$/.test(one) && !one.startsWith(prefix));
  return bare && `Invalid target patterns: '${bare}'`;
}

function problem(holder, account, body, self?): string | undefined {
  const ruleset = { target: "branch", rules: [], bypass_actors: [], ...self, ...body };
  const { name, target, rules, bypass_actors } = ruleset;
  if (holder.rulesets.some((other) => other !== self && other.name === name)) return "Name must be unique";
  if (!self && holder.rulesets.length >= 75) return "The limit of 75 rulesets has been reached";
  if (new Set(rules.map(({ type }) => type)).size < rules.length) {
    return "Invalid rules: a rule type may appear only once";
  }
  for (const rule of rules) {
    const found = ruleProblem(rule, ruleset, holder, account);
    if (found) return `Invalid rule '${rule.type}': ${found}`;
  }
  return targetProblem(ruleset, holder, account) ??
    bypass_actors.map((actor) => actorProblem(actor, target, account)).find(Boolean);
}

function refusal(reason: string | undefined): Response | undefined {
  return reason ? Response.json({ message: "Validation Failed", errors: [reason] }, { status: 422 }) : undefined;
}

/** The same five routes for a repo and an organization. */
function routesUnder(base: string, guard): Routes {
  const visible = (holder, { account, url }) =>
    holder === account || url.searchParams.get("includes_parents") === "false"
      ? holder.rulesets
      : [...inheritedRulesets(account, holder), ...holder.rulesets];
  const among = (rulesets, { params }) => rulesets.find(({ id }) => String(id) === params.ruleset_id);
  return {
    [`GET ${base}/rulesets`]: guard((holder, call) => {
      const targets = call.url.searchParams.get("targets")?.split(",");
      const rulesets = visible(holder, call).filter(({ target }) => targets?.includes(target) ?? true);
      return paged(call.url, rulesets, (page) => page.map(summary));
    }, { open: true }),

    [`GET ${base}/rulesets/{ruleset_id}`]: guard((holder, call) => {
      const ruleset = among(visible(holder, call), call);
      const showsActors = holder === call.account || administers(call.grant, call.account.login, "write");
      return ruleset ? Response.json(rulesetShape(ruleset, showsActors)) : notFound();
    }, { open: true }),

    [`POST ${base}/rulesets`]: guard((holder, { account, body }) =>
      refusal(problem(holder, account, body)) ?? Response.json(rulesetShape(holder.addRuleset(body)), { status: 201 })
    ),

    [`PUT ${base}/rulesets/{ruleset_id}`]: guard((holder, call) => {
      const ruleset = among(holder.rulesets, call);
      if (!ruleset) return notFound();
      return refusal(problem(holder, call.account, call.body, ruleset)) ??
        Response.json(rulesetShape(updateRuleset(ruleset, call.body, holder.fork)));
    }),

    [`DELETE ${base}/rulesets/{ruleset_id}`]: guard((holder, call) => {
      const ruleset = among(holder.rulesets, call);
      holder.rulesets = holder.rulesets.filter((other) => other !== ruleset);
      return ruleset ? noContent() : notFound();
    }),
  };
}

export const rulesetRoutes: Routes = {
  ...routesUnder(
    "/repos/{owner}/{repo}",
    (handle, options) =>
      onRepo((repo, call) => lacksRules(call.state, repo) ? failure(403, UPGRADE) : handle(repo, call), options),
  ),
  // Even reading these takes an admin.
  ...routesUnder(
    "/orgs/{org}",
    (handle) =>
      onOrganization((account, call) => {
        if (!isAdmin(call.grant, account.login)) return call.grant?.scopes ? notFound() : forbidden();
        return account.plan === "free" ? failure(403, UPGRADE_ORGANIZATION) : handle(account, call);
      }, { open: true }),
  ),
};
