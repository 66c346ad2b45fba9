import assert from "node:assert/strict";
import { actAsOldServer } from "../sandbox/old_server.ts";
import { ON_DEFAULT, PolicyWorld, reviews, ruleset } from "../support/policy.ts";

const FILES = { files: { a: "a" } };
const [MAINTAIN, WRITE, ADMIN] = [2, 4, 5].map((actor_id) => ({ actor_type: "RepositoryRole", actor_id }));
const [CORE, BOT, KEYS] = [["Team", 7], ["Integration", 77], ["DeployKey", null]].map(([actor_type, actor_id]) => ({
  actor_type,
  actor_id,
}));
const [DOCS, RELEASER] = [{ ...CORE, actor_id: 8 }, { ...WRITE, actor_id: 900 }];
const inPull = (actor) => ({ ...actor, bypass_mode: "pull_request" });
const [DELETION, FORCE, UPDATE] = ["deletion", "non_fast_forward", "update"].map((type) => ({ type }));
const checks = (...names: string[]) => ({
  type: "required_status_checks",
  parameters: { required_status_checks: names.map((context) => ({ context })) },
});
const on = (...include: string[]) => ({ conditions: { ref_name: { include, exclude: [] } } });
const guard = (bypass_actors = [], rules = [DELETION, FORCE, reviews(1)], more = {}) =>
  ruleset("guard", rules, { bypass_actors, ...more });
const tags = (bypass_actors, rules) => guard(bypass_actors, rules, { target: "tag", ...on("refs/tags/v*") });
const classic = (more = {}) => ({ pattern: "main", isAdminEnforced: true, ...more });
const REVIEWED = { requiresApprovingReviews: true, requiredApprovingReviewCount: 1 };
const OPEN = { allowsForcePushes: true, allowsDeletions: true };
const LISTS = { ...REVIEWED, bypassPullRequestAllowances: [{ user: "ann" }], bypassForcePushAllowances: ["core"] };
const BY_LISTS = [
  "review-bypass: on main, user ann may skip reviews",
  "force-push-bypass: on main, team core may force-push",
];
const byListsOn = (refs: string) => BY_LISTS.map((line) => line.replace("main", refs));
const BYPASSED = 'everyone with write access may always bypass the ruleset "guard"';
const shadowed = (pattern: string) =>
  `note: the classic rule for ${pattern} never applies: an older rule takes its branches`;
const approvalsOfCore = (minimum_approvals: number) =>
  reviews(0, { required_reviewers: [{ minimum_approvals, file_patterns: ["*"], reviewer: { id: 7, type: "Team" } }] });

