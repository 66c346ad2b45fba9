import { requestProblems, responseProblems } from "../openapi.ts";
import { describedPart } from "../rulesets.ts";
import type { State } from "../state.ts";
import { accountRoutes } from "./accounts.ts";
import { actionsRoutes } from "./actions.ts";
import { appRoutes } from "./apps.ts";
import { autolinkRoutes } from "./autolinks.ts";
import { collaboratorRoutes } from "./collaborators.ts";
import { contentRoutes } from "./contents.ts";
import { creationRoutes } from "./creation.ts";
import { deletionRoutes } from "./deletion.ts";
import { deployKeyRoutes } from "./deploy_keys.ts";
import { environmentRoutes } from "./environments.ts";
import { gitDataRoutes } from "./git_data.ts";
import { hookRoutes } from "./hooks.ts";
import { labelRoutes } from "./labels.ts";
import { listRoutes } from "./lists.ts";
import { memberRoutes } from "./members.ts";
import { membershipRoutes } from "./memberships.ts";
import { metaRoutes } from "./meta.ts";
import { milestoneRoutes } from "./milestones.ts";
import { orgSettingsRoutes } from "./org_settings.ts";
import { pagesRoutes } from "./pages.ts";
import { withPermissions } from "./permissions.ts";
import { propertyRoutes } from "./properties.ts";
import { pullReadRoutes } from "./pull_reads.ts";
import { pullRoutes } from "./pulls.ts";
import { refRoutes } from "./refs.ts";
import { repoTraitRoutes } from "./repo_traits.ts";
import { oneRepo, repoRoutes } from "./repos.ts";
import { failure, notFound } from "./route.ts";
import { rulesetRoutes } from "./rulesets.ts";
import { searchRoutes } from "./search.ts";
import { secretRoutes } from "./secrets.ts";
import { securityRoutes } from "./security.ts";
import { settingsRoutes } from "./settings.ts";
import { statusRoutes } from "./statuses.ts";
import { teamMemberRoutes } from "./team_members.ts";
import { teamRoutes } from "./teams.ts";

export const API_PREFIX = "/api/v3";

/** A file's path, a branch's name and a ref may hold slashes. */
const placeholder = (_, name: string) => `(?<${name}>${/^(path|branch|ref)$/.test(name) ? ".*" : "[^/]+"})`;

// The first match wins, so `/user/repos` must come before `/user/{account_id}`.
const routes = Object.entries({
  ...repoRoutes,
  ...accountRoutes,
  ...actionsRoutes,
  ...appRoutes,
  ...collaboratorRoutes,
  ...contentRoutes,
  ...creationRoutes,
  ...deletionRoutes,
  ...gitDataRoutes,
  ...hookRoutes,
  ...labelRoutes,
  ...listRoutes,
  ...membershipRoutes,
  ...metaRoutes,
  ...pullReadRoutes,
  ...pullRoutes,
  ...refRoutes,
  ...rulesetRoutes,
  ...searchRoutes,
  ...securityRoutes,
  ...settingsRoutes,
  ...statusRoutes,
  ...teamRoutes,
  ...memberRoutes,
  ...orgSettingsRoutes,
  ...teamMemberRoutes,
  ...environmentRoutes,
  ...secretRoutes,
  ...autolinkRoutes,
  ...deployKeyRoutes,
  ...milestoneRoutes,
  ...pagesRoutes,
  ...propertyRoutes,
  ...repoTraitRoutes,
}).map(([route, handle]) => ({ route, handle, pattern: new RegExp(`^${route.replace(/\{(\w+)\}/g, placeholder)}$`) }));

/** github.com takes and gives these fields, though its description lacks them. */
const UNDOCUMENTED = ["can_admins_bypass"];

function described(text: string, { unannounced }: State) {
  const body = text ? JSON.parse(text, (key, value) => UNDOCUMENTED.includes(key) ? undefined : value) : undefined;
  return describedPart(body, unannounced);
}

export interface ApiOptions {
  /** Told of each departure from GitHub's description. */
  violation(problem: string): void;
  checkResponses: boolean;
}

export async function serveRest(request: Request, state: State, options: ApiOptions): Promise<Response> {
  const url = new URL(request.url);
  const line = `${request.method} ${url.pathname.slice(API_PREFIX.length)}`;
  const text = await request.text();
  const bearer = /^(?:bearer|token) (.+)$/i.exec(request.headers.get("authorization") ?? "")?.[1];
  const grant = bearer ? state.grantOf(bearer) : undefined;
  const body = text ? JSON.parse(text) : undefined;
  const call = { state, origin: url.origin, method: request.method, url, params: {}, body, bearer, grant };
  if (!request.headers.has("user-agent")) return failure(403, "Request forbidden by administrative rules.");
  if (bearer && !grant && !bearer.includes(".")) return failure(401, "Bad credentials");

  // Where GitHub redirects a former name to. It is real, but not in the description.
  const byId = /^GET \/repositories\/(\d+)$/.exec(line);
  if (byId) return oneRepo(call, state.repos.find(({ id }) => id === Number(byId[1])));

  const found = routes.find(({ pattern }) => pattern.test(line));
  if (!found) {
    options.violation(`the sandbox has no route for ${line}`);
    return notFound();
  }
  const problems = requestProblems(found.route, url.searchParams, described(text, state));
  problems.forEach((problem) => options.violation(problem));
  if (problems.length > 0) return failure(422, problems.join("; "));

  const groups = Object.entries(found.pattern.exec(line)!.groups ?? {});
  const params = Object.fromEntries(groups.map(([name, value]) => [name, decodeURIComponent(value)]));
  const response = await withPermissions(found.route, { ...call, params }, () => found.handle({ ...call, params }));
  if (options.checkResponses && response.ok && !response.headers.has("x-sandbox-abridged")) {
    const answer = described(await response.clone().text(), state);
    responseProblems(found.route, response.status, answer).forEach((one) => options.violation(one));
  }
  return response;
}
