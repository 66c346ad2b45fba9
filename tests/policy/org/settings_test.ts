// The organization's settings and its Actions policy.
import assert from "node:assert/strict";
import { CREATION_KINDS, ORG_SETTINGS } from "../../../src/policy/resources/org/settings/table.ts";
import { settingsOf } from "../../sandbox/rest/org_settings.ts";
import { PolicyWorld } from "../../support/policy.ts";

const APPLY = "apply --yes --allow-weakening";
const UNDO = "undo --yes --allow-weakening";
const CREATION = "members_can_create_repositories";

Deno.test("every setting is written in one request, and undone", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const before = settingsOf(world.account);
  const settings = Object.fromEntries(
    Object.entries(ORG_SETTINGS).filter(([name]) => !/^members_can_create_(repositories|p\w+_repositories)/.test(name))
      .map(([name, { type }]) => [name, type === "text" ? "a@example.com" : type ? "write" : !before[name]]),
  );

  const writes = await world.policy({ org: { settings } }).converge();

  assert.deepEqual(writes, [["PATCH /orgs/acme", settings]]);
  assert.equal((await world.command(UNDO)).code, 0);
  const now = settingsOf(world.account);
  for (const name of Object.keys(settings)) assert.equal(now[name] ?? null, before[name] ?? null, name);
});

Deno.test("a setting that the enterprise enforces fails alone", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.account.enforces = ["web_commit_signoff_required"];

  const { code, failures } = await world.policy({
    org: { settings: { name: "Acme", web_commit_signoff_required: true } },
  })
    .command(APPLY);

  assert.deepEqual({ code, name: world.account.settings.name }, { code: 1, name: "Acme" });
  assert.match(failures.acme, /^setting web_commit_signoff_required: .*set by the enterprise/);
});

Deno.test("undo of forbidding new repos allows only the kinds that were allowed", async () => {
  for (const plan of ["free", "enterprise"]) {
    await using world = await PolicyWorld.having({ api: {} });
    Object.assign(world.account, { plan, settings: { members_can_create_private_repositories: false } });
    const before = settingsOf(world.account);
    await world.policy({ org: { settings: { [CREATION]: false } } }).converge();

    assert.equal((await world.command(UNDO)).code, 0);
    assert.deepEqual(settingsOf(world.account), before);
  }
});

Deno.test("a setting that cannot be written is named, and a bad value is refused", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const table = [
    [{ two_factor_requirement_enabled: true }, false, /is left alone: GitHub's API cannot/],
    [{ descripton: "x" }, true, /Did you mean "?description/i],
    [{ description: "x".repeat(161) }, true, /160 characters, not 161/],
    [{ [CREATION]: false, members_can_create_public_repositories: true }, true, /needs members_can_create_repos/],
    [{ [CREATION]: true, ...Object.fromEntries(CREATION_KINDS.map((kind) => [kind, false])) }, true, /every kind/],
  ];
  for (const [settings, fails, expected] of table) {
    const { code, stderr } = await world.policy({ org: { settings } }).command(APPLY);
    assert.deepEqual({ fails: code > 0, writes: world.writes }, { fails, writes: [] });
    assert.match(stderr, expected);
  }
});

function selectedIn({ account, github }: PolicyWorld) {
  const { enabled_repositories, selected_repository_ids: ids = [] } = account.actions;
  const names = github.repos.filter(({ id }) => ids.includes(id)).map(({ name }) => name);
  return enabled_repositories === "selected" ? names : enabled_repositories;
}

const selecting = (...names: string[]) => ({
  org: { actions: { enabled_repositories: "selected", selected_repositories: names } },
});

Deno.test("the Actions policy is applied from a saved plan, imported, and undone", async () => {
  await using world = await PolicyWorld.having({ api: {}, Web: {}, docs: {} });
  const actions = {
    ...selecting("web", "API").org.actions,
    allowed_actions: "selected",
    selected_actions: { github_owned_allowed: true, verified_allowed: false, patterns_allowed: ["acme/*"] },
    workflow_permissions: "write",
    fork_pr_approval: "all_external_contributors",
  };
  const before = structuredClone(world.account.actions);
  await world.policy({ org: { actions } }).command("plan --out plan.json");

  assert.equal((await world.command("apply plan.json --yes --allow-weakening")).code, 0);
  const { patterns_allowed, approval_policy } = world.account.actions;
  assert.deepEqual({ selected: selectedIn(world), patterns_allowed, approval_policy }, {
    selected: ["api", "Web"],
    patterns_allowed: ["acme/*"],
    approval_policy: "all_external_contributors",
  });

  await world.sync("import", "--org", "acme", "--only", "org_actions", "--out", "imported.yml");
  assert.match(
    world.folder.read("imported.yml"),
    /^org:\n {2}actions:\n.*selected\n.*selected_repositories: \[ api, web/m,
  );
  assert.equal((await world.command("plan imported.yml --ci")).code, 0);

  assert.equal((await world.command(UNDO)).code, 0);
  for (const key of ["enabled_repositories", "allowed_actions", "default_workflow_permissions", "approval_policy"]) {
    assert.equal(world.account.actions[key], before[key], key);
  }
});

Deno.test("one more selected repo weakens, and one that does not exist stops the plan", async () => {
  await using world = await PolicyWorld.having({ api: {}, web: {} });
  const misspelt = await world.policy(selecting("api", "wep")).command(APPLY);
  assert.deepEqual(world.writes, []);
  assert.match(misspelt.stderr, /names the repo "wep"[^]*web/);

  await world.policy(selecting("api")).converge();
  const { stderr } = await world.policy(selecting("api", "web")).command("apply --yes");
  assert.match(stderr, /--allow-weakening/);
  assert.deepEqual(selectedIn(world), ["api"]);
});

Deno.test("undo selects the same repos again, but for one that is gone", async () => {
  await using world = await PolicyWorld.having({ api: {}, web: {}, docs: {} });
  await world.policy(selecting("api", "web")).converge();
  await world.policy({ org: { actions: { enabled_repositories: "all" } } }).converge();
  world.github.repos = world.github.repos.filter(({ name }) => name !== "web");

  const { code, said } = await world.command(UNDO);

  assert.deepEqual({ code, selected: selectedIn(world) }, { code: 0, selected: ["api"] });
  assert.match(said.acme, /web is not selected again/);
});

Deno.test("a repo that the same apply makes can be selected, and Actions goes on if it is not made", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.policy({ ...selecting("api", "new"), repositories: { new: {} } });
  world.github.faults.push(({ method, path }) =>
    method === "POST" && path.endsWith("/repos") ? Response.json({ message: "No" }, { status: 422 }) : undefined
  );

  const { failures } = await world.command(APPLY);
  assert.match(failures.acme, /the repo new, which was not made/);
  assert.equal(selectedIn(world), "all");

  world.github.faults.length = 0;
  await world.converge();
  assert.deepEqual(selectedIn(world), ["api", "new"]);
});

Deno.test("import leaves out with a note what the token may not read of the organization", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.github.faults.push(({ path }) =>
    /^\/orgs\/acme\/(actions\/permissions|invitations)/.test(path)
      ? Response.json({ message: "No" }, { status: 403 })
      : undefined
  );

  const { code, document } = await world.command("import --org acme");

  assert.equal(code, 0);
  assert.match(document.notes.join("\n"), /^Left out of acme: org_actions: .*\n.*acme: members/);
  assert.doesNotMatch(world.folder.read("policy.yml"), /billing_email|enabled_repositories/);
});
