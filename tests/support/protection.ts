// A repo with classic protection rules, and those who can be named in their lists.
import { PolicyWorld } from "./policy.ts";

export const REVIEWED = { requiresApprovingReviews: true, requiredApprovingReviewCount: 1 };
export const LISTED = {
  pattern: "main",
  ...REVIEWED,
  restrictsPushes: true,
  pushAllowances: ["core", { app: 77 }],
  bypassPullRequestAllowances: [{ user: "ann" }],
  bypassForcePushAllowances: ["core"],
  restrictsReviewDismissals: true,
  reviewDismissalAllowances: [{ user: "ann" }],
  requiresDeployments: true,
  requiredDeploymentEnvironments: ["qa"],
};

/** The team core, the user ann and the private app bot may write to the repo. The team docs may not. */
export async function worldWith(...protectionRules: object[]) {
  const api = { protectionRules, teams: { core: "push", docs: "pull" }, collaborators: { ann: "push" } };
  const world = await PolicyWorld.having({ api });
  world.account.installations.push({ id: 77, slug: "bot" });
  return world;
}

export const declaring = (world: PolicyWorld, ...rules: object[]) =>
  world.forAll({ branch_protection: rules.map((rule) => ({ pattern: "main", ...rule })) });
export const ruleIn = (world: PolicyWorld) => world.remote("api").protectionRules[0];
export const blindToTeams = (world: PolicyWorld) => ({
  GITHUB_TOKEN: world.github.issueToken({ owners: ["acme"], permissions: { administration: "write" } }),
});

export function failQueries(world: PolicyWorld, text: string) {
  const down = { data: null, errors: [{ type: "SERVICE_UNAVAILABLE", message: "Down" }] };
  world.github.inject("api", /graphql/, ({ body }, serve) => body.query.includes(text) ? Response.json(down) : serve());
}
