import { UPGRADE_ORGANIZATION, viewerPermission } from "../access.ts";
import type { Account } from "../account.ts";
import { type HostedPull, TEST_MERGE } from "../hosted_pull.ts";
import type { HostedRepo } from "../hosted_repo.ts";
import { LONG_AGO } from "../rest/shapes.ts";
import { refusalOf } from "../odd_repos.ts";
import { canSee, type Grant, type State } from "../state.ts";
import { accountNode } from "./actors.ts";
import { administrationFields } from "./administration.ts";
import { checkFields } from "./checks.ts";
import { actor, connection, Refusal } from "./connection.ts";
import { needAdmin, repoOf } from "./guards.ts";
import { keyAndMilestoneFields } from "./keys_and_milestones.ts";
import { objectNode, storedCommitNode } from "./objects.ts";
import { actorById, protectionRuleById } from "./protection.ts";
import { ruleFields } from "./rules.ts";
import { rulesetConnection, rulesetNode } from "./rulesets.ts";
import { teamFields } from "./teams.ts";
import { membersWithRole, userByLogin } from "./users.ts";

/** One request: who asks, and how much of the costly work it has caused. */
export interface Viewer {
  state: State;
  origin: string;
  grant: Grant;
  mergeStatesRead: number;
  /** Run once the answer is complete. */
  afterwards: Array<() => void>;
}

const loginOf = ({ grant }: Viewer) => grant.user ?? "sandbox-app[bot]";

function inStates(pulls: HostedPull[], { states, baseRefName, headRefName, orderBy }) {
  return (orderBy?.direction === "DESC" ? pulls.toReversed() : pulls).filter(({ state, base, branch }) =>
    (states?.includes(state) ?? true) && (baseRefName ?? base) === base && (headRefName ?? branch) === branch
  );
}

export function repositoryNode(viewer: Viewer, repo: HostedRepo) {
  const pullAt = (pull: HostedPull) => pullNode(viewer, pull);
  return {
    __typename: "Repository",
    hosted: repo,
    id: `R_${repo.id}`,
    databaseId: repo.id,
    name: repo.name,
    nameWithOwner: repo.fullName,
    url: `${viewer.origin}/${repo.fullName}`,
    viewerPermission: viewerPermission(viewer.grant, repo),
    owner: () => accountNode(viewer.state.account(repo.owner)),
    parent: () => repo.parent ? repositoryNode(viewer, repo.parent) : null,
    ...administrationFields(viewer, repo),
    ...keyAndMilestoneFields(viewer, repo),
    mergeCommitAllowed: repo.mergeMethods.includes("merge"),
    squashMergeAllowed: repo.mergeMethods.includes("squash"),
    rebaseMergeAllowed: repo.mergeMethods.includes("rebase"),
    autoMergeAllowed: repo.allowsAutoMerge,
    deleteBranchOnMerge: repo.deleteBranchOnMerge,
    defaultBranchRef: () => repo.branchlessReads-- > 0 ? null : refNode(viewer, repo, repo.defaultBranch),
    ref: ({ qualifiedName }) => refNode(viewer, repo, qualifiedName.replace("refs/heads/", "")),
    isEmpty: () => repo.isEmpty,
    object: ({ expression, oid }) => objectNode(viewer, repo, expression ?? oid, pullAt),
    refs(args) {
      const folder = args.refPrefix.replace(/^refs\/|\/$/g, "");
      return connection(repo.refs(folder), args, (name) => folder === "heads" ? refNode(viewer, repo, name) : { name });
    },
    releases: (page) => connection(repo.releases, page, (tagName) => ({ tagName })),
    pullRequests: (args) => connection(inStates(repo.pulls, args), args, pullAt),
    pullRequest({ number }) {
      if (repo.pulls[number - 1]) return pullAt(repo.pulls[number - 1]);
      throw new Refusal("NOT_FOUND", `Could not resolve to a PullRequest with the number of ${number}.`);
    },
  };
}

