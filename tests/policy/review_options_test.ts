import assert from "node:assert/strict";
import { PolicyWorld } from "../support/policy.ts";
import { inGhInfra, inRepo, validated } from "../support/validation.ts";

const OWNERS = { pattern: "main", require_code_owner_reviews: true };
const classic = (keys: string) => `branch_protection: [{ pattern: main, ${keys} }]`;
const inGroup = (match: string, keys: string) => `groups:\n  some: { match: ${match}, ${classic(keys)} }\n`;

Deno.test("validate judges a classic rule by its merged layers", async () => {
  const stale = inRepo(classic("dismiss_stale_reviews: true"));
  const table = [
    [stale, 1, /:3: api: dismiss_stale_reviews on main needs required_reviews/],
    [
      inRepo(classic("required_reviews: false")) +
      inGroup("all", "required_reviews: 1, require_last_push_approval: true"),
      1,
      /:5: api: require_last_push_approval/,
    ],
    [
      inRepo("allow_squash_merge: no", "allow_rebase_merge: no", classic("require_linear_history: true")),
      1,
      /:5: .*squash or rebase/,
    ],
    [`user: octocat\n${inRepo(classic("restrict_pushes: true"))}`, 1, /:4: .*personal account/],
    [inRepo("branch_protection: [{ pattern: refs/heads/main }]"), 0, /:3: .*Write "main"/],
    [stale + inGroup("all", "required_reviews: 0"), 0, /^$/],
    [stale + inGroup("{ topics: [a] }", "required_reviews: 1"), 0, /^$/],
    [inRepo(classic("required_reviews: 1")) + inGroup("{ repos: [api] }", "dismiss_stale_reviews: true"), 0, /^$/],
    [inGhInfra(classic("dismiss_stale_reviews: true")), 0, /^warning: /],
  ];
  for (const [text, expected, said] of table) {
    const { code, stderr } = await validated(text);
    assert.equal(code, expected, text + stderr);
    assert.match(stderr, said);
  }
});

Deno.test("code owners' reviews are applied only if every rule that gets them requires reviews", async () => {
  await using world = await PolicyWorld.having({ api: {}, web: {} });
  world.remote("api").addProtectionRule({
    pattern: "main",
    requiresApprovingReviews: true,
    requiredApprovingReviewCount: 2,
  });
  const apply = async (rule, flags = "") => {
    const { code, stderr } = await world.forAll({ has_wiki: false, branch_protection: [rule] }).command(
      `apply --yes --allow-weakening${flags}`,
    );
    return { code, writes: world.writes, repo: /(\w+): require_code_owner_reviews on main needs/.exec(stderr)?.[1] };
  };

  assert.deepEqual(await apply(OWNERS), { code: 1, writes: [], repo: "web" });
  world.remote("web").addProtectionRule({ pattern: "main" });
  assert.deepEqual(await apply(OWNERS), { code: 1, writes: [], repo: "web" });
  assert.deepEqual(await apply({ ...OWNERS, required_reviews: false }, " --repo api"), {
    code: 1,
    writes: [],
    repo: "api",
  });
  await world.forAll({ branch_protection: [OWNERS] }).converge("--repo api");

  assert.partialDeepStrictEqual(world.remote("api").protectionRules, [{
    requiresCodeOwnerReviews: true,
    requiredApprovingReviewCount: 2,
  }]);
});
