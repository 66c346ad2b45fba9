import assert from "node:assert/strict";
import { failure } from "../sandbox/rest/route.ts";
import { ORG, reported, World } from "../support/world.ts";

const REPOS = {
  api: { visibility: "private", teams: { core: "push" }, properties: { Tier: "1", langs: ["go", "ts"], pci: "true" } },
  docs: { teams: { engineering: "pull" }, properties: { Tier: "2", note: "a=b, c", pci: "false" } },
  web: { visibility: "internal", teams: { design: "push" }, properties: { langs: ["ts"], stage: "live" } },
};

function furnished(world: World): World {
  const account = world.github.account(ORG)!;
  account.addTeam("core", { parent: account.addTeam("engineering") });
  account.addTeam("idle");
  account.properties = {
    Tier: { value_type: "single_select", allowed_values: ["1", "2", "3"] },
    langs: { value_type: "multi_select", allowed_values: ["go", "ts"] },
    pci: { value_type: "true_false" },
    note: { value_type: "string" },
    stage: { value_type: "string", required: true, default_value: "draft" },
  };
  return world;
}

async function listing(): Promise<World> {
  const empty = Object.entries(REPOS).map(([name, repo]) => [name, { ...repo, files: null }]);
  return furnished(await World.with(Object.fromEntries(empty)));
}

const listed = async (world: World, ...flags: string[]) =>
  (await world.sync("list", ...flags)).split("\n").join(" ").trim();

Deno.test("teams, properties and visibility select the same repos as flags and in the dotfile", async () => {
  await using world = await listing();
  const table = [
    [["--visibility", "Private", "--visibility", "public"], "visibility: [private, public]", "api docs"],
    [["--team", "engineering"], "teams: engineering", "docs"],
    [["--team", "@ACME/Core"], "teams: ['@acme/core']", "api docs"],
    [["--team", "acme/design", "--team", "engineering"], "teams: [acme/design, engineering]", "docs web"],
    [["--property", "tier=1", "--property", "TIER=2"], "properties: { tier: [1, 2] }", "api docs"],
    [["--property", "langs=TS", "--property", "pci=true"], "properties: { langs: ts, pci: true }", "api"],
    [["--property", "pci=false"], "properties: { pci: false }", "docs"],
    [["--property", "note=a=b, c"], "properties: { note: 'a=b, c' }", "docs"],
    [
      ["--property", "stage=draft", "--visibility", "public"],
      "properties: { stage: draft }\nvisibility: public",
      "docs",
    ],
  ];
  for (const [flags, dotfile, expected] of table) {
    world.configure("");
    const byFlags = await listed(world, ...flags);
    world.configure(dotfile);
    assert.deepEqual({ flags, byFlags, byFile: await listed(world) }, { flags, byFlags: expected, byFile: expected });
  }
});

Deno.test("teams and properties are read only where they are named, and once", async () => {
  await using world = await listing();
  const asked = async (...flags: string[]) => {
    await listed(world, ...flags);
    return world.github.seen("api", /teams|properties/).map(({ path }) => path.replace(/^\/orgs\/acme\/|\?.*/g, ""));
  };
  assert.deepEqual(await asked("--visibility", "public"), []);
  world.configure("teams: [core]\nproperties: { pci: true }");
  assert.deepEqual(await asked("--team", "core", "--property", "tier=1"), [
    "teams/core/repos",
    "properties/schema",
    "properties/values",
  ]);
});

Deno.test("a repo that the list of values lacks is asked about, and one without a value has the default", async () => {
  await using world = await listing();
  const entry = (name: string) => ({ repository_id: world.remote(name).id, properties: [] });
  world.github.inject("api", /^\/orgs.*\/properties\/values/, () => Response.json([entry("api")]));
  world.github.inject("api", /docs\/properties/, () => Response.json([{ property_name: "stage", value: null }]));
  world.github.inject("api", /web\/properties/, () => Response.json([{ property_name: "stage", value: "live" }]));

  assert.equal(await listed(world, "--property", "stage=draft"), "api docs");
});

