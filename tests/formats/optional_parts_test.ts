// The parts of other tools' files that are acted on where they can be, and never fail a plan.
import assert from "node:assert/strict";
import { PolicyWorld } from "../support/policy.ts";
import { inGhInfra, inXfg, validated } from "../support/validation.ts";

const namesIn = (secrets = {}) => Object.keys(secrets).sort();

Deno.test("gh-infra: secrets, milestones, environments and Pages are applied over a set's defaults", async () => {
  await using world = await PolicyWorld.having({ api: {}, web: {} });
  world.folder.write({
    "m.yaml": `apiVersion: gh-infra/v1
kind: RepositorySet
metadata: { owner: acme }
defaults:
  spec:
    secrets: [{ name: SHARED, value: "\${ENV_A}" }]
    milestones: [{ title: v1, due_on: 2027-01-31 }]
    pages: { build_type: workflow }
    environments:
      - name: live
        wait_timer: 5
        deployment_branch_policy: { custom_branch_policies: [{ name: main }, { name: "v*", type: tag }] }
repositories:
  - name: api
    spec:
      secrets: [{ name: OWN, value: $ENV_A }, { name: UNSET, value: "\${ENV_B}" }]
      environments:
        - { name: Live, variables: [{ name: TIER, value: one }], secrets: [{ name: KEY, value: "\${ENV_A}" }] }
  - { name: web, spec: { environments: [] } }
`,
  });

  await world.converge("m.yaml", { ENV_A: "hush" });

  const [api, web] = world.github.repos;
  assert.deepEqual([api, web].map(({ secrets }) => namesIn(secrets)), [["OWN"], ["SHARED"]]);
  assert.partialDeepStrictEqual(api.environments.Live, { wait_timer: 5, variables: { TIER: "one" } });
  assert.deepEqual(namesIn(api.environments.Live.secrets), ["KEY"]);
  assert.deepEqual(web.environments, {});
  assert.partialDeepStrictEqual(web.milestones, [{ title: "v1", state: "open" }]);
  assert.equal(web.pages.build_type, "workflow");
});

Deno.test("gh-infra: an environment's other patterns go only where that is authoritative", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const allowing = (name: string, more = "") => ({
    "m.yaml": inGhInfra(
      `environments: [{ name: live, deployment_branch_policy: { custom_branch_policies: [{ name: ${name} }] } }]`,
    ) + more,
  });
  const deletions = async (files) => {
    world.folder.write(files);
    return (await world.converge("m.yaml")).filter(([request]) => request.startsWith("DELETE")).length;
  };

  assert.equal(await deletions(allowing("old")), 0);
  assert.equal(await deletions(allowing("main")), 0);
  assert.equal(await deletions(allowing("main", "reconcile: { deployment_branch_policies: authoritative }")), 1);
});

Deno.test("gh-infra: what GitHub rules out is a note, and the rest is applied", async () => {
  await using world = await PolicyWorld.having({ api: { files: { "a.txt": "a" } } });
  world.remote("api").environments.live = {};
  world.folder.write({
    "m.yaml": inGhInfra(
      "description: Ours",
      "pages: { source: { branch: absent } }",
      "environments: [{ name: live, reviewers: [{ team: nobody }], secrets: [{ name: KEY, value: $ENV_A }] }]",
    ),
  });

  const { code, said } = await world.command("apply m.yaml --yes", { ENV_A: "hush" });

  assert.deepEqual({ code, bodies: world.writes.map(([, body]) => body) }, {
    code: 0,
    bodies: [{ description: "Ours" }],
  });
  assert.match(said.api, /unavailable environments: .*nobody/);
  assert.match(said.api, /there is no such branch/);
});

Deno.test("gh-infra: a reviewer whom GitHub drops is a warning, and the environment gets no secret", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.account.addTeam("core");
  world.folder.write({
    "m.yaml": inGhInfra(
      "environments: [{ name: live, reviewers: [{ team: core }], secrets: [{ name: K, value: $ENV_A }] }]",
    ),
  });

  const { code, stderr } = await world.command("apply m.yaml --yes", { ENV_A: "hush" });

  assert.deepEqual({ code, secrets: namesIn(world.remote("api").environments.live.secrets) }, { code: 0, secrets: [] });
  assert.match(stderr, /warning: api: environment live: GitHub accepted it, but it did not take/);
});

Deno.test("gh-infra: a team as a reviewer in a person's repo is a note", async () => {
  await using world = await PolicyWorld.having({});
  await world.github.addRepo("octocat", "api", { files: null });
  world.folder.write({
    "m.yaml": inGhInfra("environments: [{ name: live, reviewers: [{ team: core }] }]").replace("acme", "octocat"),
  });

  const { code, said } = await world.command("apply m.yaml --yes");

  assert.deepEqual({ code, writes: world.writes }, { code: 0, writes: [] });
  assert.match(said.api, /cannot have teams as reviewers/);
});

