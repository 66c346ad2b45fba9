import { ARCHIVED } from "../access.ts";
import type { Account } from "../account.ts";
import type { HostedRepo } from "../hosted_repo.ts";
import { onRepo } from "./guards.ts";
import { failure, invalid, type Routes } from "./route.ts";
import { fullRepoShape, MERGE_METHODS } from "./shapes.ts";

const VALID_PAIRS = {
  squash: ["PR_TITLE PR_BODY", "PR_TITLE BLANK", "PR_TITLE COMMIT_MESSAGES", "COMMIT_OR_PR_TITLE COMMIT_MESSAGES"],
  merge: ["PR_TITLE PR_BODY", "PR_TITLE BLANK", "MERGE_MESSAGE PR_TITLE"],
};
const OWN_FIELDS = { allow_auto_merge: "allowsAutoMerge", delete_branch_on_merge: "deleteBranchOnMerge" };

export function visibilityAfter(current: string, body): string {
  return body.visibility ?? (body.private === undefined ? current : body.private ? "private" : "public");
}

function methodsAfter(current: string[], body): string[] {
  return Object.keys(MERGE_METHODS).filter((method) => body[MERGE_METHODS[method]] ?? current.includes(method));
}

/** What is wrong with the part of a body that creating and updating a repo share. */
export function settingsProblem(account: Account, body, methods = Object.keys(MERGE_METHODS)): string | undefined {
  if (body.visibility === "internal" && account.plan !== "enterprise") {
    return "Only organizations associated with an enterprise can set visibility to internal";
  }
  if (body.description?.length > 350) return "description cannot be more than 350 characters";
  if (/\p{Cc}/u.test(body.description ?? "")) return "description control characters are not allowed";
  const allowed = methodsAfter(methods, body);
  if (allowed.length === 0) return "Sorry, you need to allow at least one merge strategy. (no_merge_method)";
  for (const [method, prefix] of [["squash", "squash_merge_commit"], ["merge", "merge_commit"]]) {
    const pair = [body[`${prefix}_title`], body[`${prefix}_message`]];
    if (!pair.some(Boolean)) continue;
    if (!allowed.includes(method)) {
      return `Sorry, you need to allow the ${method} strategy to set its title and message.`;
    }
    if (!VALID_PAIRS[method].includes(pair.join(" "))) {
      return `Sorry, invalid setting combination. (invalid_${prefix}_setting_combo)`;
    }
  }
  return undefined;
}

function securityProblem(account: Account, repo: HostedRepo, changes, isPublic: boolean): string | undefined {
  if (isPublic && "advanced_security" in changes) return "Advanced security is always available for public repos.";
  if (!isPublic && !account.hasSecurityLicence && Object.values(changes).includes(true)) {
    return "Secret scanning is not available for this repository.";
  }
  const needsScanning = changes.secret_scanning_push_protection || changes.secret_scanning_non_provider_patterns;
  if (needsScanning && !(changes.secret_scanning ?? repo.settings.secret_scanning)) {
    return "Secret scanning must be enabled first.";
  }
  return undefined;
}

export function applySettings(repo: HostedRepo, changes) {
  repo.mergeMethods = methodsAfter(repo.mergeMethods, changes);
  repo.visibility = visibilityAfter(repo.visibility, changes);
  for (const [key, value] of Object.entries(changes)) {
    if (key in OWN_FIELDS) repo[OWN_FIELDS[key]] = value;
    else if (key in repo.settings) repo.settings[key] = key === "description" ? value || null : value;
  }
  if (changes.secret_scanning === false) repo.settings.secret_scanning_push_protection = false;
}

export const settingsRoutes: Routes = {
  "PATCH /repos/{owner}/{repo}": onRepo((repo, call) => {
    const { account, state, body: { security_and_analysis, ...body } } = call;
    const keys = [...Object.keys(call.body), ...Object.keys(security_and_analysis ?? {})];
    if (repo.archived && (body.archived !== false || keys.length > 1)) return failure(403, ARCHIVED);
    const enforced = keys.find((key) => account.enforces.includes(key));
    if (enforced) return failure(422, `${enforced} is enforced by the organization and cannot be changed`);

    const security = Object.fromEntries(
      Object.entries(security_and_analysis ?? {}).map(([key, { status }]) => [key, status === "enabled"]),
    );
    const isPublic = visibilityAfter(repo.visibility, body) === "public";
    const problem = settingsProblem(account, body, repo.mergeMethods);
    if (problem) return invalid("Repository", problem);
    const refusal = securityProblem(account, repo, security, isPublic);
    if (refusal) return failure(422, refusal);
    const changesForking = (body.allow_forking ?? repo.settings.allow_forking) !== repo.settings.allow_forking;
    if (changesForking && (isPublic || account.type === "User")) {
      return failure(422, "Allow forks can only be changed on org-owned private repositories");
    }
    if (body.default_branch && !repo.tip(body.default_branch)) {
      return invalid("Repository", `The branch ${body.default_branch} was not found.`);
    }
    const namesake = body.name && state.find(repo.owner, body.name);
    if (namesake && !namesake.moved && namesake.repo !== repo) {
      return invalid("Repository", "name already exists on this account");
    }

    const changes = { ...body, ...!repo.ignores.includes("security_and_analysis") && security };
    for (const key of repo.ignores) delete changes[key];
    applySettings(repo, changes);
    repo.archived = changes.archived ?? repo.archived;
    if (changes.default_branch) repo.setDefaultBranch(changes.default_branch);
    if (changes.name && changes.name !== repo.name) state.move(repo, repo.owner, changes.name);
    return Response.json(fullRepoShape(call, repo));
  }, { evenArchived: true }),

  "PUT /repos/{owner}/{repo}/topics": onRepo((repo, { body }) => {
    const names = [...new Set(body.names.map((name) => name.toLowerCase()))];
    if (names.length > 20) return invalid("Repository", "A repository cannot have more than 20 topics.");
    if (!names.every((name) => /^[a-z0-9][a-z0-9-]{0,49}$/.test(name))) {
      return invalid("Repository", "Topics must start with a lowercase letter or number, and can include hyphens.");
    }
    repo.topics = names;
    return Response.json({ names });
  }),
};