/** A repo's rules, and all that the audit says of them. One with a `target` is a ruleset. */
const CASES: Record<string, [rules: object[], said: string[]]> = {
  "sound": [[classic(REVIEWED), guard()], []],
  "odd-pattern": [[classic(), guard([], undefined, on("refs/heads/[z-a]"))], []],
  "classic-lists": [[classic(LISTS)], BY_LISTS],
  "lists-switched-off": [[classic({ bypassPullRequestAllowances: ["core"], pushAllowances: ["core"] })], []],
  "lists-under-a-ruleset": [[classic(LISTS), guard()], []],
  "lists-under-a-ruleset-on-trial": [[classic(LISTS), guard([], undefined, { enforcement: "evaluate" })], [
    ...BY_LISTS,
    'inactive-ruleset: "guard" is only evaluated',
  ]],
  "lists-under-an-exempting-ruleset": [[classic(LISTS), guard([CORE])], [
    "force-push-bypass: on main, team core may force-push",
    "note: on main, team core and user ann may skip reviews, if another rule exempts them too",
  ]],
  "narrowing-lists": [[classic({
    ...REVIEWED,
    restrictsPushes: true,
    pushAllowances: [{ app: 77 }],
    restrictsReviewDismissals: true,
    reviewDismissalAllowances: ["core"],
  })], ["note: on main, app bot and maintainers may push", "note: on main, team core may dismiss reviews"]],
  "classic-open": [[classic({ ...OPEN, requiresStatusChecks: true, requiresDeployments: true })], [
    "unprotected-default-branch: nothing protects main: the classic rule for main forbids nothing",
  ]],
  "classic-deployments": [[
    classic({ requiresDeployments: true, requiredDeploymentEnvironments: ["qa"], isAdminEnforced: false }),
  ], [
    "admin-bypass: admins may bypass the classic rule for main",
    "note: on main, admins may skip deployments",
  ]],
  "classic-locked": [[classic({ ...OPEN, lockBranch: true })], []],
  "classic-force-pushes": [[classic({ allowsForcePushes: true })], [
    "force-push-bypass: on main, everyone with write access may force-push",
  ]],
  "exact-rule-wins": [[classic({ pattern: "*" }), classic(OPEN)], [
    "unprotected-default-branch: nothing protects main: the classic rule for main forbids nothing",
  ]],
  "other-branches": [[
    classic(),
    classic({ pattern: "release/*", ...LISTS }),
    classic({ pattern: "release/next", ...OPEN }),
    classic({ pattern: "stable", ...OPEN }),
    guard([WRITE], undefined, on("refs/heads/lts")),
  ], [
    "unprotected-branch: nothing protects stable: the classic rule for stable forbids nothing",
    'unprotected-branch: nothing protects lts: everyone with write access may always bypass the ruleset "guard"',
    ...byListsOn("release/*"),
  ]],
  "wide-ruleset": [[classic(REVIEWED), guard([CORE], [reviews(1)], on("~ALL"))], [
    "review-bypass: on other branches, team core may skip reviews",
  ]],
  "wide-ruleset-alone": [[guard([CORE], [reviews(1)], on("~ALL"))], [
    "review-bypass: on main and other branches, team core may skip reviews",
  ]],
  "wide-for-writers": [[guard(), guard([WRITE], undefined, on("~ALL"))], [
    `unprotected-branch: nothing protects other branches: ${BYPASSED}`,
  ]],
  "wide-for-writers-alone": [[guard([WRITE], undefined, on("~ALL"))], [
    `unprotected-default-branch: nothing protects main or other branches: ${BYPASSED}`,
  ]],
  "wide-classic": [[guard(), classic({ pattern: "*", ...LISTS })], byListsOn("*")],
  "wide-past-a-star": [[classic({ pattern: "*", ...REVIEWED }), guard([CORE], [reviews(1)], on("~ALL"))], [
    "review-bypass: on other branches, team core may skip reviews",
  ]],
  "excluded-branch": [[
    classic({ pattern: "release/*", ...LISTS }),
    guard([], undefined, { conditions: { ref_name: { include: ["~ALL"], exclude: ["refs/heads/release/next"] } } }),
  ], byListsOn("release/next")],
  "classes": [[guard(), guard([WRITE], undefined, on("refs/heads/v[0-9]*", "refs/heads/[!m]?"))], [
    `unprotected-branch: nothing protects v[0-9]* or [!m]?: ${BYPASSED}`,
  ]],
  "class-covered": [[
    classic(),
    classic({ pattern: "v[0-9]*", ...LISTS }),
    guard([], undefined, on("refs/heads/v[0-9]*")),
  ], []],
  "class-partly-covered": [[
    classic(),
    classic({ pattern: "v[0-9]*", ...LISTS }),
    guard([], undefined, on("refs/heads/v[0-8]*")),
  ], byListsOn("v[0-9]*")],
  "older-rule-open": [[guard(), classic({ pattern: "*", ...OPEN }), classic({ pattern: "release-*", ...REVIEWED })], [
    "unprotected-branch: nothing protects * or release-*: the classic rule for * forbids nothing",
    shadowed("release-*"),
  ]],
  "older-rule-strict": [[classic({ pattern: "*", ...REVIEWED }), classic({ pattern: "release-*", ...LISTS })], [
    shadowed("release-*"),
  ]],
  "older-rule-an-exception": [[classic({ pattern: "tmp-*", ...OPEN }), classic({ pattern: "*", ...REVIEWED })], []],
  "two-open-rules": [[guard(), classic({ pattern: "lts/*", ...OPEN }), classic({ pattern: "lts/**", ...OPEN })], [
    "unprotected-branch: nothing protects lts/* or lts/**: the classic rule for lts/* forbids nothing",
    shadowed("lts/**"),
  ]],
  "force-pushes-restricted": [[classic({ allowsForcePushes: true, restrictsPushes: true })], [
    "note: on main, maintainers may force-push and push",
  ]],
  "force-pushes-of-an-app": [[
    classic({ allowsForcePushes: true, restrictsPushes: true, pushAllowances: [{ app: 77 }] }),
  ], [
    "force-push-bypass: on main, app bot may force-push",
    "note: on main, maintainers may force-push and push",
    "note: on main, app bot may push",
  ]],
  "force-pushes-under-pulls": [[classic({ bypassForcePushAllowances: ["core"] }), guard([], [reviews(1)])], []],
  "lists-locked": [[classic({ ...LISTS, lockBranch: true })], []],
  "lists-without-updates": [[classic(LISTS), guard([], [UPDATE])], []],
  "lists-with-updates-in-pulls": [[classic(LISTS), guard([inPull(WRITE)], [UPDATE])], [
    "note: on main, user ann may skip reviews, in a pull request",
    "note: on main, everyone with write access may push, in a pull request",
  ]],
  "admins-under-a-ruleset": [[classic({ ...REVIEWED, isAdminEnforced: false }), guard()], [
    "admin-bypass: admins may bypass the classic rule for main",
  ]],
  "custom-role": [[guard([RELEASER], [reviews(1)]), guard([WRITE], [reviews(1)])], [
    "review-bypass: on main, role releaser may skip reviews",
    `note: ${BYPASSED}`,
  ]],
  "signatures-bypassed": [[classic(), guard([WRITE], [{ type: "required_signatures" }])], [
    `note: ${BYPASSED}`,
  ]],
  "no-checks": [[guard([], [checks()])], [
    'unprotected-default-branch: nothing protects main: the ruleset "guard" forbids nothing',
  ]],
  "writers-exempt": [[guard([{ ...WRITE, bypass_mode: "exempt" }])], [
    'unprotected-default-branch: nothing protects main: everyone with write access may always bypass the ruleset "guard"',
  ]],
  "writers-in-pulls": [[guard([inPull(WRITE), inPull(CORE)], [FORCE, reviews(1), checks("test")])], [
    "review-bypass: on main, everyone with write access may skip reviews and checks, in a pull request",
  ]],
  "writers-past-one-of-two": [[classic(), guard([WRITE])], [
    "review-bypass: on main, everyone with write access may skip reviews",
    'note: everyone with write access may always bypass the ruleset "guard"',
  ]],
  "machines": [[guard([BOT, KEYS], [FORCE, checks("test")])], [
    "review-bypass: on main, app bot and deploy keys may skip checks",
    "force-push-bypass: on main, app bot and deploy keys may force-push",
  ]],
  "usual-bypasses": [[guard([ADMIN, MAINTAIN, inPull(CORE)])], [
    "note: on main, maintainers may force-push, delete and skip reviews",
    "note: on main, team core may skip reviews, in a pull request",
  ]],
  "tags-writers": [[classic(), tags([WRITE], [DELETION, UPDATE])], [
    'unprotected-release-tags: v1.0.0 can be moved or deleted: everyone with write access may always bypass the ruleset "guard"',
  ]],
  "tags-forward": [[classic(), tags([], [DELETION, FORCE])], [
    "unprotected-release-tags: v1.0.0 can be moved to a later commit: no ruleset restricts updates",
  ]],
  "tags-releaser": [[classic(), tags([BOT], [DELETION, UPDATE])], ["note: on v1.0.0, app bot may delete and push"]],
};

