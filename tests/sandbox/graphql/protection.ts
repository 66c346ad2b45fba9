import { Buffer } from "node:buffer";
import { rank, sourcesOf } from "../access.ts";
import { PROTECTION_RULE } from "../defaults.ts";
import { holds, notAccessible } from "../permissions.ts";
import { accountNode, appNode, teamNode } from "./actors.ts";
import { connection, Refusal } from "./connection.ts";
import { needRules, repoOf, unresolved, writable } from "./guards.ts";

/** Each list of allowances, by the input that sets it. */
const ALLOWANCES = {
  pushActorIds: "pushAllowances",
  bypassPullRequestActorIds: "bypassPullRequestAllowances",
  bypassForcePushActorIds: "bypassForcePushAllowances",
  reviewDismissalActorIds: "reviewDismissalAllowances",
};

function actorNode({ state, grant }, account, one) {
  if (typeof one === "string") {
    if (!holds(grant, "members=read")) throw new Refusal("FORBIDDEN", notAccessible(grant));
    return teamNode(account.addTeam(one));
  }
  return one.user ? accountNode(state.user(one.user)) : appNode(state, account, one.app);
}

export function actorById(viewer, nodeId: string) {
  const { state } = viewer;
  const isIn = ({ id }) => id === Number(nodeId.slice(2));
  const account = state.accounts.find(({ teams, installations }) => [...teams, ...installations].some(isIn));
  const owner = account ?? state.accounts[0];
  return actorNode(viewer, owner, allowanceOf(state, owner, nodeId));
}

export function protectionRuleNode(viewer, repo, stored) {
  const { state } = viewer;
  const rule = { ...PROTECTION_RULE, ...stored };
  const account = state.account(repo.owner);
  const allowances = Object.values(ALLOWANCES)
    .map((
      key,
    ) => [key, (page) => connection(rule[key], page, (one) => ({ actor: () => actorNode(viewer, account, one) }))]);
  return {
    __typename: "BranchProtectionRule",
    ...rule,
    ...Object.fromEntries(allowances),
    requiredStatusChecks: () =>
      rule.requiredStatusCheckContexts.map((context) => {
        const id = rule.requiredStatusChecks?.find((check) => check.context === context)?.app?.databaseId;
        return { context, app: () => id ? appNode(state, account, id) : null };
      }),
  };
}

function ruleAndRepo(viewer, id: string) {
  const ruleIn = (repo) => repo.protectionRules.find((rule) => rule.id === id);
  const repo = repoOf(viewer, id, ruleIn);
  return [repo, ruleIn(repo)];
}

export function protectionRuleById(viewer, id: string) {
  if (!holds(viewer.grant, "administration=read")) throw new Refusal("FORBIDDEN", notAccessible(viewer.grant));
  return protectionRuleNode(viewer, ...ruleAndRepo(viewer, id));
}

function allowanceOf(state, account, nodeId: string) {
  // GitHub still takes an id in its older form.
  const older = /^0\d:(App|Team|User)(\d+)$/.exec(Buffer.from(nodeId, "base64").toString());
  const [kind, id] = older ? [older[1][0], Number(older[2])] : [nodeId[0], Number(nodeId.slice(2))];
  const team = kind === "T" && account.teams.find((one) => one.id === id);
  const user = kind === "U" && state.accounts.find((one) => one.id === id);
  const isApp = kind === "A" && id && !account.installations.some((one) => one.id === id && one.isDeleted);
  return team ? team.slug : user ? { user: user.login } : isApp ? { app: id } : unresolved(nodeId);
}

function mayWrite(state, repo, actor): boolean {
  const account = state.account(repo.owner);
  if (actor.app) return [...state.publicApps, ...account.installations].some(({ id }) => id === actor.app);
  const permissions = actor.user
    ? sourcesOf(account, repo, actor.user).map(({ permission }) => permission)
    : [repo.teams[actor] ?? account.team(actor).orgWide ?? "none"];
  return permissions.some((permission) => rank(account, permission) >= rank(account, "push"));
}