function refNode(viewer: Viewer, repo: HostedRepo, name: string) {
  const oid = repo.tip(name);
  if (!oid) return null;
  const fromHere = () =>
    viewer.state.repos.flatMap(({ pulls }) => pulls).filter((pull) => pull.headRepo === repo && pull.branch === name);
  const commitAt = (commit: string) => commitNode(viewer, repo, commit);
  return {
    name,
    target: commitAt(oid),
    ...ruleFields(viewer, repo, name),
    associatedPullRequests: (args) => connection(inStates(fromHere(), args), args, (pull) => pullNode(viewer, pull)),
    compare({ headRef }) {
      const head = repo.objectAt(headRef)?.oid;
      if (head) {
        const [ours, theirs] = [repo.objects.ancestors(oid), repo.objects.ancestors(head)];
        const ahead = [...theirs.difference(ours)].reverse();
        return {
          aheadBy: ahead.length,
          behindBy: ours.difference(theirs).size,
          commits: (page) => connection(asListed(ahead), page, commitAt),
        };
      }
      const pull = repo.pulls[Number(/^refs\/pull\/(\d+)\/head$/.exec(headRef)?.[1]) - 1];
      if (pull?.base !== name) throw new Refusal("NOT_FOUND", `Could not resolve head ref '${headRef}'.`);
      return { behindBy: pull.history.behindBy };
    },
  };
}

function commitNode(viewer: Viewer, repo: HostedRepo, oid: string) {
  return storedCommitNode(repo, oid, (pull) => pullNode(viewer, pull));
}

/**
 * GitHub promises no order for a list of commits. After a change of base, a pull request has been seen to list its head
 * first and then the rest from the oldest on. Every list here is like that, so neither end is what it seems.
 */
function asListed<Commit>(oldestFirst: Commit[]): Commit[] {
  return [...oldestFirst.slice(-1), ...oldestFirst.slice(0, -1)];
}

function pullNode(viewer: Viewer, pull: HostedPull) {
  const { repo } = pull;
  const url = `${viewer.origin}/${repo.fullName}/pull/${pull.number}`;
  const review = ({ author, state, commit }) => ({ author: actor(author), state, commit: { oid: commit } });
  const isUnknown = pull.state !== "OPEN" || pull.unknownReads > 0;
  return {
    __typename: "PullRequest",
    hosted: repo,
    id: pull.id,
    number: pull.number,
    url,
    title: pull.title,
    body: pull.body,
    state: pull.state,
    author: actor(pull.author),
    isDraft: pull.isDraft,
    isCrossRepository: pull.headRepo !== repo,
    createdAt: LONG_AGO,
    updatedAt: LONG_AGO,
    closedAt: pull.closedAt ?? null,
    reactionGroups: ["THUMBS_UP", "HEART"].map((content) => ({
      content,
      reactors: { totalCount: pull.reactions[content] ?? 0 },
    })),
    baseRefName: pull.base,
    headRefName: pull.branch,
    headRefOid: () => pull.head,
    repository: () => repositoryNode(viewer, repo),
    headRepository: () => viewer.state.repos.includes(pull.headRepo) ? repositoryNode(viewer, pull.headRepo) : null,
    headRepositoryOwner: () => accountNode(viewer.state.account(pull.headRepo.owner)),
    baseRef: () => refNode(viewer, repo, pull.base),
    mergeable: () => isUnknown ? "UNKNOWN" : pull.mergedTree ? "MERGEABLE" : "CONFLICTING",
    mergeStateStatus() {
      viewer.mergeStatesRead++;
      pull.unknownReads = Math.max(0, pull.unknownReads - 1);
      return isUnknown ? "UNKNOWN" : pull.mergeState;
    },
    // A ruleset's demand for reviews does not show here.
    reviewDecision: () =>
      pull.protection.by !== "classic" || !pull.protection.approvals
        ? null
        : pull.lacksApprovals
        ? "REVIEW_REQUIRED"
        : "APPROVED",
    viewerDidAuthor: pull.author === loginOf(viewer),
    viewerLatestReview: () =>
      pull.latestReviews.filter(({ author }) => author === loginOf(viewer)).map(review)[0] ?? null,
    latestOpinionatedReviews: (page) => connection(pull.latestReviews, page, review),
    isMergeQueueEnabled: !!pull.protection.queue,
    isInMergeQueue: pull.isQueued,
    autoMergeRequest: pull.autoMerge ? { enabledAt: LONG_AGO } : null,
    comments: (page) =>
      connection(
        pull.comments,
        page,
        (comment) => ({ ...comment, viewerDidAuthor: comment.author === loginOf(viewer) }),
      ),
    commits: (page) =>
      connection(asListed(pull.history.commits), page, ({ oid }) => ({ commit: commitNode(viewer, repo, oid) })),
    potentialMergeCommit: () => isUnknown || !pull.mergedTree ? null : checkFields(() => pull, TEST_MERGE),
    files: (page) => connection(pull.files, page, (path) => ({ path })),
    reviewThreads: (page) =>
      connection(pull.threads, page, ({ author, body, isResolved = false }) => ({
        isResolved,
        path: "README.md",
        comments: (inner) => connection([{ author: actor(author), body, url: `${url}#discussion` }], inner),
      })),
  };
}

