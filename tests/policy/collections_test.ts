import assert from "node:assert/strict";
import { PolicyWorld } from "../support/policy.ts";

const label = (name: string, color = "ededed", description = null) => ({ name, color, description });

Deno.test("labels: a rename or a new case is an edit in place, and colours keep their text", async () => {
  const labels = [
    label("defect"),
    label("WIP"),
    label("same", "ABCDEF"),
    label("needs/triage #1?", "000000"),
    label("extra"),
  ];
  await using world = await PolicyWorld.having({ api: { labels } });
  const [defect] = world.remote("api").labels;
  world.policy(`repositories:
  api:
    labels:
      - { name: bug, color: 5319e7, aliases: [Defect] }
      - { name: wip }
      - { name: same, color: "#abcdef", description: "" }
      - { name: "needs/triage #1?", color: 008672 }
      - { name: 007, color: 000000, description: Secret }
`);

  assert.deepEqual(await world.converge(), [
    ["PATCH api/labels/defect", { new_name: "bug", color: "5319e7" }],
    ["PATCH api/labels/WIP", { new_name: "wip" }],
    ["PATCH api/labels/needs%2Ftriage%20%231%3F", { color: "008672" }],
    ["POST api/labels", { name: "007", color: "000000", description: "Secret" }],
  ]);
  assert.equal(defect.name, "bug");
});

Deno.test("only an authoritative collection loses anything, and with --no-delete not even that", async () => {
  const labels = [
    label("bug"),
    label("defect"),
    label(".."),
    ...Array.from({ length: 120 }, (_, index) => label(`keep-${index}`)),
    label("extra"),
  ];
  await using world = await PolicyWorld.having({ api: { labels, variables: { OLD: "1" } } });
  const kept = labels.filter(({ name }) => name.startsWith("keep")).map(({ name }) => ({ name }));
  world.forAll({ labels: [{ name: "bug", aliases: ["defect"] }, ...kept], variables: {} }, {
    reconcile: { labels: "authoritative", teams: "authoritative" },
  });

  assert.deepEqual((await world.command("plan --no-delete")).changes, {});
  const { said, failures } = await world.command("apply --yes");

  assert.deepEqual(world.writes, [["DELETE api/labels/extra", undefined]]);
  assert.match(said.api, /"defect" is kept for its issues/);
  assert.match(failures.api, /cannot address "\.\."/);
});

Deno.test("teams: one is added and the others stay; a grant of the whole organization is never removed", async () => {
  await using world = await PolicyWorld.having({
    api: { teams: { web: "push" } },
    exact: { teams: { web: "push", platform: "pull" } },
  });
  world.account.customRoles = [{ id: 77, name: "Releaser", base_role: "write" }];
  for (const slug of ["web", "platform", "release"]) world.account.addTeam(slug);
  world.account.addTeam("security", { orgWide: "pull" });
  world.forAll({ teams: { Platform: "write", release: "Releaser" } }, {
    repositories: { exact: { reconcile: { teams: "authoritative" } } },
  });

  await world.converge();

  assert.deepEqual(world.github.repos.map(({ teams }) => teams), [{
    web: "push",
    platform: "push",
    release: "Releaser",
  }, { platform: "push", release: "Releaser" }]);
  const { code, stderr } = await world.forAll({ has_wiki: false, teams: { platfrom: "push" } }).command("apply --yes");
  assert.deepEqual([code, world.writes], [1, []]);
  assert.match(stderr, /the team "platfrom".*\n.*Did you mean "platform"/);
});

