import assert from "node:assert/strict";
import { PolicyWorld, reviews, ruleset } from "../support/policy.ts";

Deno.test("an exported ruleset is for its own repo, for the repos chosen, or the source of one in a policy", async () => {
  await using world = await PolicyWorld.having({ api: {}, docs: {}, web: {} });
  world.remote("api").addRuleset(
    ruleset("Protect main", [reviews(1)], {
      bypass_actors: [{ actor_type: "OrganizationAdmin", actor_id: 1, bypass_mode: "always" }],
    }),
  );
  const [{ id }] = world.remote("api").rulesets;
  const exported = await fetch(`${world.github.apiUrl}/repos/acme/api/rulesets/${id}`, {
    headers: { authorization: `token ${world.token}` },
  });
  world.folder.write({ "rules/main.json": await exported.text() });

  const own = await world.command("plan rules/main.json");
  assert.deepEqual([own.changes, own.document.uncovered, world.github.seen("api", /rulesets/)], [
    {},
    ["docs", "web"],
    [],
  ]);
  await world.converge("rules/main.json --org acme --repo web");
  await world.policy({
    rulesets: { main: { source: "./rules/main.json" } },
    repositories: { docs: { rulesets: ["main"] } },
  }).converge();

  assert.deepEqual(
    world.github.repos.map(({ rulesets }) => rulesets.map(({ name }) => name).join()),
    Array(3).fill("Protect main"),
  );
});

Deno.test("a list of rulesets is read, and its comments never reach GitHub", async () => {
  const main = {
    _comment: "Why",
    $schema: "s.json",
    ...ruleset("main", [{ "//": "a", ...reviews(1, { _note: ["b"] }) }]),
  };
  const list = [main, ruleset("other", [{ type: "creation" }], { comment: "c" })];
  await using world = await PolicyWorld.having({ api: {}, docs: {}, web: {} });
  world.folder.write({
    "list.json": JSON.stringify(list),
    "wrapped.json": JSON.stringify({ _why: "", rulesets: list }),
  });

  const [[, body]] = await world.converge("list.json --org acme --repo api");
  await world.converge("wrapped.json --org acme --repo docs");
  await world.policy({ repositories: { web: { rulesets: [{ source: "./wrapped.json", name: "main" }] } } }).converge();

  assert.deepEqual(world.github.repos.map(({ rulesets }) => rulesets.map(({ name }) => name).join()), [
    "main,other",
    "main,other",
    "main",
  ]);
  assert.deepEqual(body.rules, [reviews(1)]);
});

Deno.test("a folder's subfolder is named if it holds policy, which is not read", async () => {
  await using world = await PolicyWorld.having({});
  const exported = JSON.stringify(ruleset("a", undefined, { source_type: "Repository", source: "acme/api" }));
  world.folder.write({
    "all/a.json": exported,
    "all/tags/b.json": exported,
    "all/lint/c.yml": "rules: {}",
    "all/t/d.yml": "{{",
  });

  const { code, stderr } = await world.run(["validate", "all"]);
  assert.equal(code, 0);
  assert.match(stderr, /^warning: all.tags is not read, since it is a folder down\. For its policy, name it too\.\n$/);
});

Deno.test("what is no whole ruleset of a repo or an organization is refused with the cause", async () => {
  await using world = await PolicyWorld.having({});
  for (
    const [content, cause] of [
      [[{ id: 1, name: "a", enforcement: "active" }], /only the summary of a ruleset/],
      [
        ruleset("a", [], { conditions: { organization_name: { include: ["~ALL"] } } }),
        /an enterprise's ruleset is not supported/,
      ],
      [[ruleset("a"), ruleset("a")], /"a" is also at r\.json:1/],
      [{ name: "a", enforcement: "active" }, /a ruleset needs rules/],
      [ruleset("a", [], { bypass_actor: [] }), /Did you mean "bypass_actors"/],
      [ruleset("a", [{ type: "deletion", enabled: false }]), /a rule cannot be switched off/],
    ]
  ) {
    world.folder.write({ "r.json": JSON.stringify(content) });
    const { code, stderr } = await world.run(["plan", "r.json", "--org", "acme", "--repo", "api"]);
    assert.deepEqual({ code, requests: world.github.requests }, { code: 1, requests: [] });
    assert.match(stderr, cause);
  }
});

Deno.test("a folder of exports may hold pages, an empty list, and an enterprise's ruleset as a repo sees it", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.folder.write({
    "all/a.json": JSON.stringify([[ruleset("one")], [ruleset("two", undefined, { source_type: "Enterprise" })]]),
    "all/b.json": "[]",
    "all/c.json": JSON.stringify(ruleset("one", [{ type: "creation" }])),
  });

  const { stderr } = await world.command("apply all --org acme --repo api --yes");

  assert.deepEqual(world.remote("api").rulesets.map(({ name, rules }) => `${name} ${rules[0].type}`), [
    "one creation",
    "two deletion",
  ]);
  assert.match(stderr, /b\.json lists no ruleset\n.*c\.json: "one" replaces the ruleset of that name at all.a\.json:1/);
});
