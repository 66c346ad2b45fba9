import assert from "node:assert/strict";
import { failure } from "../sandbox/rest/route.ts";
import { PolicyWorld, ruleset } from "../support/policy.ts";

const AT = "github://acme/policies";
const PATCH = "--- a/NOTICE\n+++ b/NOTICE\n@@ -1 +1 @@\n-theirs\n+patched\n";
const FILES = {
  "one.yml": "match: { repos: [web] }\nhas_wiki: false\nhas_issues: false\nrulesets: [local]\n",
  "group/some.yml": "quiet: { has_projects: false }\nloud: { has_projects: true }\n",
  "group/only.yml": "unwritten: { has_wiki: false }\n",
  "config/policy.yml": `defaults: { has_issues: false }
groups:
  other: { has_wiki: false }
  service:
    match: all
    rulesets: [main]
    webhooks: [ci]
    delivery: { via: push }
    files: [{ path: NOTICE, source: ../notice.txt, patches: [notice.diff] }]
rulesets: { main: { source: ./main.json } }
webhooks: { ci: { url: "https://ci.example/theirs", events: [push] } }
`,
  "config/main.json": JSON.stringify(ruleset("main")),
  "config/notice.diff": PATCH,
  "notice.txt": "theirs\n",
  "bad/key.yml": "has_wiki: false\nhas_isues: false\n",
  "bad/refused.yml": 'has_wiki: false\ndescription: "a\\nb"\n',
  "bad/loop.yml": `source: ${AT}/bad/loop.yml\n`,
  "bad/outside.yml": "files: [{ path: a, source: ../../notice.txt }]\n",
  "bad/local.yml": "rulesets: [{ source: ../here.json }]\n",
  "bad/empty.yml": "",
};

async function withPolicies(): Promise<PolicyWorld> {
  const world = await PolicyWorld.having({ api: { files: { a: "" } }, web: {}, docs: {}, policies: { files: FILES } });
  await world.remote("policies").commit({ "notice.txt": "theirs\n", "v2.txt": "" }, { branch: "release/v2" });
  await world.remote("policies").commit({ "notice.txt": "main's\n", "one.yml": "has_wiki: true\n" });
  world.folder.write({ "notice.txt": "local\n", "here.json": JSON.stringify(ruleset("here")) });
  return world;
}

Deno.test("a group from GitHub lies beneath the local keys, and takes its match unless a repo lists its address", async () => {
  await using world = await withPolicies();
  world.policy({
    groups: {
      bare: `${AT}/one.yml@release/v2`,
      quiet: { source: `${AT}/group/some.yml`, match: { repos: ["api", "web"] }, description: "Ours" },
      over: { source: `${AT}/one.yml@release/v2`, match: { repos: ["api"] }, has_issues: true },
    },
    repositories: { docs: { groups: [`${AT}/group/some.yml#quiet`] }, web: { groups: [`${AT}/group/only.yml`] } },
    rulesets: { local: ruleset("local") },
  });

  await world.converge();

  const state = (name: string) => {
    const { settings: { has_wiki, has_issues, has_projects }, rulesets } = world.remote(name);
    return { has_wiki, has_issues, has_projects, rulesets: rulesets.length };
  };
  assert.deepEqual(state("api"), { has_wiki: false, has_issues: true, has_projects: false, rulesets: 1 });
  assert.deepEqual(state("web"), { has_wiki: false, has_issues: false, has_projects: false, rulesets: 1 });
  assert.deepEqual(state("docs"), { has_wiki: true, has_issues: true, has_projects: false, rulesets: 0 });
});

Deno.test("a saved plan keeps a policy's group, definitions and files as they were at its ref", async () => {
  await using world = await withPolicies();
  world.policy({
    repositories: { api: { groups: [`${AT}/config/policy.yml@release/v2#service`] } },
    webhooks: { ci: { url: "https://ci.example/ours", events: ["push"] } },
  });
  const { stderr, changes } = await world.command("plan --out saved.json");
  assert.deepEqual(Object.keys(changes), ["api"], stderr);
  assert.match(stderr, /config\/policy\.yml@release\/v2:1: defaults differs from this policy's, and is left out/);
  await world.remote("policies").commit({ "notice.txt": null, "config/policy.yml": null }, { branch: "release/v2" });

  const { code } = await world.command("apply saved.json --yes");

  const api = world.remote("api");
  assert.deepEqual(
    { code, notice: api.file("NOTICE"), hook: api.hooks[0].config.url, ruleset: api.rulesets[0].name },
    { code: 0, notice: "patched\n", hook: "https://ci.example/theirs", ruleset: "main" },
  );
});

Deno.test("a group that cannot be had stops apply before any write, and its place is named", async () => {
  await using world = await withPolicies();
  async function refuses(address: string, message: RegExp) {
    world.policy(`groups:\n  all: { match: all, has_wiki: false }\n  canary: { source: "${address}", match: all }`);
    const { code, stderr } = await world.run(["apply", "--yes"]);
    assert.deepEqual({ address, code, writes: world.writes }, { address, code: 1, writes: [] });
    assert.match(stderr, message);
  }

  await refuses("./one.yml", /policy\.yml:4: groups\.canary\.source: .* is not the address of a group/);
  for (const address of [`${AT}@v2/one.yml`, `${AT}/one.yml?ref=v2`, `${AT}/one.yml#canary@v2`]) {
    await refuses(address, /policy\.yml:4: .* is not the address of a group\n.*in this order/);
  }
  await refuses(`${AT}/one.yml#canary`, /one\.yml is one group, which has no name\n.*Remove #canary/);
  await refuses(`${AT}/group/some.yml`, /has no group "canary"\n.*#NAME.*loud, quiet/);
  await refuses(`${AT}/none.yml`, /policy\.yml:4: .*none\.yml does not exist/);
  await refuses(`${AT}/one.yml@v9`, /policy\.yml:4: .*acme\/policies has no v9/);
  await refuses("github://acme/gone/one.yml", /policy\.yml:4: .*one\.yml cannot be read/);
  await refuses(`${AT}/config`, /config is a folder/);
  await refuses(`${AT}/bad/empty.yml`, /empty\.yml holds no group/);
  await refuses(`${AT}/config/policy.yml`, /has no group "canary"\n.*#NAME.*other, service/);
  await refuses(`${AT}/bad/key.yml@main`, /github:\/\/acme\/policies\/bad\/key\.yml@main:2: has_isues: unknown key/);
  await refuses(`${AT}/bad/refused.yml`, /refused\.yml:2: .*line break/);
  await refuses(`${AT}/bad/loop.yml`, /loop\.yml:1: .*back to itself/);
  await refuses(`${AT}/bad/outside.yml`, /outside\.yml:1: .*leads out of acme\/policies/);
  await refuses(`${AT}/bad/local.yml`, /local\.yml:1: .*github:\/\/acme\/policies\/here\.json does not exist/);
  world.github.inject("api", /graphql/, () => failure(403, "Not now"));
  await refuses(`${AT}/one.yml`, /one\.yml cannot be read: .*Not now/);
});

Deno.test("validate asks GitHub nothing, and names each group that it could not check", async () => {
  await using world = await PolicyWorld.having({});
  world.policy(`groups:\n  canary: ${AT}/one.yml@v2\nrepositories:\n  api: { groups: ["${AT}/two.yml"] }`);

  const { code, stdout, stderr } = await world.run(["validate"]);

  assert.deepEqual({ code, requests: world.github.requests }, { code: 0, requests: [] });
  assert.match(stdout + stderr, /policy\.yml:3: .*one\.yml@v2.*\n.*policy\.yml:5: .*two\.yml/);
});