Deno.test("a team, a property or a value that selects nothing is named, with a hint", async () => {
  await using world = await listing();
  const table = [
    ["--team cor", 1, /--team: acme has no team "cor" that you can see\n.*Did you mean "core"/],
    ["--team idle", 0, /no repo is selected: --team idle leaves out all 3 repos/],
    ["--team globex/core", 2, /--team: globex\/core does not belong to acme/],
    ["--team core,design", 2, /is not a team's slug\n.*repeat --team/],
    ["--team core --user octocat", 1, /--team: octocat is a personal account, and has no teams/],
    ["--property teir=1", 1, /acme has no custom property "teir"\n.*Did you mean "Tier"/],
    ["--property tier=9", 1, /"9" is not a value of tier\n.*1, 2, 3/],
    ["--property tier=1,2", 1, /"1,2" is not a value of tier\n.*Give each value by itself/],
    ["--property pci=yes", 1, /"yes" is not a value of pci\n.*false, true/],
    ["--property stage=lives", 0, /--property stage=lives leaves out all 3 repos. Did you mean "live"/],
    ["--property tier=3", 0, /--property tier=3 leaves out all 3 repos. The values of tier there: 1, 2/],
    ["--property tier", 2, /"tier" is not NAME=VALUE/],
    ["--property tier=", 2, /"tier=" has no value/],
    ["--visibility secret", 2, /public, private or internal/],
    ["teams: [globex/core]", 1, /\.ghorgsync:2: teams: globex\/core does not belong to acme/],
    ["teams: [cor]", 1, /\.ghorgsync's teams: acme has no team "cor"/],
    ["properties: { tier: }", 1, /\.ghorgsync:2: properties\.tier: has no value\n.*Give the value/],
    ["properties: [tier=1]", 1, /\.ghorgsync:2: properties: expected "key: value" lines, not a list/],
  ];
  for (const [input, code, message] of table) {
    world.configure(input.startsWith("--") ? "" : input);
    const result = await world.run(["list", ...input.startsWith("--") ? input.split(" ") : []]);
    assert.deepEqual({ input, code: result.code, stdout: result.stdout }, { input, code, stdout: "" });
    assert.match(result.stderr, message);
  }
});

Deno.test("no clone is pruned, run in or called a stray while its teams or properties are unknown", async () => {
  await using world = furnished(await World.synced(REPOS));
  const GITHUB_TOKEN = world.github.issueToken({ user: "octocat", owners: [ORG], permissions: { contents: "read" } });
  for (
    const [dotfile, permission] of [["teams: [core]", "Members"], ["properties: { pci: true }", "custom properties"]]
  ) {
    world.configure(dotfile);
    for (const args of [["--prune", "--yes"], ["--status"], ["exec", "--", "git", "status"]]) {
      const { code, stdout, stderr } = await world.run(args, { GITHUB_TOKEN });
      assert.deepEqual({ args, code, stdout }, { args, code: 1, stdout: "" });
      assert.match(stderr, new RegExp(`of acme cannot be read[^]*${permission}: read`));
    }
  }
  assert.ok(!world.folder.has(".pruned"));

  world.github.inject("api", /properties/, () => failure(401, "Bad credentials"));
  assert.match((await world.run(["--status"])).stderr, /not applied, for the same reason: properties/);
  assert.match((await world.run(["exec", "--", "git", "status"])).stderr, /no telling which repos properties would/);
});

Deno.test("sync keeps the clone of a team's repo that was renamed, and reports that of another team", async () => {
  await using world = furnished(await World.synced(REPOS));
  world.configure("teams: [core]");
  world.github.move(world.remote("api"), ORG, "service");

  const lines = reported(await world.sync("--dry-run"));

  assert.deepEqual(lines.flatMap((line) => /(\w+) \[(.*?)\]/.exec(line)?.slice(1).join(" ") ?? []), [
    "service renamed",
    "web excluded-but-present",
  ]);
});

Deno.test("list's JSON has none of what is read only to select or to plan", async () => {
  await using world = await World.with({ api: { teams: { core: "push" }, properties: { tier: "1" } } });
  world.github.account(ORG).properties.tier = { value_type: "string" };

  const { repos: [repo] } = JSON.parse(await world.sync("list", "--json", "--team", "core", "--property", "tier=1"));

  assert.deepEqual([repo.name, ["hasPages", "teams", "properties"].filter((key) => key in repo)], ["api", []]);
});
