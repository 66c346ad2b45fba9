// What earlier versions wrote still opens. In each sample, only the host and the ids of the repos are filled in.
import assert from "node:assert/strict";
import { PolicyWorld, reviews, ruleset } from "../support/policy.ts";
import { serverState } from "../support/server_state.ts";

async function organization() {
  const world = await PolicyWorld.having({
    api: {
      labels: [{ name: "defect", color: "111111" }, { name: "stray", color: "222222" }],
      teams: { old: "push" },
      invitations: [{ id: 901, login: "ann", permission: "pull" }],
      hooks: [{ id: 902, events: ["push"], config: { url: "https://ci.example/hook", content_type: "json" } }],
      variables: { A: "1" },
      rulesets: [ruleset("main", [reviews(2)])],
      protectionRules: [{ id: "BPR_903", pattern: "release/*" }],
    },
    empty: { rulesets: [ruleset("main", [reviews(2)])] },
  });
  world.remote("api").rulesets[0].id = 904;
  for (const slug of ["core", "old"]) world.account.addTeam(slug);
  for (const login of ["ann", "bob"]) world.github.addAccount(login, "User");
  await world.github.addRepo("elsewhere", "legacy");
  return world;
}

function writeSample(world: PolicyWorld, name: string) {
  const text = Deno.readTextFileSync(new URL(`stored/${name}`, import.meta.url))
    .replaceAll("ORIGIN", new URL(world.github.apiUrl).origin)
    .replace(/"ID OF (\w+)"/g, (_, repo) => world.remote(repo).id);
  world.folder.write({ [name]: text });
}

const APPLY = "apply plan-1.json --yes --allow-weakening";
const SECRET = { HOOK: "a secret" };

// The sample was written by `plan --out` at commit 695bb80.
Deno.test("a plan of format 1 is applied for every resource, and gains the marks of today", async () => {
  await using world = await organization();
  writeSample(world, "plan-1.json");

  const { code, document, said } = await world.command(`${APPLY} --repo api --repo fresh`, SECRET);

  const api = world.remote("api");
  assert.deepEqual({ code, access: document.risks.removes_access, admins: document.risks.new_admin }, {
    code: 0,
    access: 1,
    admins: 1,
  });
  assert.deepEqual(
    [api.settings.has_wiki, api.topics, api.labels.map(({ name }) => name), api.teams, api.variables],
    [false, ["go"], ["bug"], { core: "admin" }, { A: "2" }],
  );
  assert.deepEqual(
    [api.invitations.map(({ permission }) => permission), api.hooks[0].events, api.protectionRules[0].isAdminEnforced],
    [["push", "pull"], ["release"], true],
  );
  assert.equal(api.rulesets[0].rules[0].parameters.required_approving_review_count, 1);
  assert.match(said.fresh, /default labels will be removed/);
  assert.deepEqual(world.remote("fresh").labels.map(({ name }) => name), ["own"]);
});

Deno.test("a plan of format 1 that shows an empty repo's ruleset as an addition is refused", async () => {
  await using world = await organization();
  writeSample(world, "plan-1.json");

  const { code, failures } = await world.command(`${APPLY} --repo empty`);

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(failures.empty, /moved since the plan was made \(ruleset main\)/);
});

Deno.test("an undo record of format 1 takes that plan back", async () => {
  await using world = await organization();
  const before = serverState(world);
  writeSample(world, "plan-1.json");
  writeSample(world, "undo-1.jsonl");
  await world.command(`${APPLY} --repo api`, SECRET);
  assert.notDeepEqual(serverState(world), before);

  const { code } = await world.command("undo undo-1.jsonl --yes --allow-weakening");

  assert.deepEqual({ code, state: serverState(world) }, { code: 0, state: before });
});
