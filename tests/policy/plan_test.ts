import assert from "node:assert/strict";
import { PolicyWorld, reviews, ruleset } from "../support/policy.ts";
import { HAS_TERMINAL, runOnTerminal } from "../support/terminal.ts";
import { ORG } from "../support/world.ts";

Deno.test("a plan folds identical changes, names what is not covered, and estimates the writes", async () => {
  await using world = await PolicyWorld.having({
    api: { topics: ["service"] },
    docs: {},
    "sandbox-1": { topics: ["service"] },
    web: { topics: ["service"] },
  });
  world.remote("api").addRuleset(ruleset("main", [reviews(1)]));
  world.policy({
    groups: {
      service: {
        match: { topics: ["service"], exclude: ["^sandbox-"] },
        delete_branch_on_merge: true,
        labels: [{ name: "bug", color: "d73a4a" }],
      },
    },
    repositories: {
      api: { description: "Public API", rulesets: [ruleset("main", [reviews(2), { type: "deletion" }])] },
    },
  });

  const { code, stdout } = await world.run(["plan", "--ci"], { GHORGSYNC_WRITE_DELAY_MS: undefined });

  assert.deepEqual([code, world.writes], [3, []]);
  assert.equal(
    stdout,
    `2 repos: api, web
  ~ delete_branch_on_merge: false -> true
  + label bug: color: d73a4a

repo api
  ~ description: "" -> "Public API"
  ~ ruleset main
      rules.pull_request.required_approving_review_count: 1 -> 2
      + rules.deletion

Not covered by the policy: docs, sandbox-1
Plan: 6 changes, to 2 of 2 repos. About 5 writes, in 7 s.
`,
  );
  assert.equal((await world.converge()).length, 5);
  assert.match(await world.sync("plan"), /^No changes: 2 repos match the policy\.$/m);
});

Deno.test("in Markdown, text from GitHub cannot leave its code block", async () => {
  await using world = await PolicyWorld.having({ api: { settings: { description: "```\n@everyone <b>\x1b[2J" } } });

  const lines = (await world.forAll({ description: "Plain" }).sync("plan", "--format", "markdown")).trimEnd().split(
    "\n",
  );

  assert.deepEqual(lines.slice(-4), [
    "````diff",
    "@@ repo api @@",
    '! description: "```\\n@everyone <b>\\u001b[2J" -> Plain',
    "````",
  ]);
});

Deno.test("a saved plan is refused for each repo that has moved since, and for no other", async () => {
  await using world = await PolicyWorld.having({ edited: {}, fixed: {}, grown: {}, replaced: {}, same: {} });
  world.forAll({ description: "Planned", labels: [], reconcile: { labels: "authoritative" } }, {
    repositories: { born: {} },
  });
  await world.sync("plan", "--out", "plan.json");
  world.folder.remove("policy.yml");
  world.remote("edited").settings.description = "By hand";
  world.remote("fixed").settings.description = "Planned";
  world.remote("grown").labels.push({ name: "new", color: "ededed", description: null });
  world.github.remove(world.remote("replaced"));
  for (const name of ["replaced", "born"]) await world.github.addRepo(ORG, name, { files: null });

  const { code, failures, said } = await world.command("apply plan.json --auto-approve");

  assert.deepEqual([code, world.writes], [1, [["PATCH same", { description: "Planned" }]]]);
  assert.deepEqual(
    Object.entries({ ...said, ...failures }).map(([name, why]) => [name, /has moved since/.test(why)]),
    ["born", "replaced", "edited", "grown"].map((name) => [name, true]),
  );
});

Deno.test("a plan file that is damaged, newer or for elsewhere is refused, and --out overwrites only a plan", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  await world.forAll({ has_wiki: false }).sync("plan", "--out", "plan.json");
  const text = world.folder.read("plan.json");
  const table = [[text.slice(0, -20), /damaged/], [text.replace('"version":1', '"version":3'), /newer ghorgsync/], [
    text.replace("127.0.0.1", "github.example"),
    /a plan for acme on .*github\.example/,
  ]];
  for (const [content, message] of table) {
    world.folder.write({ "other.json": content });
    assert.match((await world.command("apply other.json --yes")).stderr, message);
    assert.deepEqual(world.github.requests, []);
  }
  assert.match((await world.command("plan --out policy.yml")).stderr, /policy\.yml exists, and is not a plan/);
});

Deno.test("a plan that was saved in format 1 is applied", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const desired = {
    settings: { has_wiki: false },
    items: { labels: [["bug", { name: "bug" }]] },
    authoritative: [],
    birth: {},
  };
  const changes = [
    {
      kind: "settings",
      key: "has_wiki",
      action: "update",
      before: true,
      after: false,
      details: ["true -> false"],
      weakens: [],
    },
    { kind: "labels", key: "bug", action: "add", after: { name: "bug" }, details: [], weakens: [] },
  ];
  const plan = {
    format: "ghorgsync-plan",
    version: 1,
    host: world.github.apiUrl,
    owner: { kind: "organization", name: ORG },
    options: {},
    subjects: [{ name: "api", id: world.remote("api").id, desired, changes }],
  };
  world.folder.write({ "plan.json": JSON.stringify(plan) });

  await world.sync("apply", "plan.json", "--yes");

  assert.deepEqual(world.writes, [["PATCH api", { has_wiki: false }], ["POST api/labels", { name: "bug" }]]);
});

Deno.test("apply asks, and without a terminal it names --yes", { ignore: !HAS_TERMINAL }, async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const { code, stderr } = await world.forAll({ has_wiki: false }).run(["apply"]);
  assert.deepEqual([code, /--yes/.test(stderr)], [2, true]);

  const declined = await runOnTerminal(world, ["apply"], [[/has_wiki[^]*Apply 1 change\?/, "\n"]]);
  assert.deepEqual([declined.code, world.writes], [0, []]);
  await runOnTerminal(world, ["apply"], [[/Apply 1 change\?/, "y\n"]]);
  assert.equal(world.remote("api").settings.has_wiki, false);
});

Deno.test("shards together make up the whole, and only the first makes what is new", async () => {
  await using world = await PolicyWorld.having({ a: {}, b: {}, c: {} });
  world.forAll({ has_wiki: false }, { repositories: { fresh: {} }, org_rulesets: ["strict-main"] });

  const [first, second] = [await world.command("plan --shard 1/2"), await world.command("plan --shard 2/2")].map((
    { changes },
  ) => Object.keys(changes));

  assert.deepEqual([[...first, ...second].sort(), first.includes("fresh"), first[0]], [
    ["a", "acme", "b", "c", "fresh"],
    true,
    "acme",
  ]);
});