function organizationNode(viewer: Viewer, account: Account) {
  return {
    ...accountNode(account),
    ...teamFields(viewer, account, (repo) => repositoryNode(viewer, repo)),
    membersWithRole: (page) => membersWithRole(viewer, account, page),
    rulesets(args) {
      needAdmin(viewer, account.login);
      if (account.plan === "free") throw new Refusal("FORBIDDEN", UPGRADE_ORGANIZATION);
      return rulesetConnection(viewer, account, account.rulesets, args);
    },
    repositories(page) {
      const repos = viewer.state.repos.filter((repo) => repo.owner === account.login && canSee(viewer.grant, repo));
      return connection(repos, page, (repo) => repositoryNode(viewer, repo));
    },
  };
}

function rulesetById(viewer: Viewer, id: string) {
  const heldBy = ({ rulesets }) => rulesets.find((ruleset) => `RRS_${ruleset.id}` === id);
  const account = viewer.state.accounts.find(heldBy);
  if (account) return rulesetNode(viewer, account, heldBy(account));
  const repo = repoOf(viewer, id, heldBy);
  return rulesetNode(viewer, viewer.state.account(repo.owner), heldBy(repo));
}

export function findPull({ state, grant }: Viewer, id: string): HostedPull {
  const [, repoId, number] = /PR_(\d+)_(\d+)/.exec(id) ?? [];
  const repo = state.repos.find((one) => one.id === Number(repoId));
  const pull = repo && canSee(grant, repo) ? repo.pulls[Number(number) - 1] : undefined;
  if (pull) return pull;
  throw new Refusal("NOT_FOUND", `Could not resolve to a node with the global id of '${id}'`);
}

export function queryRoot(viewer: Viewer) {
  return {
    user: ({ login }) => userByLogin(viewer.state, login),
    repository({ owner, name }) {
      const repo = viewer.state.find(owner, name)?.repo;
      const refusal = repo && refusalOf(repo, viewer.grant);
      if (refusal) throw new Refusal(refusal.status === 404 ? "NOT_FOUND" : "FORBIDDEN", refusal.message);
      if (repo && canSee(viewer.grant, repo) && repo.answers()) return repositoryNode(viewer, repo);
      throw new Refusal("NOT_FOUND", `Could not resolve to a Repository with the name '${owner}/${name}'.`);
    },
    organization({ login }) {
      const account = viewer.state.account(login);
      if (account?.type === "Organization") return organizationNode(viewer, account);
      throw new Refusal("NOT_FOUND", `Could not resolve to an Organization with the login of '${login}'.`);
    },
    async node({ id }) {
      if (id.startsWith("R_")) return repositoryNode(viewer, repoOf(viewer, id));
      if (id.startsWith("RRS_")) return rulesetById(viewer, id);
      if (id.startsWith("BPR_")) return protectionRuleById(viewer, id);
      if (/^[ATU]_/.test(id)) return actorById(viewer, id);
      if (id.startsWith("C_")) {
        const [, repoId, oid] = id.split("_");
        return commitNode(viewer, repoOf(viewer, id, (repo) => repo.id === Number(repoId)), oid);
      }
      const pull = findPull(viewer, id);
      await pull.onRead?.();
      const node = pullNode(viewer, pull);
      viewer.afterwards.push(() => {
        // An accepted update is not there yet at the next read.
        pull.pendingUpdate?.();
        pull.pendingUpdate = undefined;
      });
      return node;
    },
  };
}
