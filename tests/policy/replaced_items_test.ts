// Deploy keys and autolinks, which GitHub cannot change in place.
import assert from "node:assert/strict";
import { PolicyWorld } from "../support/policy.ts";
import { publicKey } from "./resources/deploy_keys.ts";

const [A, B] = ["a", "b"].map(publicKey);
const ci = { title: "ci", key: A, read_only: true };
const keys = (...deploy_keys) => ({ repositories: { api: { deploy_keys } } });

Deno.test("another key under the same title replaces the old one, and undo brings that back", async () => {
  await using world = await PolicyWorld.having({ api: { deployKeys: [ci] } });

  const writes = await world.policy(keys({ title: "ci", key: `${B} ci@example` })).converge();

  assert.deepEqual(writes.map(([line]) => line.split(" ")[0]), ["DELETE", "POST"]);
  assert.deepEqual(world.remote("api").deployKeys, [{ ...ci, key: B }]);
  await world.sync("undo", "--yes");
  assert.deepEqual(world.remote("api").deployKeys, [ci]);
});

Deno.test("a key stays if GitHub refuses the one that is to replace it", async () => {
  await using world = await PolicyWorld.having({ api: { deployKeys: [ci] }, web: { deployKeys: [{ ...ci, key: B }] } });

  const { failures } = await world.policy(keys({ title: "ci", key: B })).command("apply --yes");

  assert.match(failures.api, /key is already in use/);
  assert.deepEqual(world.remote("api").deployKeys, [ci]);
});

Deno.test("a key that is declared for several repos is given to none", async () => {
  await using world = await PolicyWorld.having({ api: {}, web: {} });

  const { code, said } = await world.forAll({ deploy_keys: [ci] }).command("apply --yes");

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(said.web, /fits one repo only, and it is declared for api, web/);
});

Deno.test("a private key is refused, and not repeated", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.policy(keys({ title: "ci", key: "-----BEGIN OPENSSH PRIVATE KEY-----\nhidden\n" }));

  const { code, stdout, stderr } = await world.run(["plan"]);

  assert.equal(code, 1);
  assert.match(stderr, /this is a private key/);
  assert.doesNotMatch(stdout + stderr, /hidden/);
});

Deno.test("keys that share a title, or have none, are imported and plan to nothing", async () => {
  const deployKeys = [ci, { ...ci, key: B }, { ...ci, title: "", key: publicKey("c") }];
  await using world = await PolicyWorld.having({ api: { deployKeys } });

  await world.sync("import", "--org", "acme", "--only", "deploy_keys", "--out", "policy.yml");
  world.folder.write({ "policy.yml": `${world.folder.read("policy.yml")}reconcile: { deploy_keys: authoritative }\n` });

  const { code, changes } = await world.command("plan --ci");
  assert.deepEqual({ code, changes }, { code: 0, changes: {} });
});

Deno.test("the keys that a lesser user is not shown are unknown", async () => {
  await using world = await PolicyWorld.having({ api: { deployKeys: [ci] } });
  const GITHUB_TOKEN = world.github.issueToken({ user: "ann", owners: ["acme"], admin: false });

  const { changes, said } = await world.policy(keys(ci)).command("plan", { GITHUB_TOKEN });

  assert.deepEqual(changes, {});
  assert.match(said.api, /^unknown deploy_keys/);
});

Deno.test("an autolink whose replacement GitHub refuses is put back", async () => {
  const link = { key_prefix: "T-", url_template: "https://a.example/<num>", is_alphanumeric: false };
  await using world = await PolicyWorld.having({ api: { autolinks: [link, { ...link, key_prefix: "T-X-" }] } });
  world.policy({ repositories: { api: { autolinks: [{ ...link, is_alphanumeric: true }] } } });

  const { code, failures } = await world.command("apply --yes");

  assert.equal(code, 1);
  assert.match(failures.api, /autolink T-: GitHub answered 422/);
  assert.deepEqual(world.remote("api").autolinks.at(-1), link);
});

Deno.test("no key is deleted for one that its repo cannot give up", async () => {
  await using world = await PolicyWorld.having({ api: { deployKeys: [ci] }, web: { deployKeys: [{ ...ci, key: B }] } });
  world.policy({ repositories: { api: { deploy_keys: [{ ...ci, key: B }] }, web: { deploy_keys: [ci] } } });

  const { code, said } = await world.command("apply --yes");

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(said.web, /fits one repo only, and api has it/);
});
