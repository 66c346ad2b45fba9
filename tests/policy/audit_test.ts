import assert from "node:assert/strict";
import { ON_DEFAULT, PolicyWorld, ruleset } from "../support/policy.ts";

Deno.test("audit finds each of its four faults, counts the organization's rules, and exits 3", async () => {
  const files = { a: "a" };
  await using world = await PolicyWorld.having({
    attic: { archived: true, files },
    bare: { files },
    classic: { files },
    covered: { files },
    empty: {},
    trial: { files },
  });
  const tags = (include: string) =>
    ruleset("tags", [{ type: "deletion" }, { type: "update" }], {
      target: "tag",
      conditions: { ref_name: { include: [include], exclude: [] } },
    });
  const on = (...include: string[]) => ({ ...ON_DEFAULT, repository_name: { include, exclude: [] } });
  world.account.addRuleset(ruleset("base", undefined, { conditions: on("covered") }));
  world.account.addRuleset(ruleset("off", undefined, { conditions: on("~ALL"), enforcement: "disabled" }));
  world.remote("classic").addProtectionRule({ pattern: "m*" });
  world.remote("trial").addRuleset(ruleset("main", undefined, { enforcement: "evaluate" }));
  for (const name of ["classic", "covered"]) world.remote(name).addRuleset(tags("refs/tags/v*"));
  for (
    const [name, tag] of [["classic", "cli/v2.0.0"], ["classic", "v1.0.0"], ["covered", "v1.0.0"], [
      "covered",
      "scratch",
    ]]
  ) world.remote(name).git("tag", tag);

  const { code, stdout } = await world.run(["audit", "--org", "acme"]);

  assert.deepEqual([code, world.writes], [3, []]);
  assert.equal(
    stdout,
    `  organization acme [inactive-ruleset] "off" is disabled
  repo bare [unprotected-default-branch] nothing protects main
  repo classic [admin-bypass] admins may bypass the classic rule for m*
  repo classic [unprotected-release-tags] cli/v2.0.0 can be moved or deleted
  repo trial [unprotected-default-branch] nothing protects main
  repo trial [inactive-ruleset] "main" is only evaluated

6 findings in 5 repos.
`,
  );
  assert.equal(await world.sync("audit", "--org", "acme", "--repo", "covered"), "0 findings in 1 repo.\n");

  const GITHUB_TOKEN = world.github.issueToken({ user: "octocat", owners: ["acme"], admin: false });
  const blind = await world.command("audit --org acme --repo classic", { GITHUB_TOKEN });
  assert.deepEqual([blind.code, blind.document.subjects[0].findings.filter(({ check }) => /default/.test(check))], [
    1,
    [],
  ]);
  const classic = world.github.issueToken({ user: "octocat", owners: ["acme"], admin: false, scopes: ["repo"] });
  const { document } = await world.command("audit --org acme", { GITHUB_TOKEN: classic });
  assert.deepEqual(document.subjects[0].gaps.map(({ status }) => status), ["unavailable"]);
});