Deno.test("collaborators: changed in place, counted once invited, and judged by their direct role", async () => {
  await using world = await PolicyWorld.having({
    api: {
      collaborators: { ann: "pull", boss: "push", gone: "push", role: "Releaser" },
      invitations: [{ id: 1, login: "slow", permission: "pull" }, { id: 2, login: "late", permission: "pull" }],
    },
  });
  for (const login of ["ann", "boss", "gone", "role", "slow", "late", "new"]) world.github.addAccount(login, "User");
  Object.assign(world.account, {
    members: ["ann", "boss"],
    owners: ["boss"],
    customRoles: [{ id: 77, name: "Releaser", base_role: "write" }],
  });
  world.forAll({
    collaborators: { Ann: "maintain", boss: "push", role: "Releaser", slow: "write", new: "read" },
    reconcile: { collaborators: "authoritative" },
  });

  assert.deepEqual(await world.converge(), [
    ["PUT api/collaborators/ann", { permission: "maintain" }],
    ["PATCH api/invitations/1", { permissions: "write" }],
    ["PUT api/collaborators/new", { permission: "pull" }],
    ["DELETE api/invitations/2", undefined],
    ["DELETE api/collaborators/gone", undefined],
  ]);

  world.account.basePermission = "write";
  const { failures } = await world.forAll({ collaborators: { ann: "pull" } }).command("apply --yes");
  assert.match(failures.api, /collaborator ann: GitHub answered 422/);
  assert.equal(world.remote("api").collaborators.ann, "maintain");
});

Deno.test("webhooks: a secret comes from the environment, is never shown or stored, and is never lost", async () => {
  const SECRET = "s3cret-of-the-hook";
  const hook = (url: string, events: string[], config = {}) => ({
    events,
    active: true,
    config: { url: `https://ci.example/${url}`, content_type: "form", insecure_ssl: "0", secret: "theirs", ...config },
  });
  await using world = await PolicyWorld.having({
    api: {
      hooks: [hook("twin", ["release"]), hook("twin", ["push"]), hook("events", ["push"]), hook("T0KEN", ["push"])],
    },
  });
  const declared = (name: string, url: string, events: string[], more = {}) => ({
    name,
    url: `https://ci.example/${url}`,
    events,
    ...more,
  });
  const secret = "env:HOOK_SECRET";
  const webhooks = [
    declared("a", "twin", ["push"]),
    declared("b", "twin", ["release"], { content_type: "form", secret }),
    declared("c", "events", ["push", "issues"], { secret }),
    declared("d", "new", ["push"], { secret }),
  ];
  world.forAll({ webhooks, reconcile: { webhooks: "authoritative" } });

  const unset = await world.command("apply --yes");
  assert.deepEqual([unset.code, world.writes], [1, []]);
  assert.match(unset.stderr, /secret is not set: HOOK_SECRET/);
  const shown = [await world.run(["plan", "--out", "plan.json"], { HOOK_SECRET: SECRET })];
  assert.doesNotMatch(shown[0].stdout, /T0KEN/);
  shown.push(await world.run(["apply", "plan.json", "--yes", "--verbose", "--verbose"], { HOOK_SECRET: SECRET }));

  const secrets = () => world.remote("api").hooks.map(({ config }) => `${config.content_type} ${config.secret}`);
  assert.deepEqual(secrets(), ["form theirs", "json theirs", `json ${SECRET}`, `json ${SECRET}`]);
  assert.ok(!JSON.stringify([shown, world.folder.snapshot()]).includes(SECRET));
  assert.equal((await world.command("apply --yes --force-secrets", { HOOK_SECRET: "rotated" })).code, 0);
  assert.deepEqual(secrets(), ["form rotated", "json theirs", "json rotated", "json rotated"]);

  const { said, changes } = await world.forAll({ webhooks: [declared("c", "events", ["push"])] }).command("plan");
  assert.deepEqual(changes, {});
  assert.match(said.api, /would make GitHub drop its secret/);
});

Deno.test("variables: every page is read, names are upper case, and values keep their text", async () => {
  const many = Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`A${index}`, "x"]));
  await using world = await PolicyWorld.having({ api: { variables: { ...many, REGION: "us" } } });

  const writes = await world.policy("repositories:\n  api:\n    variables: { region: eu, VERSION: 1.10, DEBUG: no }\n")
    .converge();

  assert.deepEqual(writes.map(([route]) => route), [
    "PATCH api/actions/variables/REGION",
    "POST api/actions/variables",
    "POST api/actions/variables",
  ]);
  assert.deepEqual(world.remote("api").variables, { ...many, REGION: "eu", VERSION: "1.10", DEBUG: "no" });
});
