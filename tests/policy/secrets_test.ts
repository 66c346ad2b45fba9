// Secrets of every kind, and what the organization shares with its repos.
import assert from "node:assert/strict";
import { PolicyWorld } from "../support/policy.ts";

const VALUE = '-----BEGIN KEY-----\nzebra-ü-"quoted"-$&\n-----END KEY-----\n';
const SET = { KEY: VALUE };
const BOTH = { secrets: { key: "env:KEY" }, dependabot_secrets: { key: "env:KEY" } };
const EVERYWHERE = {
  org: BOTH,
  repositories: { api: { ...BOTH, environments: { live: { secrets: BOTH.secrets } } } },
};

function valuesOn(world: PolicyWorld) {
  const [api, { account }] = [world.remote("api"), world];
  return [
    ...[api.secrets, api.dependabotSecrets, api.environments.live?.secrets].map((store) => store?.KEY),
    ...[account.secrets, account.dependabotSecrets].map((store) => store.KEY?.value),
  ];
}

Deno.test("a secret of each kind arrives whole from a saved plan, and shows in no output, file or request", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.policy(EVERYWHERE);
  const seen = [];

  for (
    const line of [
      "plan --verbose --out saved.json",
      "plan --json",
      "plan --format markdown",
      "apply saved.json --yes --verbose",
    ]
  ) {
    // Under the program's own permissions, since the sealing loads WebAssembly.
    world.startsProcess = line.startsWith("apply");
    const { code, stdout, stderr } = await world.run(line.split(" "), SET);
    assert.equal(code, 0, stdout + stderr);
    seen.push(stdout, stderr, JSON.stringify(world.github.requests));
  }

  assert.deepEqual(valuesOn(world), Array(5).fill(VALUE));
  const all = [...seen, ...Object.values(world.folder.snapshot())].join("\n");
  assert.match(all, /set from env:KEY/);
  assert.doesNotMatch(all, /zebra/);
});

Deno.test("a secret that exists is sent again only with --force-secrets, which undo says it cannot take back", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  await world.policy(EVERYWHERE).converge("", SET);

  assert.deepEqual(await world.converge(), []);
  const forced = await world.run(["apply", "--yes", "--force-secrets"], { KEY: "second" });
  const undone = await world.run(["undo", "--yes"]);

  for (const { stdout } of [forced, undone]) assert.equal(stdout.match(/its present value is lost/g).length, 5);
  assert.deepEqual(valuesOn(world), Array(5).fill("second"));
});

Deno.test("undo removes the secrets that a run added, without needing their values", async () => {
  await using world = await PolicyWorld.having({ api: { environments: { live: {} } } });
  await world.policy(EVERYWHERE).converge("", SET);

  await world.sync("undo", "--yes");

  assert.deepEqual(valuesOn(world), Array(5).fill(undefined));
});

Deno.test("an authoritative policy removes a secret, and undo says that it stays lost", async () => {
  await using world = await PolicyWorld.having({ api: { secrets: { OLD: "1" }, dependabotSecrets: { OLD: "2" } } });
  world.forAll({ secrets: {}, dependabot_secrets: {} }, { reconcile: { secrets: "authoritative" } });

  const applied = await world.sync("apply", "--yes");
  const undone = await world.sync("undo", "--yes");

  for (const said of [applied, undone]) assert.match(said, /secret OLD.*its value is lost/s);
  assert.deepEqual([world.remote("api").secrets, world.remote("api").dependabotSecrets], [{}, { OLD: "2" }]);
});

Deno.test("nothing is written while a secret is unset, empty or too large", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.forAll({ description: "new", secrets: { A: "env:KEY" } });

  for (
    const [KEY, said] of [[undefined, /is not set: KEY/], ["", /is not set: KEY/], ["x".repeat(49_153), /48 KB: KEY/]]
  ) {
    const { code, stderr } = await world.run(["apply", "--yes"], { KEY });
    assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
    assert.match(stderr, said);
  }
});

Deno.test("a secret that is written into the policy is refused, and is not repeated", async () => {
  await using world = await PolicyWorld.having({});
  const places = [
    "defaults:\n  secrets:\n    A: VALUE",
    "defaults:\n  dependabot_secrets: VALUE",
    "defaults:\n  environments:\n    live:\n      secrets:\n        A: VALUE",
    "org:\n  secrets:\n    A: VALUE",
    "org:\n  secrets:\n    A:\n      value: VALUE",
    "org:\n  webhooks:\n    - url: https://ci.example\n      secret: VALUE",
  ];
  for (const place of places) {
    for (
      const value of ["zebra", "!zebra", "*zebra", "[zebra]", '"\\zebra"', "|zebra", "@zebra", "a: zebra", "A=zebra"]
    ) {
      const { code, stdout, stderr } = await world.policy(place.replace("VALUE", value)).run(["validate"]);
      assert.equal(code, 1);
      assert.match(stdout + stderr, /policy\.yml:\d/);
      assert.doesNotMatch(stdout + stderr, /ebra/, place);
    }
  }
});

Deno.test("a policy cannot make a secret of the run's own login", async () => {
  await using world = await PolicyWorld.having({ api: {} });

  const { code, stderr } = await world.forAll({ secrets: { A: "env:GITHUB_TOKEN" } }).run(["apply", "--yes"]);

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(stderr, /GITHUB_TOKEN may hold the login/);
});

