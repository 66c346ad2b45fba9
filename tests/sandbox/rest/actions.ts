import { onOrganization, onRepo } from "./guards.ts";
import { failure, noContent, notFound, paged, type Routes } from "./route.ts";
import { LONG_AGO, repoShape } from "./shapes.ts";

const PERMISSIONS = "/repos/{owner}/{repo}/actions/permissions";
const OF_ORGANIZATION = "/orgs/{org}/actions/permissions";
const SELECTED = ["github_owned_allowed", "verified_allowed", "patterns_allowed"];
const WORKFLOW = ["default_workflow_permissions", "can_approve_pull_request_reviews"];

const read = ({ actions }, keys) => Response.json(Object.fromEntries(keys.map((key) => [key, actions[key]])));

function write(holder, body): Response {
  if (body.patterns_allowed?.length > 1000) return failure(422, "No more than 1000 actions can be specified.");
  Object.assign(holder.actions, body);
  return noContent();
}

/** A GET and a PUT for some of a repo's Actions settings. */
function part(path: string, keys: string[], refusal = (_repo) => undefined): Routes {
  return {
    [`GET ${PERMISSIONS}/${path}`]: onRepo((repo) => refusal(repo) ?? read(repo, keys)),
    [`PUT ${PERMISSIONS}/${path}`]: onRepo((repo, { account, body }) => {
      const enforced = Object.keys(body).find((key) => account.enforces.includes(key));
      if (enforced) return failure(409, `${enforced} is set by the organization`);
      return refusal(repo) ?? write(repo, body);
    }),
  };
}

function organizationPart(path: string, keys: string[], refusal = (_account) => undefined): Routes {
  return {
    [`GET ${OF_ORGANIZATION}/${path}`]: onOrganization((account) => refusal(account) ?? read(account, keys)),
    [`PUT ${OF_ORGANIZATION}/${path}`]: onOrganization((account, { body }) => refusal(account) ?? write(account, body)),
  };
}

function onSelectedRepos(handle) {
  return onOrganization((account, call) =>
    account.actions.enabled_repositories === "selected"
      ? handle(account, call)
      : failure(409, "Actions is not enabled for selected repositories in this organization.")
  );
}

const variableShape = ([name, value]) => ({ name, value, created_at: LONG_AGO, updated_at: LONG_AGO });

function badVariable(name: string, value: string): Response | undefined {
  if (!/^(?!GITHUB_)[A-Z_]\w*$/.test(name)) {
    return failure(422, "Variable names can only contain letters, digits and _.");
  }
  if (new TextEncoder().encode(value).length > 48 * 1024) return failure(422, "Variable value is too large.");
  return value === "" ? failure(422, "Variable value cannot be empty.") : undefined;
}

function onVariable(handle) {
  return onRepo(({ variables }, { params, body }) => {
    const name = params.name.toUpperCase();
    return name in variables ? handle(name, variables, body) : notFound();
  });
}

export const actionsRoutes: Routes = {
  [`GET ${PERMISSIONS}`]: onRepo(({ actions: { enabled, allowed_actions, sha_pinning_required } }) =>
    Response.json({ enabled, ...enabled && { allowed_actions }, sha_pinning_required })
  ),

  [`PUT ${PERMISSIONS}`]: onRepo((repo, { body }) =>
    !body.enabled && body.allowed_actions
      ? failure(409, "You can't specify allowed_actions unless Actions is enabled.")
      : write(repo, body)
  ),

  ...part(
    "selected-actions",
    SELECTED,
    ({ actions }) =>
      actions.enabled && actions.allowed_actions === "selected"
        ? undefined
        : failure(409, "This repository does not allow only selected actions."),
  ),
  ...part("workflow", WORKFLOW),
  ...part(
    "fork-pr-contributor-approval",
    ["approval_policy"],
    ({ visibility }) =>
      visibility === "public" ? undefined : failure(422, "Fork PR approval is not allowed for private repositories."),
  ),

  [`GET ${OF_ORGANIZATION}`]: onOrganization((account) =>
    read(account, [
      "enabled_repositories",
      "sha_pinning_required",
      ...account.actions.enabled_repositories === "none" ? [] : ["allowed_actions"],
    ])
  ),

  [`PUT ${OF_ORGANIZATION}`]: onOrganization((account, { body }) => {
    if (body.enabled_repositories === "none" && body.allowed_actions) {
      return failure(409, "You can't specify allowed_actions unless Actions is enabled.");
    }
    // GitHub does not promise to keep the selection.
    if (body.enabled_repositories !== "selected") delete account.actions.selected_repository_ids;
    return write(account, body);
  }),

  ...organizationPart(
    "selected-actions",
    SELECTED,
    ({ actions }) =>
      actions.enabled_repositories !== "none" && actions.allowed_actions === "selected"
        ? undefined
        : failure(409, "All actions and workflows are allowed on this organization"),
  ),
  ...organizationPart("workflow", WORKFLOW),
  ...organizationPart("fork-pr-contributor-approval", ["approval_policy"]),

  [`GET ${OF_ORGANIZATION}/repositories`]: onSelectedRepos(({ actions }, call) => {
    const all = call.state.repos.filter(({ id }) => actions.selected_repository_ids?.includes(id));
    return paged(call.url, all, (page) => ({
      total_count: all.length,
      repositories: page.map((repo) => repoShape(call, repo)),
    }));
  }),

  [`PUT ${OF_ORGANIZATION}/repositories`]: onSelectedRepos((account, { state, body }) => {
    const own = new Set(state.repos.filter(({ owner }) => owner === account.login).map(({ id }) => id));
    return body.selected_repository_ids.every((id) => own.has(id)) ? write(account, body) : notFound();
  }),

  "GET /repos/{owner}/{repo}/actions/variables": onRepo((repo, { url }) => {
    const all = Object.entries(repo.variables);
    const present = (page) => ({ total_count: all.length, variables: page.map(variableShape) });
    return paged(url, all, present, { usual: 10, most: 30 });
  }),

  "GET /repos/{owner}/{repo}/actions/variables/{name}": onVariable((name, variables) =>
    Response.json(variableShape([name, variables[name]]))
  ),

  "POST /repos/{owner}/{repo}/actions/variables": onRepo(({ variables }, { body }) => {
    const name = body.name.toUpperCase();
    if (Object.keys(variables).length >= 500) return failure(422, "A repository can have 500 variables.");
    const refused = name in variables ? failure(409, "Variable already exists") : badVariable(name, body.value);
    if (!refused) variables[name] = body.value;
    return refused ?? Response.json({}, { status: 201 });
  }),

  "PATCH /repos/{owner}/{repo}/actions/variables/{name}": onVariable((name, variables, body) => {
    const [newName, value] = [body.name?.toUpperCase() ?? name, body.value ?? variables[name]];
    const refused = badVariable(newName, value);
    if (refused) return refused;
    if (newName !== name) delete variables[name];
    variables[newName] = value;
    return noContent();
  }),

  "DELETE /repos/{owner}/{repo}/actions/variables/{name}": onVariable((name, variables) => {
    delete variables[name];
    return noContent();
  }),
};
