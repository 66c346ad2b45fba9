import { isAdmin, rank, roleName, ROLES, sourcesOf } from "../access.ts";
import { SETTINGS } from "../defaults.ts";
import { idOf } from "../ids.ts";
import { inheritedRulesets } from "../rulesets.ts";
import { accountNode, teamNode } from "./actors.ts";
import { connection } from "./connection.ts";
import { needAdmin, needRules } from "./guards.ts";
import { protectionRuleNode } from "./protection.ts";
import { rulesetConnection } from "./rulesets.ts";

/** Settings by their GraphQL names. */
export const SETTING_NAMES = {
  description: "description",
  homepageUrl: "homepage",
  isTemplate: "is_template",
  hasIssuesEnabled: "has_issues",
  hasProjectsEnabled: "has_projects",
  hasWikiEnabled: "has_wiki",
  hasDiscussionsEnabled: "has_discussions",
  hasPullRequestsEnabled: "has_pull_requests",
  forkingAllowed: "allow_forking",
  webCommitSignoffRequired: "web_commit_signoff_required",
  allowUpdateBranch: "allow_update_branch",
  mergeCommitTitle: "merge_commit_title",
  mergeCommitMessage: "merge_commit_message",
  squashMergeCommitTitle: "squash_merge_commit_title",
  squashMergeCommitMessage: "squash_merge_commit_message",
  hasVulnerabilityAlertsEnabled: "vulnerability_alerts",
};

// A source's `permission` knows neither triage nor maintain.
const COARSE_ROLES = ["READ", "READ", "WRITE", "WRITE", "ADMIN"];

function collaboratorEdge(account, repo, login: string) {
  const sources = sourcesOf(account, repo, login);
  const sourceNode = (from) => {
    if (from === repo) {
      return { __typename: "Repository", id: `R_${repo.id}`, name: repo.name, nameWithOwner: repo.fullName };
    }
    return from === account ? accountNode(account) : teamNode(from);
  };
  return {
    // The highest from any source, even when only direct collaborators were asked for.
    permission: ROLES[Math.max(...sources.map(({ permission }) => rank(account, permission)))].toUpperCase(),
    permissionSources: account.type === "User" ? null : sources.map(({ from, permission }) => ({
      organization: accountNode(account),
      permission: COARSE_ROLES[rank(account, permission)],
      roleName: from === account ? null : roleName(permission),
      source: sourceNode(from),
    })),
  };
}

function collaborators(viewer, account, repo, args) {
  needAdmin(viewer, repo.owner);
  // The owner of a personal repo is listed among its collaborators.
  const direct = [...account.type === "User" ? [account.login] : [], ...Object.keys(repo.collaborators)];
  const logins = {
    DIRECT: direct,
    OUTSIDE: direct.filter((login) => !account.hasMember(login)),
    ALL: [...new Set([...direct, ...account.owners, ...account.members])]
      .filter((login) => sourcesOf(account, repo, login).length > 0),
  }[args.affiliation ?? "ALL"];
  const user = (login) => accountNode(viewer.state.user(login));
  return connection(logins, args, user, (login) => collaboratorEdge(account, repo, login));
}

/** What a `Repository` says of its settings, rules and people. */
export function administrationFields(viewer, repo) {
  const account = viewer.state.account(repo.owner);
  const settings = Object.entries(SETTING_NAMES).map(([field, key]) => [field, repo.settings[key] ?? SETTINGS[key]]);
  return {
    ...Object.fromEntries(settings),
    pullRequestCreationPolicy: repo.settings.pull_request_creation_policy.toUpperCase(),
    visibility: repo.visibility.toUpperCase(),
    isPrivate: repo.visibility !== "public",
    isArchived: repo.archived,
    isFork: repo.fork,
    forkCount: () => viewer.state.repos.filter(({ parent }) => parent === repo).length,
    viewerCanAdminister: isAdmin(viewer.grant, repo.owner),
    repositoryTopics: (page) => connection(repo.topics, page, (name) => ({ topic: { name } })),
    label: ({ name }) => repo.labels.find((label) => label.name === name) ?? null,
    labels: (page) =>
      connection(repo.labels, page, (label) => ({ id: `LA_${idOf(label)}`, description: null, ...label })),
    collaborators: (args) => collaborators(viewer, account, repo, args),
    rulesets(args) {
      needRules(viewer, repo);
      const inherited = args.includeParents ? inheritedRulesets(account, repo) : [];
      return rulesetConnection(viewer, account, [...inherited, ...repo.rulesets], args);
    },
    branchProtectionRules(page) {
      needRules(viewer, repo);
      // An App may read them without the right to change them. A user who is no admin is shown none.
      const isShown = isAdmin(viewer.grant, repo.owner) || !viewer.grant.user;
      return connection(isShown ? repo.protectionRules : [], page, (rule) => protectionRuleNode(viewer, repo, rule));
    },
  };
}
