import assert from "node:assert/strict";
import { PolicyWorld, reviews, ruleset } from "../support/policy.ts";
import { serverState } from "../support/server_state.ts";
import { ORG, until, WINDOWS } from "../support/world.ts";

const UNDO = "undo --yes --allow-weakening";
const HOOK = { HOOK: "s3cr3t-value" };
const wikis = (world) => world.github.repos.map(({ settings }) => settings.has_wiki);

async function withoutWikis(...names: string[]) {
  const world = await PolicyWorld.having(Object.fromEntries(names.map((name) => [name, {}])));
  await world.forAll({ has_wiki: false }).converge();
  return world;
}

Deno.test("undo shows the way back, asks, and has the guards of apply", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const before = serverState(world);
  const applied = await world.forAll({ has_wiki: false, rulesets: [ruleset("main")] }).sync("apply", "--yes");
  assert.match(applied, /To take it back: `ghorgsync undo \S+1\.jsonl/);
  world.folder.remove("policy.yml");

  assert.match(
    await world.sync("undo", "--dry-run"),
    /way back from the apply of .* in acme[^]*~ has_wiki: false -> true\n {2}- ruleset main\n +\[weakens\]/,
  );
  const refusals = [
    [["undo"], /--yes/],
    [["undo", "--yes"], /--allow-weakening/],
    [["undo", "--yes", "--allow-weakening", "--max-removals", "0"], /--max-removals 1/],
  ];
  for (const [args, hint] of refusals) {
    const { code, stderr } = await world.run(args);
    assert.deepEqual({ failed: code !== 0, writes: world.writes }, { failed: true, writes: [] });
    assert.match(stderr, hint);
  }
  await world.run(["undo", "--allow-weakening"], {}, { answers: ["n"] });
  assert.deepEqual(world.writes, []);
  await world.run(["undo", "--allow-weakening"], {}, { answers: ["y"] });
  assert.deepEqual(serverState(world), before);
});

Deno.test("undo restores only what is still as apply left it, and names the rest", async () => {
  await using world = await PolicyWorld.having({
    api: {
      labels: [{ name: "bug", color: "111111", description: "old" }],
      variables: { GONE: "1", BACK: "1" },
      rulesets: [ruleset("main", [reviews(1)])],
    },
  });
  const api = world.remote("api");
  await world.forAll({
    has_wiki: false,
    description: "ours",
    labels: [{ name: "bug", color: "222222", description: "new" }, { name: "added" }],
    variables: { GONE: "2" },
    rulesets: [ruleset("main", [reviews(2)]), ruleset("extra", [reviews(1)])],
    reconcile: { variables: "authoritative" },
  }).converge();
  api.settings.description = "theirs";
  Object.assign(api.labels[0], { color: "333333" });
  Object.assign(api.labels[1], { description: "in use" });
  api.variables = { BACK: "theirs" };
  api.rulesets[0].rules.push({ type: "deletion" });
  api.rulesets[1].rules[0].parameters.allowed_merge_methods = ["squash"];

  const { code, said } = await world.command(UNDO);

  assert.deepEqual({
    code,
    settings: [api.settings.has_wiki, api.settings.description],
    labels: api.labels.map(({ name, description }) => `${name}: ${description}`),
    color: api.labels[0].color,
    variables: api.variables,
    rules: api.rulesets.map(({ rules }) =>
      rules.map((rule) => rule.parameters?.required_approving_review_count ?? rule.type).sort()
    ),
  }, {
    code: 0,
    settings: [true, "theirs"],
    labels: ["bug: old", "added: in use"],
    color: "333333",
    variables: { BACK: "theirs" },
    rules: [[1, "deletion"], [1]],
  });
  assert.deepEqual(said.api.split("\n").map((note) => note.split(/ has changed| is gone/)[0]), [
    "description",
    "label bug: color",
    "label added",
    "variable GONE",
    "variable BACK",
    "ruleset extra",
  ]);
});

Deno.test("a ruleset that is edited while the question stands is not removed", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  await world.forAll({ rulesets: [ruleset("main")] }).converge();
  world.github.inject("api", /rulesets\/\d+/, async (_, serve) => {
    const response = await serve();
    world.remote("api").rulesets[0].rules.push({ type: "creation" });
    return response;
  }, 1);

  const { code, failures } = await world.command(UNDO);

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(failures.api, /has moved since the plan/);
});

Deno.test("a removed rule or ruleset comes back with the parameters that the plan never read", async () => {
  const scanning = {
    type: "code_scanning",
    parameters: {
      code_scanning_tools: [{ tool: "CodeQL", alerts_threshold: "all", security_alerts_threshold: "all" }],
    },
  };
  const rules = [reviews(2, { allowed_merge_methods: ["squash"] }), scanning, { type: "deletion" }];
  const bypass_actors = [{ actor_type: "RepositoryRole", actor_id: 5, bypass_mode: "pull_request" }];
  await using world = await PolicyWorld.having({
    api: { rulesets: [ruleset("main", rules), ruleset("old", rules, { bypass_actors })] },
  });
  world.account.addRuleset(ruleset("everywhere", rules, {
    conditions: { ref_name: { include: ["~ALL"], exclude: [] }, repository_name: { include: ["a*"], exclude: [] } },
  }));
  const before = serverState(world);
  const reconcile = { rulesets: "authoritative", org_rulesets: "authoritative" };
  await world.forAll({ rulesets: [ruleset("main")] }, { reconcile, org_rulesets: [] }).converge();

  await world.sync("undo", "--yes");

  assert.deepEqual(serverState(world), before);
});

Deno.test("renames are renamed back, and an archived repo is opened first", async () => {
  await using world = await PolicyWorld.having({
    api: { files: { a: "1" }, labels: [{ name: "defect", color: "111111" }], protectionRules: [{ pattern: "main" }] },
  });
  const [before, [label]] = [serverState(world), world.remote("api").labels];
  const api = {
    default_branch: "trunk",
    archived: true,
    labels: [{ name: "bug", aliases: ["defect"] }],
    branch_protection: [{ pattern: "trunk", enforce_admins: true }],
  };
  await world.policy({ repositories: { api } }).converge();

  await world.sync(...UNDO.split(" "));

  assert.deepEqual(serverState(world), before);
  assert.equal(world.remote("api").labels[0], label, "the label keeps its issues");
  assert.deepEqual(world.remote("api").refs("heads"), ["main"]);
});

Deno.test("undo renames no branch or label onto one that has appeared since", async () => {
  await using world = await PolicyWorld.having({
    api: { files: { a: "1" }, labels: [{ name: "defect", color: "111111" }] },
  });
  await world.forAll({ default_branch: "trunk", labels: [{ name: "bug", aliases: ["defect"] }] }).converge();
  world.remote("api").git("branch", "main", "trunk");
  world.remote("api").labels.push({ name: "defect", color: "222222" });

  const { code, said } = await world.command(UNDO);

  assert.deepEqual({ code, writes: world.writes }, { code: 0, writes: [] });
  assert.match(said.api, /main exists again\nlabel bug is left as it is/);
});

Deno.test("what cannot come back is marked in the plan, and named by undo", async () => {
  const config = { url: "https://ci.example/hook", secret: "old" };
  await using world = await PolicyWorld.having({
    api: { labels: [{ name: "old", color: "111111" }], hooks: [{ config }] },
  });
  world.policy({
    repositories: {
      api: { visibility: "private", has_wiki: false, labels: [], webhooks: [] },
      fresh: { topics: ["a"] },
    },
    reconcile: { labels: "authoritative", webhooks: "authoritative" },
  });
  const marked = [
    ...(await world.sync("plan")).matchAll(/^ {2}[-+~] (\w+).*\n(?: {6}\[weakens.*\n)? {6}\[cannot be undone\]/gm),
  ];
  assert.deepEqual(marked.map(([, word]) => word), ["visibility", "label", "webhook", "create"]);
  await world.converge();

  const { code, said } = await world.command(UNDO);

  assert.equal(code, 0);
  assert.match(said.api, /stars[^]*label old .*issues[^]*webhook .*secret/);
  assert.match(said.fresh, /no repo is ever deleted/);
  const { visibility, labels, hooks } = world.remote("api");
  assert.deepEqual([visibility, labels[0].name, hooks[0].config.url, world.remote("fresh").topics], [
    "public",
    "old",
    config.url,
    ["a"],
  ]);
});

Deno.test("the record holds no secret, and no URL but that of a removed webhook", async () => {
  await using world = await PolicyWorld.having({
    api: {
      hooks: [
        { events: ["push"], config: { url: "https://a.example/KEPT", content_type: "json" } },
        { events: ["push"], config: { url: "https://bot:PASSWORD@b.example/" } },
        { events: ["issues"], config: { url: "https://c.example/same", content_type: "json" } },
        { events: ["push"], config: { url: "https://c.example/same", content_type: "json" } },
      ],
    },
  });
  const webhooks = [
    { url: "https://a.example/KEPT", events: ["release"], secret: "env:HOOK" },
    { url: "https://a.example/ADDED", events: ["push"], secret: "env:HOOK" },
    { url: "https://c.example/same", events: ["push"] },
  ];
  world.forAll({ webhooks }, { reconcile: { webhooks: "authoritative" } });
  const { stderr } = await world.command("apply --yes --undo-file undo.jsonl", HOOK);

  const record = world.folder.read("undo.jsonl");
  assert.doesNotMatch(record, new RegExp(`${HOOK.HOOK}|KEPT|ADDED|PASSWORD|${world.token}`));
  assert.match(stderr, /undo.jsonl holds the URL of each webhook that is removed/);
  if (!WINDOWS) assert.equal(Deno.statSync(`${world.folder.dir}/undo.jsonl`).mode & 0o077, 0);
  await world.sync(...UNDO.split(" "));
  assert.deepEqual(world.remote("api").hooks.map(({ events, config }) => [config.url, ...events, config.secret]), [
    ["https://a.example/KEPT", "push", undefined],
    ["https://c.example/same", "push", undefined],
    ["https://c.example/same", "issues", undefined],
  ]);
});

Deno.test("a killed apply is undone from its --undo-file, on another machine", async () => {
  await using world = await PolicyWorld.having({ a: {}, b: {}, c: {} });
  world.forAll({ has_wiki: false, description: "é" });
  const before = serverState(world);
  world.github.inject(
    "api",
    /^\/repos\/acme\/b$/,
    async (seen, serve) => (await serve(), world.github.hang(seen, serve)),
    1,
  );
  const child = world.start(["apply", "--yes", "--undo-file", "undo.jsonl"]);
  await until(() => !world.remote("b").settings.has_wiki, "the second write");
  child.kill("SIGKILL");
  await child.output();
  assert.match(await world.sync("undo", "--list"), /apply +acme +2 repos +interrupted/);
  world.home.write({ "undo.jsonl": `${world.folder.read("undo.jsonl")}{"name":"c","id":` });

  const { code } = await world.run(["undo", "undo.jsonl", "--yes"], {}, { cwd: world.home.dir });

  assert.deepEqual({ code, state: serverState(world) }, { code: 0, state: before });
});

Deno.test("an undo of some repos is gone on with by the next, and a finished one is undone as a whole", async () => {
  await using world = await withoutWikis("a", "b", "c");

  await world.sync("undo", "--yes", "--repo", "a");
  assert.deepEqual(wikis(world), [true, false, false]);
  world.github.inject("api", /^\/repos\/acme\/c$/, () => Response.json({ message: "No" }, { status: 422 }), 1);
  assert.deepEqual([(await world.command(UNDO)).code, wikis(world)], [1, [true, true, false]]);
  await world.sync("undo", "--yes");
  assert.deepEqual(wikis(world), [true, true, true]);
  await world.sync("undo", "--yes");
  assert.deepEqual(wikis(world), [false, false, false]);
});

Deno.test("a repo that has been archived since is named, and taken back once it is open again", async () => {
  await using world = await withoutWikis("a", "b");
  world.remote("b").archived = true;

  assert.match(await world.sync("undo", "--yes"), /repo b\n +\[note\] archived[^]*Read the notes on 1 repo/);
  world.remote("b").archived = false;
  await world.sync("undo", "--yes");

  assert.deepEqual(wikis(world), [true, true]);
});

Deno.test("--list names the runs that wrote, and any of them can be undone", async () => {
  await using world = await withoutWikis("a");
  await world.sync("apply", "--yes");
  await world.forAll({ topics: ["go"] }).converge();

  const { runs } = await world.json("undo", "--list");
  assert.deepEqual(
    runs.map(({ command, repos, status }) => [command, repos, status]),
    Array(2).fill(["apply", ["a"], "complete"]),
  );
  await world.sync("undo", runs[1].file, "--yes");

  assert.deepEqual([wikis(world), world.remote("a").topics], [[true], ["go"]]);
  assert.equal((await world.json("undo", "--list")).runs[0].undoes, runs[1].file);
  assert.match(await world.sync("undo", runs[1].file, "--yes"), /No changes: there is nothing more/);
});

Deno.test("undo follows a renamed repo, and leaves alone another that has its name", async () => {
  await using world = await withoutWikis("a");
  world.github.move(world.remote("a"), ORG, "renamed");
  await world.github.addRepo(ORG, "a", { files: null, settings: { has_wiki: false } });

  await world.sync("undo", "--yes");

  assert.deepEqual([world.remote("renamed").settings.has_wiki, world.remote("a").settings.has_wiki], [true, false]);
});

Deno.test("a change that GitHub refused is not ours to undo when someone makes it later", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.account.enforces = ["has_wiki"];
  await world.forAll({ has_wiki: false, has_issues: false }).command("apply --yes");
  world.account.enforces = [];
  world.remote("api").settings.has_wiki = false;

  await world.sync("undo", "--yes");

  assert.deepEqual(world.writes, [["PATCH api", { has_issues: true }]]);
});

Deno.test("what undo cannot read is unknown, and is left for the next run", async () => {
  await using world = await PolicyWorld.having({ api: { variables: { A: "1" } } });
  await world.forAll({ variables: { A: "2" } }).converge();
  world.github.inject("api", /variables/, () => Response.json({ message: "No" }, { status: 403 }), 1);

  const { code, said } = await world.command(UNDO);

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(said.api, /^unknown variables/);
  await world.sync("undo", "--yes");
  assert.deepEqual(world.remote("api").variables, { A: "1" });
});

Deno.test("a file that is no record, is damaged or is for another owner is refused before any write", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  assert.match((await world.run(["undo", "--yes"])).stderr, /no record of an apply/);
  await world.forAll({ has_wiki: false }).sync("apply", "--yes", "--undo-file", "good.jsonl");
  const good = world.folder.read("good.jsonl");
  world.forAll({ has_issues: false }).folder.write({
    "damaged.jsonl": good.replace('"before":true', '"before":null'),
    "newer.jsonl": good.replace('"version":1', '"version":2'),
    ".ghorgsync.d/undo/2.jsonl": `${good}{\n`,
  });
  const table = {
    "undo policy.yml": /policy.yml is not the record/,
    "undo missing.jsonl": /missing.jsonl/,
    "undo damaged.jsonl": /damaged.jsonl:2: the record is damaged/,
    "undo newer.jsonl": /a newer ghorgsync/,
    "undo": /2.jsonl:4: the record is damaged/,
    "undo good.jsonl --org other": /is a record of acme/,
    "undo good.jsonl --undo-file good.jsonl": /would replace the record/,
    "apply good.jsonl": /Give it to `ghorgsync undo`/,
    "apply --undo-file policy.yml": /policy.yml exists, and is not the record/,
    "apply --undo-file no/where.jsonl": /there is no folder no/,
  };
  for (const [line, message] of Object.entries(table)) {
    const { code, stderr } = await world.run([...line.split(" "), "--yes"]);
    assert.match(stderr, message, line);
    assert.deepEqual({ failed: code !== 0, writes: world.writes }, { failed: true, writes: [] }, line);
  }
});

Deno.test("--undo-file is made even with nothing to do, and is replaced only by a run that writes", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  await world.forAll({ has_wiki: true }).sync("apply", "--yes", "--undo-file", "undo.jsonl");
  assert.match(await world.sync("undo", "undo.jsonl", "--yes"), /No changes/);
  await world.forAll({ has_wiki: false }).sync("apply", "--yes", "--undo-file", "undo.jsonl");

  await world.sync("apply", "--yes", "--undo-file", "undo.jsonl");
  await world.forAll({ has_issues: false }).sync("apply", "--dry-run", "--undo-file", "undo.jsonl");
  await world.sync("undo", "undo.jsonl", "--yes");

  assert.deepEqual(world.writes, [["PATCH api", { has_wiki: true }]]);
});

Deno.test("after an apply that was refused whole, undo leaves the one before it alone", async () => {
  await using world = await withoutWikis("api");
  world.account.enforces = ["has_issues"];
  await world.forAll({ has_issues: false }).command("apply --yes");

  assert.match(await world.sync("undo", "--yes"), /No changes/);
  assert.deepEqual(wikis(world), [false]);
});

Deno.test("a refused push, and a setting that did not take, are not ours to undo when a person makes them", async () => {
  await using world = await PolicyWorld.having({
    api: { files: { a: "" }, lockedBranches: ["main"], ignores: ["has_wiki"] },
  });
  const api = world.remote("api");
  world.forAll({ has_wiki: false, files: [{ path: "b", content: "1\n" }] }, { delivery: { via: "push" } });
  assert.match((await world.command("apply --yes")).failures.api, /is protected[^]*did not take/);
  Object.assign(api, { lockedBranches: [], ignores: [], settings: { ...api.settings, has_wiki: false } });
  await api.commit({ b: "1\n" });

  await world.sync("undo", "--yes");

  assert.deepEqual(world.writes, []);
});

Deno.test("files and rules are written in the opposite order each time that they are undone", async () => {
  await using world = await PolicyWorld.having({ api: { files: { a: "" } } });
  world.forAll({ rulesets: [ruleset("main")], files: [{ path: "b", content: "1\n" }] }, { delivery: { via: "push" } });
  const orders = [];

  for (const line of ["apply --yes", UNDO, UNDO]) {
    await world.sync(...line.split(" "));
    orders.push(world.writes.map(([route]) => route.includes("rulesets") ? "rules" : "files").join());
  }

  assert.deepEqual(orders, ["files,rules", "rules,files", "files,rules"]);
});

Deno.test("a key that apply added to a ruleset is taken away, and one that a person added keeps the ruleset", async () => {
  const on = (more) => ({
    conditions: {
      ref_name: { include: ["~ALL"], exclude: [] },
      repository_name: { include: ["a*"], exclude: [], ...more },
    },
  });
  const pattern = (
    more,
  ) => [{ type: "commit_message_pattern", parameters: { operator: "contains", pattern: "x", negate: false, ...more } }];
  await using world = await PolicyWorld.having({ api: {} });
  world.account.addRuleset(ruleset("old", pattern(), on()));
  const before = serverState(world);
  const org_rulesets = [
    ruleset("old", pattern({ name: "Ticket" }), on({ protected: true })),
    ruleset("new", undefined, on()),
  ];
  await world.forAll({}, { org_rulesets }).converge();
  world.account.rulesets[1].conditions.repository_name.protected = true;

  const { said } = await world.command(UNDO);

  assert.match(said.acme, /^ruleset new has changed since/);
  assert.equal(world.account.rulesets.pop().name, "new");
  assert.deepEqual(serverState(world), before);
});

Deno.test("settings that can no longer go back are named, and the others go back", async () => {
  await using world = await PolicyWorld.having({ a: { mergeMethods: ["squash"] }, b: {} });
  await world.policy({
    repositories: { a: { allow_merge_commit: true, has_wiki: false }, b: { allow_squash_merge: false } },
  }).converge();
  world.remote("a").mergeMethods = ["merge"];
  Object.assign(world.remote("b").settings, {
    squash_merge_commit_title: "PR_TITLE",
    squash_merge_commit_message: "BLANK",
  });

  const { code, said } = await world.command(UNDO);

  assert.deepEqual({ code, writes: world.writes }, {
    code: 0,
    writes: [["PATCH a", { has_wiki: true }], ["PATCH b", { allow_squash_merge: true }]],
  });
  assert.match(said.a, /allow_merge_commit is left as it is, or else no merge method/);
});

Deno.test("two webhooks of one URL are joined and parted without a clash", async () => {
  const hook = (event) => ({ events: [event], config: { url: "https://a.example/x", content_type: "json" } });
  await using world = await PolicyWorld.having({ api: { hooks: [hook("push"), hook("issues")] } });
  const before = serverState(world);
  const webhooks = [{ url: "https://a.example/x", events: ["push", "issues"] }];
  await world.forAll({ webhooks }, { reconcile: { webhooks: "authoritative" } }).converge();

  await world.sync("undo", "--yes");

  assert.deepEqual(serverState(world), before);
});

Deno.test("what a person has renamed, extended or given a secret is named", async () => {
  const config = { url: "https://a.example/x", content_type: "json" };
  await using world = await PolicyWorld.having({ api: { hooks: [{ events: ["push"], config }] } });
  const webhooks = [{ url: config.url, events: ["issues"] }, { url: "https://b.example/", events: ["push"] }];
  await world.forAll({ webhooks, labels: [{ name: "new" }] }).converge();
  const { hooks, labels } = world.remote("api");
  labels[0].name = "newer";
  hooks[0].config.secret = "theirs";
  hooks[1].events.push("release");

  const { code, said } = await world.command(UNDO);

  assert.deepEqual({ code, writes: world.writes }, { code: 0, writes: [] });
  assert.match(
    said.api,
    /^label new .* another name now\nwebhook a.example has changed.*\nwebhook b.example has changed/,
  );
});

Deno.test("an apply that cannot keep its record says so, and goes on", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.forAll({ has_wiki: false }).folder.write({ ".ghorgsync.d/undo": "in the way" });

  const { code, stderr } = await world.command("apply --yes");

  assert.deepEqual([code, wikis(world)], [0, [false]]);
  assert.match(stderr, /not recorded, so it cannot be undone.*--undo-file/);
});
