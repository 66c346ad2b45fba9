import assert from "node:assert/strict";
import { grantees } from "../../src/policy/matched_traits.ts";
import { failure } from "../sandbox/rest/route.ts";
import { PolicyWorld } from "../support/policy.ts";

async function organization(): Promise<PolicyWorld> {
  const world = await PolicyWorld.having({
    api: { teams: { core: "push" }, properties: { tier: "1" } },
    docs: { teams: { engineering: "pull" }, properties: { tier: "2" } },
    web: {},
  });
  world.account.addTeam("core", { parent: world.account.addTeam("engineering") });
  world.account.properties = { tier: { value_type: "single_select", allowed_values: ["1", "2"] } };
  return world;
}

const withoutWiki = ({ github }: PolicyWorld) =>
  github.repos.filter(({ settings }) => !settings.has_wiki).map(({ name }) => name).join(" ");

Deno.test("a group takes a team's repos, with those that the policy grants to it", async () => {
  await using world = await organization();
  world.policy({
    groups: { core: { match: { teams: ["@acme/core"] }, has_wiki: false } },
    repositories: {
      web: { teams: { core: "pull" } },
      docs: { teams: {}, reconcile: { teams: "authoritative" } },
    },
  });

  await world.converge();

  assert.equal(withoutWiki(world), "api web");
});

Deno.test("a group judges a repo by the teams, defaults and visibility that the apply leaves", async () => {
  const table = [
    ["api", { teams: "core" }, { org: { teams: { core: { parent: null } } } }],
    ["api docs", { teams: "core" }, { org: { teams: { kernel: { aliases: ["core"] } } } }],
    ["api docs web", { properties: { stage: "live" } }, { org: { properties: { stage: { default_value: "live" } } } }],
    ["", { properties: { stage: "draft" } }, { org: { properties: { stage: { required: false } } } }],
    ["fresh", { visibility: "internal" }, {
      repositories: { fresh: { initial_settings: { visibility: "internal" } } },
    }],
  ];
  for (const [expected, match, rest] of table) {
    await using world = await organization();
    world.account.owners.push("octocat");
    world.account.properties.stage = { value_type: "string", required: true, default_value: "draft" };
    world.policy({ groups: { some: { match, has_wiki: false } }, ...rest });

    await world.converge();

    assert.deepEqual({ match, taken: withoutWiki(world) }, { match, taken: expected });
  }
});

Deno.test("a match on what does not exist, or cannot be read, stops apply before any write", async () => {
  await using world = await organization();
  async function refuses(match: string, message: RegExp) {
    world.policy(`groups:\n  all: { match: all, has_issues: false }\n  some: { match: ${match}, has_wiki: false }`);
    const { code, stderr } = await world.run(["apply", "--yes"]);
    assert.deepEqual({ match, code, writes: world.writes }, { match, code: 1, writes: [] });
    assert.match(stderr, message);
  }

  await refuses("{ teams: [cor] }", /policy\.yml:4: the group some's teams: acme has no team "cor".*\n.*"core"/);
  await refuses("{ teams: [globex/core] }", /policy\.yml:4: .*globex\/core does not belong to acme/);
  await refuses("{ properties: { tier: 3 } }", /policy\.yml:4: .*"3" is not a value of tier/);
  world.github.inject("api", /properties\/values/, () => failure(403, "No"));
  await refuses("{ properties: { tier: 1 } }", /custom properties of acme cannot be read/);
});

Deno.test("a match on a team or a property that the policy deletes stops apply before any write", async () => {
  await using world = await organization();
  world.account.owners.push("octocat");
  for (const [key, match] of [["teams", "core"], ["properties", { tier: "1" }]]) {
    world.policy({
      groups: { some: { match: { [key]: match }, has_wiki: false } },
      org: { [key]: {}, reconcile: { [key]: "authoritative" } },
    });

    const { code, stderr } = await world.command("apply --yes --allow-weakening --max-removals 9");

    assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
    assert.match(stderr, new RegExp(`the group some's ${key}: (core|tier) would be deleted`));
  }
});

Deno.test("a run for one team or property makes no repo and leaves the organization alone, also from a saved plan", async () => {
  await using world = await organization();
  world.forAll({ has_wiki: false }, {
    repositories: { fresh: {} },
    org: { actions: { allowed_actions: "local_only" } },
  });
  await world.command("plan --out saved.json");

  for (const flags of ["saved.json --team engineering", "--property tier=1"]) {
    const { changes } = await world.command(`apply --yes ${flags}`);
    assert.deepEqual(Object.keys(changes), [flags.includes("--team") ? "docs" : "api"]);
  }
});

Deno.test("a team has the grants of the teams that will be above it, under old and new slugs", () => {
  const live = new Map([["top", undefined], ["mid", "top"], ["low", "mid"], ["side", undefined]]);
  const table = [
    ["low", {}, "low mid top"],
    ["low", { low: { parent: "side" } }, "low side"],
    ["low", { mid: { parent: null } }, "low mid"],
    ["fresh", { fresh: { parent: "mid" } }, "fresh mid top"],
    ["low", { middle: { aliases: ["mid"] } }, "low mid middle top"],
    ["middle", { middle: { aliases: ["gone", "mid"] } }, "middle gone mid top"],
    ["old", { mid: { aliases: ["old"] } }, "old mid top"],
    ["side", { side: { aliases: ["mid"] } }, "side"],
    ["top", { top: { parent: "low" } }, "top low mid"],
  ];
  for (const [slug, declared, expected] of table) {
    assert.equal(grantees(slug, live, new Map(Object.entries(declared))).join(" "), expected);
  }
});
