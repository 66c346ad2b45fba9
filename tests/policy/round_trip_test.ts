import assert from "node:assert/strict";
import * as fc from "fast-check";
import { PolicyWorld, reviews } from "../support/policy.ts";
import { ROUNDS, SEED } from "../support/seed.ts";

const REPOS = 12;

const one = fc.constantFrom;
const some = (...choices) => fc.subarray(choices);
const partly = (shape) => fc.record(shape, { requiredKeys: [] });
const flags = (names: string) => Object.fromEntries(names.split(" ").map((name) => [name, fc.boolean()]));
const named = (key: string, names: string[], shape) =>
  fc.uniqueArray(fc.record({ [key]: one(...names), ...shape }, { requiredKeys: [key] }), {
    selector: (item) => item[key].toLowerCase(),
    maxLength: 3,
  });
const awkward = one(
  "007",
  "no",
  "null",
  "1.10",
  "a: b # c",
  'it\'s "so"',
  "~",
  "émoji 🎉",
  "- x",
  "${HOME}",
  "*star",
  "5e3",
);
const role = one("pull", "triage", "push", "maintain", "admin");

const rules = fc.tuple(
  some(...["deletion", "non_fast_forward", "creation", "update", "required_signatures"].map((type) => ({ type }))),
  fc.option(
    fc.tuple(
      fc.nat(3),
      partly({ ...flags("require_code_owner_review"), allowed_merge_methods: one(["squash"], ["rebase", "merge"]) }),
    ).map(([count, more]) => reviews(count, more)),
  ),
  fc.option(
    some({ context: "test" }, { context: "007", app: "github-actions" }).map((checks) => ({
      type: "required_status_checks",
      parameters: { required_status_checks: [{ context: "build" }, ...checks] },
    })),
  ),
  fc.option(
    awkward.map((pattern) => ({ type: "commit_message_pattern", parameters: { operator: "contains", pattern } })),
  ),
).map((parts) => parts.flat().filter(Boolean));
const rulesets = fc.uniqueArray(
  fc.record({
    name: one("main", "Release: 1.x", "42"),
    enforcement: one("active", "evaluate", "disabled"),
    conditions: fc.record({
      ref_name: fc.record({ include: some("~DEFAULT_BRANCH", "refs/heads/r/*"), exclude: some("refs/heads/x") }),
    }),
    bypass_actors: some({ role: "admin" }, { team: "red", bypass_mode: "pull_request" }, { "org-admin": true }, {
      app: "id:9",
    }, { user: "ann" }),
    rules,
  }),
  { selector: ({ name }) => name, maxLength: 2 },
);
const layer = fc.tuple(
  partly({
    ...flags(
      "has_wiki has_issues has_discussions allow_forking allow_rebase_merge allow_squash_merge delete_branch_on_merge private_vulnerability_reporting",
    ),
    description: awkward,
    visibility: one("public", "private", "internal"),
    actions: partly({
      ...flags("enabled can_approve_pull_requests"),
      allowed_actions: one("all", "selected"),
      selected_actions: partly({ patterns_allowed: some("a/*", "b/c@v1") }),
    }),
    topics: some("go", "2024", "true"),
    labels: named("name", ["bug", "Bug", "007", "a/b c"], {
      color: one("5319e7", "008672", "000000"),
      description: awkward,
    }),
    teams: partly({ red: role, blue: role }),
    collaborators: partly({ ann: role, bob: role }),
    variables: partly({ A: awkward, B: fc.constant("two\nlines\n") }),
    webhooks: fc.uniqueArray(
      fc.record({
        url: one("https://a.example/1", "https://a.example/2"),
        events: one(["push"], ["release", "issues"]),
        active: fc.boolean(),
        secret: fc.constant("env:HOOK"),
      }),
      { selector: ({ url }) => url },
    ),
    rulesets,
    branch_protection: named("pattern", ["main", "r/*"], {
      ...flags("enforce_admins allow_deletions"),
      required_reviews: one(false, 0, 2),
      require_status_checks: one(false, { contexts: ["a", "1"], strict: true }),
    }),
    reconcile: partly(
      Object.fromEntries(
        "topics labels teams collaborators variables webhooks rulesets branch_protection".split(" ").map((
          name,
        ) => [name, one("additive", "authoritative")]),
      ),
    ),
  }),
  one({}, { squash_merge_commit_title: "PR_TITLE", squash_merge_commit_message: "BLANK" }, {
    vulnerability_alerts: true,
    automated_security_fixes: true,
  }, { vulnerability_alerts: false, automated_security_fixes: false }),
).map(([plain, paired]) => ({ ...plain, ...paired }));
const policy = fc.record({
  defaults: layer,
  groups: fc.record({ shared: layer }),
  org_rulesets: rulesets,
  repositories: fc.record(
    Object.fromEntries(
      Array.from(
        { length: REPOS },
        (_, index) => [`r${index}`, fc.tuple(layer, some("shared")).map(([own, groups]) => ({ ...own, groups }))],
      ),
    ),
  ),
});

Deno.test("after any apply the next plan is empty, and so is the plan of what import then writes", async () => {
  for (const policies of await fc.sample(fc.tuple(policy, policy), { seed: SEED, numRuns: ROUNDS, unbiased: true })) {
    await using world = await PolicyWorld.having(
      Object.fromEntries(Object.keys(policies[0].repositories).map((name) => [name, {}])),
      { checkResponses: false },
    );
    for (const slug of ["red", "blue"]) world.account.addTeam(slug);
    for (const login of ["ann", "bob"]) world.github.addAccount(login, "User");
    world.account.members = ["ann"];

    // The first makes a random organization, which the second then finds.
    for (const each of policies) {
      assert.ok((await world.policy(each).converge("", { HOOK: "a secret" })).length > REPOS);
    }

    await world.sync("import", "--org", "acme", "--out", "imported.yml");
    // Were anything left out, an authoritative plan would remove it.
    const all = "topics labels teams collaborators variables webhooks rulesets branch_protection org_rulesets".split(
      " ",
    );
    const empty = {
      topics: [],
      labels: [],
      teams: {},
      collaborators: {},
      variables: {},
      webhooks: [],
      rulesets: [],
      branch_protection: [],
    };
    const imported = world.folder.read("imported.yml").replace(
      /^groups:( \{\})?\n/m,
      `groups:\n  everything: ${JSON.stringify({ match: "all", ...empty })}\n`,
    );
    world.folder.write({
      "imported.yml": `${imported}reconcile: { ${all.map((name) => `${name}: authoritative`)} }\n`,
    });
    const { code, changes, stderr } = await world.command("plan imported.yml --ci");
    assert.deepEqual([code, changes, stderr.replace(/.* it has no effect.*\n/g, "")], [0, {}, ""]);
  }
});