Deno.test("a saved plan cannot make a secret of the run's own login", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  await world.forAll({ secrets: { A: "env:KEY" } }).sync("plan", "--out", "saved.json");
  world.folder.write({ "saved.json": world.folder.read("saved.json").replaceAll("env:KEY", "env:GITHUB_TOKEN") });

  const { code, stderr } = await world.run(["apply", "saved.json", "--yes"]);

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(stderr, /may hold the login of this run: GITHUB_TOKEN/);
});

Deno.test("a list of secrets that cannot be read is not taken for empty", async () => {
  await using world = await PolicyWorld.having({ api: { secrets: { A: "kept" } } });
  world.github.inject("api", /actions\/secrets\?/, () => Response.json({ message: "Not Found" }, { status: 404 }));

  const { code, said } = await world.forAll({ secrets: { A: "env:KEY" } }).command("apply --yes", SET);

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(said.api, /^unknown secrets/);
});

Deno.test("the organization's secrets and variables can name a repo that the same apply makes", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const shared = { A: { value: "env:KEY", repositories: ["API", "fresh"] } };
  const org = { secrets: shared, dependabot_secrets: shared, variables: shared };

  await world.policy({ org, repositories: { fresh: {} } }).converge("", SET);

  const { secrets, dependabotSecrets, variables } = world.account;
  const access = { visibility: "selected", repositories: ["api", "fresh"] };
  assert.deepEqual([secrets.A, dependabotSecrets.A], Array(2).fill({ value: VALUE, ...access }));
  assert.deepEqual(variables.A, { value: "env:KEY", ...access });
});

Deno.test("to share a secret more widely needs --allow-weakening, and is undone", async () => {
  await using world = await PolicyWorld.having({ api: {}, web: {} });
  const held = () => ({ value: "kept", visibility: "selected", repositories: ["api"] });
  Object.assign(world.account, { secrets: { A: held(), B: held() }, dependabotSecrets: { A: held(), B: held() } });
  const wider = { A: { visibility: "all" }, B: { repositories: ["api", "web"] } };
  const secrets = { ...wider, A: { ...wider.A, value: "env:KEY" } };
  const env = { KEY: "kept" };
  world.policy({ org: { secrets, dependabot_secrets: wider } });
  const both = () => [world.account.secrets, world.account.dependabotSecrets];

  const refused = await world.command("apply --yes");
  assert.deepEqual({ code: refused.code, writes: world.writes }, { code: 1, writes: [] });
  await world.converge("", env);
  const widened = { A: { value: "kept", visibility: "all" }, B: { ...held(), repositories: ["api", "web"] } };
  assert.deepEqual(both(), [widened, widened]);

  await world.run(["undo", "--yes"], env);
  assert.deepEqual(both(), Array(2).fill({ A: held(), B: held() }));
});

Deno.test("the plan says that the visibility of an Actions secret cannot change without its value", async () => {
  await using world = await PolicyWorld.having({});
  world.account.secrets.A = { value: "kept", visibility: "all" };

  const { code, said } = await world.policy({ org: { secrets: { A: { visibility: "private" } } } }).command("plan");

  assert.equal(code, 1);
  assert.match(said.acme, /only along with its value/);
});

Deno.test("a new value keeps the access that the policy does not declare", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const held = (value: string) => ({ A: { value, visibility: "selected", repositories: ["api"] } });
  Object.assign(world.account, { secrets: held("old"), variables: held("old") });
  world.policy({ org: { secrets: { A: "env:KEY" }, variables: { A: "new" } } });

  const { code } = await world.command("apply --yes --force-secrets", { KEY: "new" });

  assert.deepEqual([code, world.account.secrets, world.account.variables], [0, held("new"), held("new")]);
});

Deno.test("a misspelt repo holds back its own item alone", async () => {
  await using world = await PolicyWorld.having({ billing: {} });
  world.policy({ org: { variables: { A: { value: "1", repositories: ["biling"] }, B: "2" } } });

  const { code, said } = await world.command("apply --yes");

  assert.deepEqual([code, Object.keys(world.account.variables)], [1, ["B"]]);
  assert.match(said.acme, /no repo biling.*billing/);
});

Deno.test("the organization's webhook gets its secret and its own events, and undo removes it", async () => {
  await using world = await PolicyWorld.having({});
  const hook = { url: "https://ci.example/x", events: ["organization"], secret: "env:KEY" };

  await world.policy({ org: { webhooks: [hook] } }).converge("", SET);
  assert.deepEqual(world.account.hooks.map(({ events, config }) => [events, config.secret]), [[hook.events, VALUE]]);

  await world.sync("undo", "--yes");
  assert.deepEqual(world.account.hooks, []);
});

Deno.test("import names no variable that a shell has anyway, or that two environments would share", async () => {
  const held = () => ({ secrets: { USER: "kept" } });
  await using world = await PolicyWorld.having({ api: { ...held(), environments: { 本: held(), 検: held() } } });

  const policy = await world.sync("import", "--org", "acme", "--only", "secrets,environment_secrets", "--out", "-");

  assert.deepEqual(policy.match(/env:\w+/g), ["env:SECRET_USER", "env:SECRET_U672C_USER", "env:SECRET_U691C_USER"]);
});
