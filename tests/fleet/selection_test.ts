import assert from "node:assert/strict";
import { parseYaml } from "../../src/config/yaml_file.ts";
import { readDotfile } from "../../src/fleet/dotfile.ts";
import { Selection } from "../../src/fleet/selection.ts";
import { reported, World } from "../support/world.ts";

const REPOS = {
  api: { topics: ["service", "core"], language: "Go", visibility: "private" },
  "api.js": { language: "JavaScript", fork: true },
  apixjs: { visibility: "internal" },
  "my-api2": { topics: ["service"], language: "TypeScript" },
  old: { archived: true },
};

Deno.test("the dotfile's filters and the flags select these repos", () => {
  const repos = Object.entries(REPOS).map(([name, traits], id) => ({
    id,
    name,
    visibility: "public",
    topics: [],
    ...traits,
  }));
  const table = [
    ["", {}, "api api.js apixjs my-api2"],
    ["include_archived: true", {}, "api api.js apixjs my-api2 old"],
    ["include_private: false", {}, "api.js my-api2"],
    ["include_public: no", {}, "api apixjs"],
    ["include_forks: false", {}, "api apixjs my-api2"],
    ["exclude_repos: [API]", {}, "api.js apixjs my-api2"],
    ["exclude_repos: [api.js]", {}, "api apixjs my-api2"],
    ["exclude_repos: ['^api']", {}, "my-api2"],
    ["exclude_repos: ['^API']", {}, "api api.js apixjs my-api2"],
    ["exclude_repos: ['(?i)^API']", {}, "my-api2"],
    [String.raw`exclude_repos: ['\A(?P<n>api)\z', '\Q.\E', '[[:digit:]]']`, {}, "apixjs"],
    [String.raw`exclude_repos: ['^\pL+$']`, {}, "api.js my-api2"],
    ["include_repos: [api, 'js$']\nexclude_repos: [apixjs]", {}, "api api.js"],
    ["topics: [Core, other]", {}, "api"],
    ["topics: service\nlanguages: [typescript, Rust]", {}, "my-api2"],
    ["", { repo: ["API", "acme/my-api2", "old"] }, "api my-api2"],
    ["", { match: ["js"], exclude: ["api.js"] }, "apixjs"],
    ["topics: [service]", { language: ["go", "javascript"] }, "api"],
    ["", { topic: ["service"], repoLimit: 1 }, "api"],
    ["", { repoLimit: 0, shard: { index: 2, count: 2 } }, "api.js my-api2"],
    ["", { repoLimit: 3, shard: { index: 1, count: 2 } }, "api apixjs"],
  ];
  for (const [text, flags, expected] of table) {
    const { owner, settings } = readDotfile(parseYaml(`organization: acme\n${text}`, "f"), assert.fail);
    const names = new Selection(owner, settings, flags).select(repos).map(({ name }) => name);
    assert.equal(names.join(" "), expected, `${text} ${JSON.stringify(flags)}`);
  }
});

Deno.test("list and sync take the selection flags, and only sync needs the dotfile", async () => {
  await using world = await World.with(REPOS);
  world.folder.write({ "repos.txt": "\ufeffapi\r\nacme/my-api2\r\n", "notes/x": "x" });

  assert.deepEqual(reported(await world.sync("--repos", "repos.txt")), [
    "  repo api [cloned]",
    "  repo my-api2 [cloned]",
  ]);
  assert.deepEqual(reported(await world.sync("--language", "go")), ["  folder notes [unknown]"]);
  world.configure("include_private: false");
  assert.match(await world.sync("--topic", "service"), /folder api \[excluded-but-present\]/);

  world.folder.remove(".ghorgsync");
  assert.equal((await world.run(["list"])).code, 2);
  const shards = [];
  for (const shard of ["1/2", "2/2"]) {
    shards.push((await world.run(["list", "--shard", shard], { GITHUB_ORG: "acme" })).stdout);
  }
  assert.deepEqual(shards.join("").trim().split("\n").sort(), ["api", "api.js", "apixjs", "my-api2"]);
  const { repos: [{ id, visibility, topics }] } = await world.json("list", "--org", "acme", "--match", "x");
  assert.deepEqual([id, visibility, topics], [world.remote("apixjs").id, "internal", []]);
});

Deno.test("a repo that is asked for by name and is not there is an error before any change", async () => {
  await using world = await World.with(REPOS);

  const { code, stderr } = await world.run(["--repo", "api", "--repo", "my-api"]);

  assert.deepEqual([code, world.folder.has("api")], [1, false]);
  assert.match(stderr, /acme has no repo "my-api".*\n.*Did you mean "my-api2"/);
  assert.match((await world.run(["list", "--repo", "old"])).stderr, /warning: old is left out: it is archived/);
});