async function worldOf(repos: Record<string, object[]>) {
  const world = await PolicyWorld.having({ seed: { ...FILES, archived: true } });
  world.account.addTeam("core", { id: 7 });
  world.account.addTeam("docs", { id: 8 });
  world.account.customRoles.push({ id: 900, name: "releaser", base_role: "write" });
  world.account.installations.push({ id: 77, slug: "bot" });
  for (const [name, rules] of Object.entries(repos)) {
    const { rulesets = [], protectionRules = [] } = Object.groupBy(
      rules,
      (rule) => "target" in rule ? "rulesets" : "protectionRules",
    );
    const repo = await world.github.addRepo("acme", name, { like: world.remote("seed"), rulesets, protectionRules });
    if (name.startsWith("tags")) repo.git("tag", "v1.0.0");
  }
  return world;
}

async function audited(world: PolicyWorld, grant?: object) {
  const env = grant && { GITHUB_TOKEN: world.github.issueToken({ owners: ["acme"], ...grant }) };
  const { code, document } = await world.command("audit --org acme", env);
  const said = document.subjects.filter(({ type }) => type === "repo").map(({ name, findings, notes, gaps }) => [name, [
    ...findings.map(({ check, detail }) => `${check}: ${detail}`),
    ...notes.map((note) => `note: ${note}`),
    ...gaps.map(({ status, reason }) => `${status}: ${reason}`),
  ]]);
  return { code, said: Object.fromEntries(said) };
}

