// Which permission or scope a refused request would have taken.
import {
  ADMINISTER,
  ADMINISTER_ORGANIZATION,
  PROPOSE,
  READ_ADMINISTRATION,
  READ_CONTENTS,
  READ_ORGANIZATION,
  READ_TEAMS,
  WRITE_CONTENTS,
} from "./needs.ts";
import { entriesOf, type Level, type Need, need, type Permission, type Permissions, unionOf } from "./permissions.ts";

/** GitHub's words when it is the token that may not, and not its user or a rule. */
export const NOT_ACCESSIBLE = /Resource not accessible by/i;

const below = (pattern: string): RegExp => new RegExp(`^/repos/\\{owner\\}/\\{repo\\}${pattern}`);

/** The first match wins. A permission alone is needed for reading by a GET, and for writing by all else. */
const ROUTES: Array<[RegExp, Permission | Need, ...scopes: string[]]> = [
  [/^\/orgs\/\{org\}\/rulesets/, ADMINISTER_ORGANIZATION],
  [/^\/orgs\/\{org\}\/hooks/, "organization_hooks", "admin:org_hook"],
  [/^\/orgs\/\{org\}\/actions\/secrets/, "organization_secrets", "admin:org"],
  [/^\/orgs\/\{org\}\/actions\/variables/, "organization_actions_variables", "admin:org"],
  [/^\/orgs\/\{org\}\/dependabot\/secrets/, "organization_dependabot_secrets", "admin:org"],
  [/^\/orgs\/\{org\}\/(installations|custom-repository-roles)/, READ_ORGANIZATION],
  [/^\/orgs\/\{org\}\/teams\/.*\/repos\//, unionOf([ADMINISTER, READ_TEAMS])],
  [/^\/orgs\/\{org\}\/teams/, "members"],
  [/^\/(orgs\/\{org\}|user)\/repos/, "administration"],
  [below("/pulls/.*/merge"), WRITE_CONTENTS],
  [below("/pulls/.*/update-branch"), PROPOSE],
  [below("/(pulls|issues)"), "pull_requests"],
  [below("/(git|contents)/"), "contents"],
  [below("/branches/.*/rename"), unionOf([ADMINISTER, WRITE_CONTENTS])],
  [below("/(forks|generate)"), unionOf([ADMINISTER, READ_CONTENTS])],
  [below("/(labels|milestones)"), "issues"],
  [below("/pages"), "pages"],
  [below("/properties"), "repository_custom_properties"],
  [/^\/orgs\/\{org\}\/properties\/schema\/./, need({ organization_custom_properties: "admin" }, "admin:org")],
  [/^\/orgs\/\{org\}\/properties/, "organization_custom_properties"],
  [below("/hooks"), "repository_hooks"],
  [below("/actions/variables"), "actions_variables"],
  [below("/actions/secrets"), "secrets"],
  [below("/dependabot/secrets"), "dependabot_secrets"],
  [below("/environments/.*/(secrets|variables)"), "environments"],
  [below(""), "administration"],
];

const CHECKS = need({ checks: "read", statuses: "read" });

/** GitHub publishes no such table for GraphQL, and its errors name no permission. */
const FIELDS: Array<[RegExp, Need]> = [
  [
    /^(defaultBranchRef|refs?|baseRef|object|compare|isEmpty|collaborators|commits?|potentialMergeCommit)$/,
    READ_CONTENTS,
  ],
  [/^(pullRequests?|associatedPullRequests)$/, need({ pull_requests: "read" })],
  [/^(labels|milestones)$/, need({ issues: "read" })],
  [/^(branchProtectionRules?|deployKeys|hasVulnerabilityAlertsEnabled)$/, READ_ADMINISTRATION],
  [/^(statusCheckRollup|contexts)$/, CHECKS],
  [/^checkSuites?$/, need({ checks: "read" })],
  [/^teams?$/, READ_TEAMS],
  [/^workflowRun$/, need({ actions: "read" })],
  [/^(createCommitOnBranch|updateRefs)$/, WRITE_CONTENTS],
  [/^(enablePullRequestAutoMerge|enqueuePullRequest)$/, PROPOSE],
  [/^(updateRepository|(create|update|delete)BranchProtectionRule)$/, ADMINISTER],
];

/** `route` is as in `GET /repos/{owner}/{repo}/hooks`. What the answer's headers say goes before our table. */
export function needOfRoute(route: string, headers: Record<string, unknown>): Need {
  const [method, path = ""] = route.split(" ");
  const level: Level = method === "GET" ? "read" : "write";
  const [, row = need({}), ...further] = ROUTES.find(([pattern]) => pattern.test(path)) ?? [];
  const ours = typeof row === "string" ? need({ [row]: level }, ...further) : row;

  // Each header lists alternatives. The one that the manual names is preferred.
  const sets = String(headers["x-accepted-github-permissions"] ?? "").split(";").map((set): Permissions =>
    Object.fromEntries(
      set.matchAll(/(\w+)=(read|write)/g).filter(([, name]) => name !== "metadata").map(([, name, at]) => [name, at]),
    )
  ).filter((set) => entriesOf(set).length > 0);
  const isOurs = (set: Permissions): boolean => entriesOf(set).every(([name, at]) => ours.permissions[name] === at);
  const scopes = String(headers["x-accepted-oauth-scopes"] ?? "").match(/[\w:]+/g) ?? [];
  return {
    permissions: sets.length === 0 || sets.some(isOurs) ? ours.permissions : sets[0]!,
    scopes: scopes.length === 0 || scopes.some((scope) => ours.scopes.includes(scope))
      ? ours.scopes
      : [leastOf(scopes)],
  };
}

/** `aliasIn` is the query, in which a step of the error's path may be an alias. */
export function needOfError(
  { type, message, path = [] }: { type?: string; message: string; path?: Array<string | number> },
  aliasIn: string,
): Need | undefined {
  if (type === "INSUFFICIENT_SCOPES") {
    const scopes = /following scopes: \[(.*?)\]/.exec(message)?.[1]?.match(/[\w:]+/g);
    return scopes ? { permissions: {}, scopes: [leastOf(scopes)] } : undefined;
  }
  const step = path.findLast((one) => typeof one === "string" && !/^(nodes?|edges)$/.test(one));
  if (!NOT_ACCESSIBLE.test(message) || !/^\w+$/.test(String(step ?? ""))) return undefined;
  const field = new RegExp(`[{} ]${step}: (\\w+)`).exec(aliasIn)?.[1] ?? String(step);
  return FIELDS.find(([pattern]) => pattern.test(field))?.[1];
}

function leastOf(scopes: string[]): string {
  return scopes.find((scope) => scope === "read:org") ?? scopes[0]!;
}