Deno.test("what weakens such a part is left alone without the flag, from a saved plan too", async () => {
  for (const source of ["m.yaml", "saved.json"]) {
    await using world = await PolicyWorld.having({ api: { environments: { live: { wait_timer: 30 } } } });
    world.folder.write({ "m.yaml": inGhInfra("description: New\n  environments: [{ name: live, wait_timer: 1 }]") });
    await world.sync("plan", "m.yaml", "--out", "saved.json");

    const { code, said } = await world.command(`apply ${source} --yes`);

    assert.deepEqual({ code, writes: world.writes }, {
      code: 0,
      writes: [["PATCH api", { description: "New" }]],
    });
    assert.match(said.api, /environment live is left alone without --allow-weakening/);
    await world.converge("m.yaml");
    assert.equal(world.remote("api").environments.live.wait_timer, 1);
  }
});

Deno.test("xfg: secrets and environments follow the levels, and none is deleted while one is unset", async () => {
  await using world = await PolicyWorld.having({ api: {}, web: {} });
  world.remote("api").secrets.STALE = "old";
  world.folder.write({
    "xfg.yaml": `id: org
secrets: { deleteOrphaned: true, ONE: { env: A } }
settings:
  secrets: { TWO: { env: B } }
  environments:
    live: { deploymentBranchPolicy: { protectedBranches: true }, secrets: { KEY: { env: A } } }
repos:
  - git: ${world.github.urlOf("acme/api")}
  - git: ${world.github.urlOf("acme/web")}
    settings: { secrets: { one: false }, environments: { live: false } }
`,
  });
  const [api, web] = world.github.repos;

  const { code, stderr } = await world.command("apply xfg.yaml --yes", { A: "hush" });
  assert.deepEqual({ code, secrets: namesIn(api.secrets) }, { code: 0, secrets: ["ONE", "STALE"] });
  assert.match(stderr, /xfg\.yaml:4: .*B is not set\. Left alone: the secret TWO/);

  const { said } = await world.command("apply xfg.yaml --yes --max-removals 0", { A: "hush", B: "hush" });
  assert.deepEqual(namesIn(api.secrets), ["ONE", "STALE", "TWO"]);
  assert.match(said.api, /secret STALE is left alone without --allow-weakening/);

  await world.converge("xfg.yaml", { A: "hush", B: "hush" });
  assert.deepEqual([api, web].map(({ secrets }) => namesIn(secrets)), [["ONE", "TWO"], ["TWO"]]);
  assert.deepEqual({ api: namesIn(api.environments.live.secrets), web: web.environments }, { api: ["KEY"], web: {} });
});

const TERRAFORM = {
  "config/config.yml": `organization: acme
settings: { billing_email: pay@acme.example, company: Acme }
org_webhooks: [audit]
membership_management_enabled: true
`,
  "config/webhook/a.yml": 'audit: { url: "https://acme.example/audit", events: [team] }',
  "config/membership/a.yml": "ann: member",
  "config/team/a.yml": "eng: { description: All, teams: { core: { description: Few, maintainers: [ann] } } }",
  "config/repository/a.yml": "api: { description: Ours }",
};

async function terraformWorld(): Promise<PolicyWorld> {
  const world = await PolicyWorld.having({ api: {} });
  for (const login of ["ann", "bob"]) world.github.addAccount(login, "User");
  Object.assign(world.account, { owners: ["octocat", "ann"], members: ["bob"] });
  world.folder.write(TERRAFORM);
  return world;
}

Deno.test("Terraform: settings, webhooks, members and teams are applied, and nobody else is removed", async () => {
  await using world = await terraformWorld();
  world.account.addTeam("core", { members: ["bob"] });
  world.account.addTeam("other");

  await world.converge("config");

  const { account } = world;
  assert.partialDeepStrictEqual(account.settings, { billing_email: "pay@acme.example", company: "Acme" });
  assert.deepEqual(account.hooks.map(({ config }) => config.url), ["https://acme.example/audit"]);
  assert.deepEqual(account.members.toSorted(), ["ann", "bob"]);
  assert.deepEqual(account.teams.map(({ slug }) => slug).sort(), ["core", "eng", "other"]);
  assert.partialDeepStrictEqual(account.team("core"), {
    parent: { slug: "eng", privacy: "closed" },
    members: ["bob", "ann"],
    maintainers: ["ann"],
  });
});

Deno.test("Terraform: a token that may manage only the repos still passes", async () => {
  await using world = await terraformWorld();
  const GITHUB_TOKEN = world.github.issueToken({ user: "octocat", owners: ["acme"], scopes: ["repo"] });

  const { code, said, stderr } = await world.command("apply config --yes", { GITHUB_TOKEN });

  assert.equal(code, 0, JSON.stringify(said) + stderr);
  assert.equal(world.remote("api").settings.description, "Ours");
  assert.match(said.acme, /unavailable org_webhooks/);
});