const column = (index: number) => Object.fromEntries(Object.entries(CASES).map(([name, row]) => [name, row[index]]));

Deno.test("audit judges what the rules on a ref forbid together, and for whom", async () => {
  await using world = await worldOf(column(0));

  assert.deepEqual(await audited(world), { code: 3, said: column(1) });
});

Deno.test("audit judges the same on the oldest server", async () => {
  await using world = await worldOf(column(0));
  actAsOldServer(world.github);

  assert.deepEqual(await audited(world), { code: 3, said: column(1) });
});

Deno.test("a required reviewer demands reviews, unless the approval is optional", async () => {
  const rules = (approvals: number) => [guard([inPull(WRITE)], [approvalsOfCore(approvals)])];
  await using world = await worldOf({ needed: rules(2), optional: rules(0) });

  assert.deepEqual((await audited(world)).said, {
    needed: ["review-bypass: on main, everyone with write access may skip reviews, in a pull request"],
    optional: [],
  });
});

Deno.test("two hidden teams are not taken for one", async () => {
  await using world = await worldOf({ api: [guard([CORE]), guard([DOCS])] });

  const { code, said } = await audited(world, { user: "octocat", scopes: ["repo"] });

  assert.equal(code, 0);
  assert.match(said.api[0], /^note: on main, a hidden team or app may .*, if another rule exempts them too$/);
});

Deno.test("a classic rule's age does not depend on the order in which it is listed", async () => {
  await using world = await worldOf({ api: [classic({ pattern: "*" }), classic({ pattern: "release-*", ...LISTS })] });
  world.remote("api").protectionRules.reverse();

  assert.deepEqual((await audited(world)).said, { api: [shadowed("release-*")] });
});

Deno.test("an organization's ruleset is read once, and what a read-only App is not shown of it is said once", async () => {
  await using world = await worldOf({ api: [], web: [] });
  const conditions = { ...ON_DEFAULT, repository_name: { include: ["~ALL"], exclude: [] } };
  world.account.addRuleset(guard([WRITE], undefined, { conditions }));
  const GITHUB_TOKEN = world.github.issueToken({ owners: ["acme"], permissions: { administration: "read" } });

  const { code, stdout } = await world.run(["audit", "--org", "acme"], { GITHUB_TOKEN });

  assert.equal(code, 0);
  assert.match(
    stdout,
    /repos api, web \[unavailable\] bypass actors: not judged for the organization's ruleset "guard"/,
  );
  assert.match(stdout, /0 findings in 2 repos\. In 2, this token does not see all who are exempt\./);
  assert.equal(JSON.stringify(world.github.requests).match(/RRS_/g).length, 1);
});

for (const grant of [{ permissions: { administration: "read" } }, { user: "octocat", scopes: ["repo"] }]) {
  Deno.test(`a team that is hidden from ${grant.user ? "a token" : "an App"} is still a finding`, async () => {
    await using world = await worldOf({ api: [classic(LISTS)] });

    assert.deepEqual(await audited(world, grant), {
      code: 3,
      said: {
        api: [
          BY_LISTS[0],
          "force-push-bypass: on main, a hidden team or app may force-push",
          "unavailable: the classic rule for main names a team or app that this token may not see",
        ],
      },
    });
  });
}

Deno.test("exemptions that could not be read are unknown", async () => {
  await using world = await worldOf({ api: [classic(LISTS)], web: [guard([WRITE])] });
  world.github.inject(
    "api",
    /graphql/,
    (seen, serve) =>
      seen.body.query.includes("node(id:")
        ? Response.json({ errors: [{ type: "SERVICE_UNAVAILABLE", message: "Down" }] })
        : serve(),
  );

  assert.deepEqual(await audited(world), {
    code: 1,
    said: { api: ["unknown: the classic rule for main: Down"], web: ['unknown: the ruleset "guard": Down'] },
  });
});

Deno.test("a list that is longer than a page is audited to its end", async () => {
  const users = Array.from({ length: 101 }, (_, index) => ({ user: `user${index}` }));
  await using world = await worldOf({ api: [classic({ bypassForcePushAllowances: users })] });

  const { document } = await world.command("audit --org acme");

  assert.equal(document.subjects[1].findings[0].who.length, 101);
});
