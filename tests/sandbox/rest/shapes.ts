// GitHub's answers at their full size, since reading them is part of what the benchmark measures.
import { administers, canPush } from "../access.ts";
import type { Account } from "../account.ts";
import type { HostedRepo } from "../hosted_repo.ts";
import type { Call } from "./route.ts";

export const LONG_AGO = "2024-01-01T00:00:00Z";

export const MERGE_METHODS = {
  merge: "allow_merge_commit",
  squash: "allow_squash_merge",
  rebase: "allow_rebase_merge",
};

const LISTED_SETTINGS = "description homepage is_template has_issues has_projects has_wiki has_discussions " +
  "has_pull_requests pull_request_creation_policy allow_forking web_commit_signoff_required";
const MERGE_SETTINGS = "allow_update_branch merge_commit_title merge_commit_message squash_merge_commit_title " +
  "squash_merge_commit_message";
const ACCOUNT_LINKS = "followers following gists starred subscriptions organizations repos events received_events";
const REPO_LINKS = "archive assignees blobs branches collaborators comments commits compare contents contributors " +
  "deployments downloads events forks git_commits git_refs git_tags hooks issue_comment issue_events issues keys " +
  "labels languages merges milestones notifications pulls releases stargazers statuses subscribers subscription " +
  "tags teams trees";

function links(names: string, url: string) {
  return Object.fromEntries(names.split(" ").map((name) => [`${name}_url`, `${url}/${name}`]));
}

function settings(names: string, repo: HostedRepo) {
  return Object.fromEntries(names.split(" ").map((name) => [name, repo.settings[name]]));
}

export function accountShape({ origin }: Call, { id, login, type }: Account) {
  const url = `${origin}/api/v3/users/${login}`;
  return {
    id,
    login,
    type,
    url,
    node_id: `${type[0]}_${id}`,
    avatar_url: `${origin}/avatars/u/${id}`,
    gravatar_id: "",
    html_url: `${origin}/${login}`,
    site_admin: false,
    ...links(ACCOUNT_LINKS, url),
  };
}

export function profileShape(call: Call, account: Account) {
  const profile = { name: null, company: null, blog: null, location: null, email: null, hireable: null, bio: null };
  const counts = { public_repos: 0, public_gists: 0, followers: 0, following: 0 };
  return { ...accountShape(call, account), ...profile, ...counts, created_at: LONG_AGO, updated_at: LONG_AGO };
}

export function repoShape(call: Call, repo: HostedRepo) {
  const { origin, state } = call;
  const { hostname } = new URL(origin);
  const url = `${origin}/api/v3/repos/${repo.fullName}`;
  const counts = "forks forks_count open_issues open_issues_count size stargazers_count watchers watchers_count";
  return {
    id: repo.id,
    node_id: `R_${repo.id}`,
    name: repo.name,
    full_name: repo.fullName,
    owner: accountShape(call, state.account(repo.owner)!),
    private: repo.visibility !== "public",
    visibility: repo.visibility,
    fork: repo.fork,
    archived: repo.archived,
    disabled: !!repo.odd.disabled,
    default_branch: repo.defaultBranch,
    language: repo.language,
    topics: repo.topics,
    url,
    html_url: `${origin}/${repo.fullName}`,
    clone_url: `${origin}/${repo.fullName}.git`,
    ssh_url: `git@${hostname}:${repo.fullName}.git`,
    git_url: `git://${hostname}/${repo.fullName}.git`,
    svn_url: `${origin}/${repo.fullName}`,
    mirror_url: repo.odd.mirrorUrl ?? null,
    license: null,
    has_pages: !!repo.pages,
    has_downloads: true,
    ...settings(LISTED_SETTINGS, repo),
    created_at: LONG_AGO,
    updated_at: LONG_AGO,
    // Never moves, so nothing can come to rely on it.
    pushed_at: LONG_AGO,
    ...Object.fromEntries(counts.split(" ").map((name) => [name, 0])),
    ...links(REPO_LINKS, url),
  };
}

/** Only an admin is shown it. */
export function securityShape({ grant }: Call, { owner, visibility, settings }: HostedRepo) {
  if (!administers(grant, owner, "read")) return {};
  const status = (key: string) => ({ status: settings[key] ? "enabled" : "disabled" });
  return {
    security_and_analysis: {
      ...visibility !== "public" && { advanced_security: status("advanced_security") },
      code_security: status("code_security"),
      dependabot_security_updates: status("automated_security_fixes"),
      secret_scanning: status("secret_scanning"),
      secret_scanning_push_protection: status("secret_scanning_push_protection"),
      secret_scanning_non_provider_patterns: status("secret_scanning_non_provider_patterns"),
    },
  };
}

/** One repo on its own. Its merge options are in no list, and are shown only to those who may push. */
export function fullRepoShape(call: Call, repo: HostedRepo) {
  const mayPush = canPush(call.grant, repo);
  const methods = Object.entries(MERGE_METHODS).map(([method, key]) => [key, repo.mergeMethods.includes(method)]);
  return {
    ...repoShape(call, repo),
    ...securityShape(call, repo),
    ...mayPush && {
      ...Object.fromEntries(methods),
      ...settings(MERGE_SETTINGS, repo),
      allow_auto_merge: repo.allowsAutoMerge,
      delete_branch_on_merge: repo.deleteBranchOnMerge,
    },
    ...repo.parent && { parent: repoShape(call, repo.parent) },
    network_count: 0,
    subscribers_count: 0,
  };
}
