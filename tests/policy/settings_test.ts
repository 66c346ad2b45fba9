import assert from "node:assert/strict";
import { REPO_SETTINGS } from "../../src/policy/resources/settings/table.ts";
import { PolicyWorld, ruleset } from "../support/policy.ts";
import { ORG } from "../support/world.ts";

Deno.test("every setting is read, written and then left alone", async () => {
  await using world = await PolicyWorld.having({ open: { files: { a: "a" } }, closed: { visibility: "private" } });
  const [open, closed] = [world.remote("open"), world.remote("closed")];
  const flipped = (repo, names: string) =>
    Object.fromEntries(names.split(" ").map((name) => [name, !repo.settings[name]]));
  const plain = {
    ...flipped(
      open,
      "is_template has_issues has_projects has_wiki has_discussions has_pull_requests web_commit_signoff_required",
    ),
    ...flipped(open, "allow_update_branch private_vulnerability_reporting release_immutability"),
    description: 'Quotes " and émoji 🎉',
    pull_request_creation_policy: "collaborators_only",
    merge_commit_title: "PR_TITLE",
    merge_commit_message: "BLANK",
    squash_merge_commit_title: "PR_TITLE",
    squash_merge_commit_message: "PR_BODY",
  };
  const licensed =
    "advanced_security code_security secret_scanning secret_scanning_push_protection secret_scanning_non_provider_patterns";
  const secure = {
    ...flipped(closed, "allow_forking"),
    ...Object.fromEntries(
      `${licensed} vulnerability_alerts automated_security_fixes`.split(" ").map((name) => [name, true]),
    ),
  };
  const selected = { github_owned_allowed: true, verified_allowed: true, patterns_allowed: ["acme/*"] };
  const actions = {
    enabled: true,
    allowed_actions: "selected",
    sha_pinning_required: true,
    selected_actions: selected,
    workflow_permissions: "write",
    can_approve_pull_requests: true,
    fork_pr_approval: "all_external_contributors",
  };
  const repositories = {
    open: {
      ...plain,
      actions,
      homepage_url: "https://acme.example",
      default_branch: "trunk",
      allow_rebase_merge: false,
      allow_auto_merge: true,
      delete_branch_on_merge: true,
    },
    closed: { ...secure, visibility: "internal", allow_merge_commit: false, allow_squash_merge: false, archived: true },
  };
  const declared = JSON.stringify(repositories);
  assert.deepEqual(REPO_SETTINGS.filter((name) => !declared.includes(`"${name.split(".").at(-1)}"`)), []);

  await world.policy({ repositories }).converge();

  assert.partialDeepStrictEqual(open.settings, { ...plain, homepage: "https://acme.example" });
  assert.partialDeepStrictEqual(closed.settings, secure);
  assert.deepEqual(open.actions, {
    enabled: true,
    allowed_actions: "selected",
    sha_pinning_required: true,
    ...selected,
    default_workflow_permissions: "write",
    can_approve_pull_request_reviews: true,
    approval_policy: "all_external_contributors",
  });
  assert.deepEqual([
    open.defaultBranch,
    open.tip("main"),
    open.mergeMethods.toSorted(),
    open.allowsAutoMerge,
    open.deleteBranchOnMerge,
  ], ["trunk", undefined, ["merge", "squash"], true, true]);
  assert.deepEqual([closed.visibility, closed.mergeMethods, closed.archived], ["internal", ["rebase"], true]);
});

Deno.test("only what changed is sent, and a title never without its message", async () => {
  await using world = await PolicyWorld.having({
    api: { visibility: "private", settings: { allow_forking: false } },
    nulls: { settings: { merge_commit_title: null, merge_commit_message: null } },
    off: { mergeMethods: ["merge"] },
    web: { files: { a: "a" } },
  });
  world.account.enforces = ["allow_forking", "web_commit_signoff_required"];
  await world.remote("web").commit({ b: "b" }, { branch: "develop" });
  world.policy({
    defaults: {
      allow_forking: false,
      web_commit_signoff_required: false,
      merge_commit_title: "MERGE_MESSAGE",
      merge_commit_message: "PR_TITLE",
    },
    repositories: {
      api: { description: "New" },
      nulls: {},
      off: { squash_merge_commit_title: "PR_TITLE" },
      web: { squash_merge_commit_title: "PR_TITLE", default_branch: "develop" },
    },
  });

  assert.deepEqual(await world.converge(), [
    ["PATCH api", { description: "New" }],
    ["PATCH web", { default_branch: "develop" }],
    ["PATCH web", { squash_merge_commit_title: "PR_TITLE", squash_merge_commit_message: "COMMIT_MESSAGES" }],
  ]);
});

