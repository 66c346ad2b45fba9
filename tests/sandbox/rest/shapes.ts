// GitHub's answers at their full size, since reading them is part of what the benchmark measures.
import type { HostedRepo } from "../hosted_repo.ts";
import type { Account } from "../state.ts";
import type { Call } from "./route.ts";

export const LONG_AGO = "2024-01-01T00:00:00Z";

const ACCOUNT_LINKS = "followers following gists starred subscriptions organizations repos events received_events";
const REPO_LINKS = "archive assignees blobs branches collaborators comments commits compare contents contributors " +
  "deployments downloads events forks git_commits git_refs git_tags hooks issue_comment issue_events issues keys " +
  "labels languages merges milestones notifications pulls releases stargazers statuses subscribers subscription " +
  "tags teams trees";

function links(names: string, url: string) {
  return Object.fromEntries(names.split(" ").map((name) => [`${name}_url`, `${url}/${name}`]));
}

export function accountShape({ origin }: Call, { id, login, type }: Account) {
  const url = `${origin}/api/v3/users/${login}`;
  return {
    id,
    login,
    type,
    url,
    node_id: `U_${id}`,
    avatar_url: `${origin}/avatars/u/${id}`,
    gravatar_id: "",
    html_url: `${origin}/${login}`,
    site_admin: false,
    ...links(ACCOUNT_LINKS, url),
  };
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
    description: null,
    fork: repo.fork,
    archived: repo.archived,
    disabled: false,
    default_branch: repo.defaultBranch,
    language: repo.language,
    topics: repo.topics,
    url,
    html_url: `${origin}/${repo.fullName}`,
    clone_url: `${origin}/${repo.fullName}.git`,
    ssh_url: `git@${hostname}:${repo.fullName}.git`,
    git_url: `git://${hostname}/${repo.fullName}.git`,
    svn_url: `${origin}/${repo.fullName}`,
    mirror_url: null,
    homepage: null,
    license: null,
    has_issues: true,
    has_projects: true,
    has_wiki: true,
    has_pages: false,
    has_downloads: true,
    has_discussions: false,
    created_at: LONG_AGO,
    updated_at: LONG_AGO,
    // Never moves, so nothing can come to rely on it.
    pushed_at: LONG_AGO,
    ...Object.fromEntries(counts.split(" ").map((name) => [name, 0])),
    ...links(REPO_LINKS, url),
  };
}
