import assert from "node:assert/strict";
import { PolicyWorld } from "../support/policy.ts";

const FILES = { "README.md": "# Start\n", "app.ts": "" };
const TEMPLATE = { files: FILES, defaultBranch: "master", settings: { is_template: true } };

Deno.test("a saved plan makes a repo from a template, waits for its files, and sets it up", async () => {
  await using world = await PolicyWorld.having({ old: {} });
  const starter = await world.github.addRepo("opensource", "starter", TEMPLATE);
  await starter.commit({ "site.md": "" }, { branch: "docs" });
  world.policy({
    defaults: { template: "opensource/starter" },
    repositories: {
      old: {},
      api: { visibility: "internal", default_branch: "main", license_template: "mit" },
      web: { visibility: "public", include_all_branches: true },
    },
  });

  const plan = await world.sync("plan", "--out", "plan.json");
  await world.sync("apply", "plan.json", "--yes");

  assert.match(plan, /from opensource\/starter, internal[^]*license_template has no effect with a template/);
  const made = ["api", "web"].map((name) => world.remote(name));
  assert.deepEqual(made.map((repo) => ({ is: repo.visibility, branches: repo.refs("heads"), files: repo.files() })), [
    { is: "internal", branches: ["main"], files: FILES },
    { is: "public", branches: ["docs", "master"], files: FILES },
  ]);
  assert.ok(world.remote("old").isEmpty);
  assert.equal((await world.command("plan --ci")).code, 0);
  assert.match(await world.sync("undo", "--yes"), /api[^]*never deleted|no repo is ever deleted/);
  assert.ok(world.github.find("acme", "api"));
});

Deno.test("a template that is of no use fails its own repo, before anything is written", async () => {
  await using world = await PolicyWorld.having({ plain: { files: FILES }, bare: { ...TEMPLATE, files: null } });
  const table = [
    ["acme/plain", /is not a template/],
    ["acme/bare", /is empty/],
    ["acme/gone", /is no repo that you can see/],
    ["https://git.example/acme/plain", /is on another host/],
  ];
  world.policy({ repositories: Object.fromEntries(table.map(([template], index) => [`r${index}`, { template }])) });

  const { code, said } = await world.command("apply --yes");

  table.forEach(([, expected], index) => assert.match(said[`r${index}`], expected));
  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
});

Deno.test("a repo's own upstream counts for more than the template of its defaults", async () => {
  await using world = await PolicyWorld.having({});
  await world.github.addRepo("opensource", "tool");
  world.policy({ defaults: { template: "acme/gone" }, repositories: { tool: { upstream: "opensource/tool" } } });

  await world.converge();

  assert.ok(world.remote("tool").fork);
});

Deno.test("a new repo can start with a .gitignore", async () => {
  await using world = await PolicyWorld.having({});

  await world.policy({ repositories: { api: { gitignore_template: "Go" } } }).converge();

  assert.deepEqual(Object.keys(world.remote("api").files()), [".gitignore"]);
});

Deno.test("a repo that starts as public keeps its README, and gets what only a public one has on a free plan", async () => {
  await using world = await PolicyWorld.having({});
  world.account.plan = "free";
  const api = {
    initial_settings: { visibility: "public", auto_init: true },
    environments: { live: { wait_timer: 3 } },
  };

  await world.policy({ repositories: { api } }).converge();

  const made = world.remote("api");
  assert.deepEqual(
    { visibility: made.visibility, files: Object.keys(made.files()), wait: made.environments.live.wait_timer },
    { visibility: "public", files: ["README.md"], wait: 3 },
  );
});

Deno.test("a public repo from a private template needs --allow-weakening", async () => {
  await using world = await PolicyWorld.having({ starter: { ...TEMPLATE, visibility: "private" } });
  world.policy({ repositories: { api: { template: "acme/starter", visibility: "public" } } });

  const { code, stdout } = await world.run(["apply", "--yes"]);
  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(stdout, /anyone can read the files of acme\/starter/);

  await world.converge();
  assert.deepEqual(world.remote("api").files(), FILES);
});