Deno.test("one repo's failure stops no other: a write that does not take, a refusal, settings that cannot be", async () => {
  await using world = await PolicyWorld.having({
    deaf: { ignores: ["has_wiki"] },
    fine: {},
    pair: {},
    unlicensed: { visibility: "private" },
    unscanned: { settings: { secret_scanning: false, secret_scanning_push_protection: false } },
  });
  world.account.hasSecurityLicence = false;
  world.remote("unlicensed").settings.secret_scanning = false;
  world.policy({
    defaults: { has_wiki: false },
    repositories: {
      deaf: { archived: true },
      fine: {},
      pair: { merge_commit_message: "BLANK" },
      unlicensed: { secret_scanning: true },
      unscanned: { secret_scanning_push_protection: true },
    },
  });

  const { code, said, failures } = await world.command("apply --yes");

  assert.equal(code, 1);
  assert.match(failures.deaf, /^has_wiki: GitHub accepted it, but it did not take$/);
  assert.match(failures.unlicensed + said.unlicensed, /secret_scanning: GitHub (answered 422|does not offer)/);
  assert.match(said.pair, /cannot be MERGE_MESSAGE and BLANK/);
  assert.match(said.unscanned, /secret_scanning_push_protection needs secret_scanning/);
  assert.deepEqual(["fine", "unlicensed"].map((name) => world.remote(name).settings.has_wiki), [false, false]);
  assert.equal(world.remote("deaf").archived, false, "archiving would have sealed the failure in");
});

Deno.test("archived repos are skipped; one is unarchived first, and archived last", async () => {
  await using world = await PolicyWorld.having({
    attic: { archived: true },
    back: { archived: true },
    kept: { archived: true },
    old: {},
  });
  world.forAll({ archived: false, labels: [{ name: "x" }] }, {
    repositories: { back: {}, kept: { archived: true }, old: { archived: true } },
  });

  const writes = await world.converge();

  assert.deepEqual(writes.map(([route, body]) => [route, body.archived]), [
    ["PATCH back", false],
    ["POST back/labels", undefined],
    ["POST old/labels", undefined],
    ["PATCH old", true],
  ]);
  assert.equal(world.remote("attic").archived, true);
});

Deno.test("topics are lower case, added to those there, and at most 20", async () => {
  const many = Array.from({ length: 20 }, (_, index) => `t${index}`);
  await using world = await PolicyWorld.having({
    api: { topics: ["old"] },
    exact: { topics: ["old"] },
    full: { topics: many },
  });
  world.forAll({ topics: ["Go"] }, { repositories: { exact: { reconcile: { topics: "authoritative" } } } });

  const { code, said } = await world.command("apply --yes");

  assert.deepEqual([code, ...world.github.repos.map(({ topics }) => topics.toSorted())], [
    1,
    ["go", "old"],
    ["go"],
    many.toSorted(),
  ]);
  assert.match(said.full, /more than 20 topics/);
});

Deno.test("what a token may not read is unknown, and is never planned", async () => {
  await using world = await PolicyWorld.having({ api: { teams: {}, hooks: [] } });
  world.account.addTeam("platform");
  world.remote("api").addRuleset(
    ruleset("main", undefined, {
      bypass_actors: [{ actor_type: "RepositoryRole", actor_id: 5, bypass_mode: "always" }],
    }),
  );
  world.forAll({
    has_wiki: false,
    secret_scanning: true,
    actions: { workflow_permissions: "read" },
    teams: { platform: "push" },
    collaborators: { octocat: "push" },
    webhooks: [{ url: "https://ci.example/", events: ["push"] }],
    rulesets: [ruleset("main")],
    branch_protection: [{ pattern: "main" }],
  });
  const GITHUB_TOKEN = world.github.issueToken({ user: "octocat", owners: [ORG], scopes: ["repo"], admin: false });

  const { code, changes, document } = await world.command("plan --ci", { GITHUB_TOKEN });

  assert.deepEqual([code, changes], [1, { api: ["update settings has_wiki"] }]);
  assert.deepEqual(document.subjects[0].gaps.map(({ what }) => what).sort(), [
    "actions.workflow_permissions",
    "branch_protection",
    "collaborators",
    "ruleset main",
    "secret_scanning",
    "teams",
    "webhooks",
  ]);
});