Deno.test("Terraform: someone who has left the organization is invited again only with the flag", async () => {
  await using world = await terraformWorld();
  world.github.addAccount("gone", "User");
  world.folder.write({ "config/team/a.yml": "eng: { members: [bob, gone] }", "config/membership/a.yml": "" });

  const { code, said } = await world.command("apply config --yes");

  const { account } = world;
  assert.deepEqual({ code, invited: account.invitations, eng: account.team("eng").members }, {
    code: 0,
    invited: [],
    eng: ["bob"],
  });
  assert.match(said.acme, /eng\/gone is left alone without --allow-weakening/);
  await world.converge("config");
  assert.deepEqual(account.invitations.map(({ login }) => login), ["gone"]);
});

Deno.test("Terraform: a team that GitHub refuses is a warning, as is what waits for it, but an outage fails", async () => {
  for (const [status, expected] of [[422, 0], [401, 1]]) {
    await using world = await terraformWorld();
    world.github.inject(
      "api",
      /\/orgs\/acme\/teams$/,
      ({ method }, serve) => method === "POST" ? Response.json({ message: "No" }, { status }) : serve(),
    );

    const { code, stderr } = await world.command("apply config --yes");

    assert.equal(code, expected, stderr);
    if (code === 0) assert.match(stderr, /left out team eng: .*No[^]*left out team member core\/ann: held back/);
  }
});

Deno.test("an item that cannot be taken is a warning with its line, and repeats no secret", async () => {
  const terraform = (top: string, files = {}) => ({ "config.yml": `organization: acme\n${top}`, ...files });
  const hook = (secret: string) => ({
    "webhook/a.yml": `a: { url: "https://a.example", events: [team], secret: ${secret} }`,
  });
  const members = { "membership/a.yml": "ann: member\nbob: boss" };
  for (
    const [files, said] of [
      [{ "m.yaml": inGhInfra("secrets: [{ name: A, value: hunter2 }]") }, /:5: .*must come from the environment/],
      [{ "m.yaml": inGhInfra('secrets: [{ name: A, value: "${ENV_A}" }]') }, /:5: .*ENV_A is not set/],
      [{ "m.yaml": inGhInfra("milestones: [{ title: a, due_on: soon }]") }, /:5: .*not a date/],
      [{ "m.yaml": inGhInfra("milestones: 7") }, /:5: .*Left alone/],
      [{ "m.yaml": inGhInfra("pages: { theme: dark }") }, /:5: .*Left alone: Pages/],
      [{ "m.yaml": inGhInfra("environments: [{ name: a, wait: 1 }]") }, /:5: .*Left alone: the environment a/],
      [{ "m.yaml": inGhInfra("environments: { a: {} }") }, /:5: .*Left alone/],
      [{ "x.yaml": inXfg("secrets: { A: hunter2 }") }, /:4: .*must come from the environment/],
      [{ "x.yaml": inXfg("secrets: { A: { env: hunter2! } }") }, /:4: .*must come from the environment/],
      [{ "x.yaml": inXfg("secrets: [A]") }, /:4: .*Left alone: the secrets/],
      [{ "x.yaml": inXfg("environments: { a: { deploymentBranchPolicy: 7 } }") }, /:4: .*the environment a/],
      [terraform("settings: { company: Acme }"), /:2: .*without a billing_email/],
      [terraform("settings: { billing_email: a@b.example, name: A }"), /:2: .*the module does not set it/],
      [terraform("settings: [a]"), /:2: .*Left alone: the settings/],
      [terraform("org_webhooks: [b]", hook("null")), /:2: .*there is no webhook "b"/],
      [terraform("org_webhooks: [a]", hook("env:HOOK")), /a\.yml:1: .*HOOK is not set/],
      [terraform("", members), /only when it is told to/],
      [terraform("membership_management_enabled: true", members), /a\.yml:2: .*Left alone: that member/],
      [terraform("", { "team/a.yml": "a: {}\nb: { privacy: open }" }), /a\.yml:2: .*Left alone: the team b/],
      [terraform("", { "team/a.yml": "a: { teams: { c: {} } }\nb: { teams: { c: {} } }" }), /:2: .*has that name/],
      [terraform("", { "team/a.yml": "a: { review_request_delegation: {} }" }), /:1: .*is not supported/],
      [terraform("", { "team/a.yml": "{{ not: yaml" }), /a\.yml.*Left alone: that file/],
    ] as const
  ) {
    const { code, stderr } = await validated(files);
    assert.match(stderr, said);
    assert.doesNotMatch(stderr, /hunter2/);
    assert.equal(code, 0, stderr);
  }
});

Deno.test("Terraform: where teams are authoritative, one that cannot be read stops the run", async () => {
  for (const team of ["a: { privacy: open }", "{{ not: yaml"]) {
    const { code, stderr } = await validated({
      "config.yml": "organization: acme\norg: { reconcile: { teams: authoritative } }",
      "team/a.yml": team,
      "team/b.yml": "b: {}",
    });
    assert.equal(code, 1);
    assert.match(stderr, /a\.yml:1/);
  }
});
