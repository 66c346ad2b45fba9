import { isAdmin } from "../access.ts";
import { LABELS } from "../defaults.ts";
import { canSee } from "../state.ts";
import { forbidden, onOrganization, onRepo } from "./guards.ts";
import { firstValuesProblem } from "./properties.ts";
import { failure, invalid, notFound, type Routes } from "./route.ts";
import { applySettings, settingsProblem, visibilityAfter } from "./settings.ts";
import { fullRepoShape } from "./shapes.ts";

const isTaken = (state, owner: string, name: string) => state.find(owner, name)?.moved === false;

async function create(account, call): Promise<Response> {
  const { state, body } = call;
  // GitHub does not refuse an odd name: it changes it.
  const name = body.name.replace(/[^\w.-]+/g, "-");
  const problem = isTaken(state, account.login, name)
    ? "name already exists on this account"
    : settingsProblem(account, body) ?? firstValuesProblem(account, body.custom_properties);
  if (problem) return invalid("Repository", problem, { field: "name" }, "Repository creation failed.");
  const files = {
    ...body.auto_init && { "README.md": `# ${name}\n` },
    ...body.license_template && { LICENSE: `The ${body.license_template} license\n` },
    ...body.gitignore_template && { ".gitignore": `# ${body.gitignore_template}\n` },
  };
  const repo = await state.addRepo(account.login, name, {
    files: Object.keys(files).length > 0 ? files : null,
    defaultBranch: account.defaultBranch,
    visibility: visibilityAfter("public", body),
    labels: LABELS,
    properties: body.custom_properties ?? {},
  });
  applySettings(repo, body);
  call.grant.only?.push(name);
  return Response.json(fullRepoShape(call, repo), { status: 201 });
}

/** The copy has the files and none of the history. It is listed before it has them. */
async function generate(call): Promise<Response> {
  const { state, grant, params, body: { name, description = null, ...body } } = call;
  const template = state.find(params.template_owner, params.template_repo)?.repo;
  if (!template?.settings.is_template || !canSee(grant, template)) return notFound();
  const owner = state.account(body.owner ?? grant.user).login;
  if (!isAdmin(grant, owner)) return forbidden();
  if (isTaken(state, owner, name)) return failure(422, "Could not clone: Name already exists on this account");
  if (template.isEmpty) return failure(422, `Could not clone: ${template.fullName} is empty.`);
  const { defaultBranch } = template;
  const visibility = body.private ? "private" : "public";
  const repo = await state.addRepo(owner, name, {
    ...{ defaultBranch, visibility, labels: LABELS, settings: { description }, files: template.files() },
  });
  for (const branch of body.include_all_branches ? template.refs("heads") : []) {
    if (branch !== defaultBranch) await repo.commit(template.files(branch), { branch });
  }
  repo.branchlessReads = state.forkDelayReads;
  grant.only?.push(name);
  return Response.json(fullRepoShape(call, repo), { status: 201 });
}

export const creationRoutes: Routes = {
  "POST /repos/{template_owner}/{template_repo}/generate": generate,

  "POST /orgs/{org}/repos": onOrganization(create),

  "POST /user/repos"(call) {
    const { grant, state } = call;
    if (!grant) return failure(401, "Requires authentication");
    return grant.user && grant.admin !== false ? create(state.user(grant.user), call) : forbidden();
  },

  "POST /repos/{owner}/{repo}/forks": onRepo(async (parent, call) => {
    const { state, grant, body } = call;
    const owner = state.account(body.organization ?? grant.user ?? "")?.login;
    if (!owner) return notFound();
    if (!isAdmin(grant, owner)) return forbidden();
    if (!parent.tip()) return failure(403, "The repository exists, but it contains no Git content.");
    if (parent.visibility !== "public" && !parent.settings.allow_forking) {
      return failure(403, "The repository exists, but forking is disabled.");
    }
    // An account that has a fork already is given that one, whatever name it asked for.
    let fork = state.repos.find((repo) => repo.parent === parent && repo.owner === owner);
    if (!fork) {
      if (body.name && isTaken(state, owner, body.name)) return failure(403, "Name already exists on this account");
      let name = body.name ?? parent.name;
      for (let number = 1; isTaken(state, owner, name); number++) name = `${parent.name}-${number}`;
      const { defaultBranch, visibility, settings: { description, homepage } } = parent;
      const settings = { description, homepage, has_issues: false };
      fork = await state.addFork(parent, owner, name, { defaultBranch, visibility, settings, labels: LABELS });
      if (!body.default_branch_only) parent.refs("heads").forEach((branch) => fork.setTip(branch, parent.tip(branch)));
      fork.unreadyReads = fork.branchlessReads = state.forkDelayReads;
    }
    return Response.json(fullRepoShape(call, fork), { status: 202 });
  }, { open: true, evenArchived: true }),
};