/** One who may not write to the repo is dropped in silence. */
function allowancesOf(state, repo, ids: string[]) {
  if (ids.length > 0 && state.account(repo.owner).type === "User") {
    throw new Refusal("UNPROCESSABLE", "Only organization repositories can have users and team restrictions");
  }
  return ids.map((id) => allowanceOf(state, state.account(repo.owner), id)).filter((actor) =>
    mayWrite(state, repo, actor)
  );
}

/** A rule after a mutation's input. What the input leaves out stays as it was. */
function changed({ state }, repo, current, input) {
  const rule = { ...current };
  for (const [key, value] of Object.entries(input).filter(([, value]) => value !== null)) {
    if (key in ALLOWANCES) rule[ALLOWANCES[key]] = allowancesOf(state, repo, value);
    else if (key === "pattern" || key in PROTECTION_RULE) rule[key] = value;
  }
  if (input.requiredStatusChecks) {
    rule.requiredStatusCheckContexts = input.requiredStatusChecks.map(({ context }) => context);
    rule.requiredStatusChecks = input.requiredStatusChecks.map(({ context, appId }) => ({
      context,
      app: appId && appId !== "any" ? { databaseId: allowanceOf(state, state.account(repo.owner), appId).app } : null,
    }));
  } else if (input.requiredStatusCheckContexts && rule.requiredStatusChecks) rule.requiredStatusChecks = [];
  if (repo.protectionRules.some((other) => other !== current && other.pattern === rule.pattern)) {
    throw new Refusal("UNPROCESSABLE", `Name already protected: ${rule.pattern}`);
  }
  if (rule.requiredApprovingReviewCount > 6) {
    throw new Refusal("UNPROCESSABLE", "Required approving review count must be less than or equal to 6");
  }
  // Details are dropped in silence while the switch above them is off.
  if (rule.requiresApprovingReviews) rule.requiredApprovingReviewCount ??= 1;
  else {
    rule.requiredApprovingReviewCount = null;
    rule.dismissesStaleReviews = rule.requiresCodeOwnerReviews = rule.requireLastPushApproval = false;
    rule.restrictsReviewDismissals = false;
    rule.bypassPullRequestAllowances = [];
  }
  if (!rule.restrictsReviewDismissals) rule.reviewDismissalAllowances = [];
  if (!rule.requiresDeployments) rule.requiredDeploymentEnvironments = [];
  if (rule.allowsForcePushes) rule.bypassForcePushAllowances = [];
  if (!rule.requiresStatusChecks) rule.requiredStatusCheckContexts = [];
  if (!rule.restrictsPushes) rule.pushAllowances = [];
  return rule;
}

export function protectionMutations(viewer) {
  const allowed = (repo) => {
    needRules(viewer, writable(viewer, repo));
    return repo;
  };
  const find = ({ branchProtectionRuleId: id }) => {
    const [repo, rule] = ruleAndRepo(viewer, id);
    return [allowed(repo), rule];
  };
  const done = (repo, rule) => ({
    clientMutationId: null,
    branchProtectionRule: protectionRuleNode(viewer, repo, rule),
  });
  return {
    createBranchProtectionRule({ input }) {
      const repo = allowed(repoOf(viewer, input.repositoryId));
      return done(repo, repo.addProtectionRule(changed(viewer, repo, PROTECTION_RULE, input)));
    },

    updateBranchProtectionRule({ input }) {
      const [repo, rule] = find(input);
      return done(repo, Object.assign(rule, changed(viewer, repo, rule, input)));
    },

    deleteBranchProtectionRule({ input }) {
      const [repo, rule] = find(input);
      repo.protectionRules = repo.protectionRules.filter((other) => other !== rule);
      return { clientMutationId: null };
    },
  };
}
