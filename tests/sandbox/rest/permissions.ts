import { hasScope, holds, notAccessible, scopeHeader } from "../permissions.ts";
import { canSee } from "../state.ts";
import { type Call, failure, notFound } from "./route.ts";

/** The first match wins. R is a repo, O an organization, and * is `read` for a GET and `write` for all else. */
const ROUTES: Array<[route: RegExp, permissions: string, scopes?: string[]]> = [
  [/^PATCH O$/, "organization_administration=write", ["admin:org", "repo"]],
  [/ O\/(invitations|memberships)/, "members=*", ["admin:org"]],
  [/^(POST|PUT|PATCH|DELETE) O\/teams(?!.*\/repos)/, "members=write", ["admin:org"]],
  [/ O\/(team-sync|external-groups)/, "members=read"],
  [/ O\/hooks/, "organization_hooks=*", ["admin:org_hook"]],
  [/ O\/actions\/secrets/, "organization_secrets=*", ["admin:org"]],
  [/ O\/actions\/variables/, "organization_actions_variables=*", ["admin:org"]],
  [/ O\/dependabot\/secrets/, "organization_dependabot_secrets=*", ["admin:org"]],
  [/ R\/actions\/secrets/, "secrets=*"],
  [/ R\/dependabot\/secrets/, "dependabot_secrets=*"],
  [/ R\/environments\/.*\/(secrets|variables)/, "environments=*"],
  [/^GET R\/environments/, "actions=read"],
  [/^(PUT|DELETE) O\/properties\/schema/, "organization_custom_properties=admin", ["admin:org"]],
  [/^GET R\/properties/, "metadata=read"],
  [/ R\/properties/, "repository_custom_properties=write"],
  [/^GET R\/pages/, "pages=read"],
  [/ R\/pages/, "pages=write,administration=write"],
  [/ R\/milestones/, "issues=*; pull_requests=*"],
  [/\/generate$/, "administration=write,contents=read"],
  [/^GET O\/teams\/\{team_slug\}\/repos$/, "members=read"],
  [/^GET O\/properties\//, "organization_custom_properties=read"],
  [/ O\/rulesets/, "organization_administration=write", ["admin:org"]],
  [/ O\/actions\/permissions/, "organization_administration=*", ["admin:org"]],
  [/ O\/installations/, "organization_administration=read", ["admin:org", "read:org", "write:org"]],
  [/ O\/organization-roles\/.*\/teams/, "members=read", ["admin:org"]],
  [/ O\/organization-roles/, "organization_custom_org_roles=read", ["admin:org"]],
  [/ O\/custom-repository-roles/, "organization_custom_roles=read; organization_administration=read"],
  [/ O\/teams\/.*\/repos/, "administration=*,members=read,metadata=read"],
  [/ (O\/teams|\/user\/memberships)/, "members=read"],
  [/^POST (O|\/user)\/repos/, "administration=write"],
  [/^GET R(\/(tags|topics|rulesets.*|private-vulnerability-reporting))?$/, "metadata=read"],
  [/ R\/pulls\/.*\/merge/, "contents=write"],
  [/ R\/pulls\/.*\/update-branch/, "pull_requests=write,contents=write"],
  [/^POST R\/pulls$/, "pull_requests=write,contents=read"],
  // The routes of issues take either permission, but on a pull request only this one.
  [/ R\/(pulls|issues)/, "pull_requests=*"],
  [/ R\/labels/, "issues=*; pull_requests=*"],
  [/ R\/branches\/.*\/rename/, "contents=write,administration=write"],
  [/ R\/commits\/.*\/check-/, "checks=read"],
  [/ R\/(commits\/.*\/status|statuses)/, "statuses=*"],
  [/ R\/(git|contents|branches|commits)\b/, "contents=*"],
  [/ R\/forks/, "administration=write,contents=read"],
  [/ R\/hooks/, "repository_hooks=*"],
  [/ R\/actions\/variables/, "actions_variables=*"],
  [/ R\/actions\/runs/, "actions=*"],
  [/ R/, "administration=*"],
];

/** Serves a route if the token may use it, and says in the headers what it takes and what the token has. */
export async function withPermissions(route: string, call: Call, serve: () => Response | Promise<Response>) {
  const { grant, state, params, method } = call;
  if (!grant) return await serve();
  const short = route.replace(" /repos/{owner}/{repo}", " R").replace(" /orgs/{org}", " O");
  const [, needed = "metadata=read", scopes] = ROUTES.find(([pattern]) => pattern.test(short)) ?? [];
  const accepted = needed.replaceAll("*", method === "GET" ? "read" : "write");
  const repo = params.repo ? state.find(params.owner, params.repo)?.repo : undefined;
  const isHidden = params.repo && !(repo && canSee(grant, repo));

  const response = scopes && !hasScope(grant, scopes)
    ? notFound()
    : isHidden || holds(grant, accepted, repo)
    ? await serve()
    : failure(403, notAccessible(grant));
  for (const header of Object.entries(scopeHeader(grant))) response.headers.set(...header);
  if (grant.scopes) response.headers.set("x-accepted-oauth-scopes", scopes?.join(", ") ?? "");
  else response.headers.set("x-accepted-github-permissions", accepted);
  return response;
}
