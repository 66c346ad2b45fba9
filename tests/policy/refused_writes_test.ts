import assert from "node:assert/strict";
import { PolicyWorld, ruleset } from "../support/policy.ts";

const NO_CHECKS = {
  type: "required_status_checks",
  parameters: { required_status_checks: [], strict_required_status_checks_policy: true },
};
const SMALL_FILES = {
  name: "small",
  target: "push",
  rules: [{ type: "max_file_size", parameters: { max_file_size: 5 } }],
};

async function assertStopped(world: PolicyWorld, expected: RegExp, flags = "") {
  const { code, stderr } = await world.command(`apply --yes --allow-weakening ${flags}`.trim());
  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(stderr, expected);
}

Deno.test("what GitHub would refuse for one repo stops apply before its first write to any", async () => {
  await using world = await PolicyWorld.having({ api: { visibility: "private" }, web: { visibility: "public" } });
  await world.github.addRepo("octocat", "dots", { files: null });

  await assertStopped(world.forAll({ has_wiki: false, rulesets: [SMALL_FILES] }), /policy.yml:1: web: a public repo/);
  await assertStopped(
    world.forAll({ has_wiki: false, rulesets: [ruleset("main", [NO_CHECKS])] }),
    /api: .*names no check/,
  );
  world.forAll({ has_wiki: false, collaborators: { ann: "pull" } }, { organization: undefined });
  await assertStopped(world, /dots: ann would get push/, "--user octocat");
});

Deno.test("what GitHub has already is not refused, and what import writes of it plans to nothing", async () => {
  const old = ruleset("old", [NO_CHECKS], { conditions: { ref_name: { include: ["main"], exclude: [] } } });
  const rulesets = [old, ...Array.from({ length: 75 }, (_, index) => ruleset(`r${index}`))];
  await using world = await PolicyWorld.having({ api: { rulesets, settings: { description: "x".repeat(400) } } });

  await world.sync("import", "--org", "acme", "--only", "settings,rulesets");

  const { code, changes } = await world.command("plan --ci");
  assert.deepEqual({ code, changes }, { code: 0, changes: {} });
});

Deno.test("an edit need not repeat a parameter that GitHub demands and has", async () => {
  await using world = await PolicyWorld.having({ api: { visibility: "private", rulesets: [SMALL_FILES] } });

  await world.forAll({ rulesets: [{ ...SMALL_FILES, enforcement: "disabled", rules: [{ type: "max_file_size" }] }] })
    .converge();

  assert.partialDeepStrictEqual(world.remote("api").rulesets, [{ ...SMALL_FILES, enforcement: "disabled" }]);
});

Deno.test("import leaves out, and names, a ruleset that no policy could load", async () => {
  const larger = { ...SMALL_FILES, rules: [{ type: "max_file_size", parameters: { max_file_size: 500 } }] };
  await using world = await PolicyWorld.having({ api: { rulesets: [larger] } }, { checkResponses: false });

  const { stderr } = await world.command("import --org acme --only rulesets");

  assert.match(stderr, /left out of api: rulesets small: 500 is too large/);
  assert.equal((await world.command("validate")).code, 0);
});

Deno.test("forking cannot be changed on a personal account, and one kind of scanning needs the other", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  await world.github.addRepo("octocat", "own", { files: null, visibility: "private" });

  await assertStopped(
    world.forAll({ has_wiki: false, allow_forking: true }, { organization: "octocat" }),
    /allow_forking/,
  );
  await assertStopped(
    world.forAll({ secret_scanning: false, secret_scanning_non_provider_patterns: true }),
    /needs secret_scanning/,
  );
});

Deno.test("a check that stands twice is sent once", async () => {
  await using world = await PolicyWorld.having({ api: {} });

  await world.forAll({ branch_protection: [{ pattern: "main", require_status_checks: { contexts: ["ci", "ci"] } }] })
    .converge();

  assert.deepEqual(world.remote("api").protectionRules[0].requiredStatusCheckContexts, ["ci"]);
});

Deno.test("import leaves out a description that validate would refuse", async () => {
  await using world = await PolicyWorld.having({ api: { settings: { description: "x".repeat(400) } } });

  const { code, stderr } = await world.command("import --org acme --only settings");

  assert.match(stderr, /left out of api: description/);
  assert.deepEqual([code, (await world.run(["validate", "--strict"])).code], [0, 0]);
});
