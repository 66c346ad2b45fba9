import assert from "node:assert/strict";
import { World } from "../support/world.ts";

Deno.test("init writes a dotfile that syncs, and never replaces one", async () => {
  await using world = await World.with(["api"]);
  world.folder.remove(".ghorgsync");

  assert.match(await world.sync("init", "acme"), /^Wrote .ghorgsync for acme\. Run `ghorgsync`/);
  assert.match(await world.sync(), /repo api \[cloned\]/);

  const written = world.folder.read(".ghorgsync");
  assert.match(await world.sync("init", "acme"), /already names acme/);
  const { code, stderr } = await world.run(["init", "globex"]);
  assert.deepEqual([code, world.folder.read(".ghorgsync")], [1, written]);
  assert.match(stderr, /already names organization acme/);

  world.github.account("acme").addTeam("core");
  world.github.account("acme").properties.tier = { value_type: "string" };
  world.folder.write({ ".ghorgsync": written.replace(/^# (?=\w+: )/gm, "") });
  assert.match(
    (await world.run(["list"])).stderr,
    /^warning: no repo is selected: .*\n$/,
    "every setting that it suggests is valid",
  );
});

Deno.test("init takes a user, and refuses what is no account name", async () => {
  await using world = new World();
  world.folder.remove(".ghorgsync");

  for (const args of [[], ["a: b"], ["https://github.com/acme"], ["acme", "--user", "octocat"]]) {
    assert.deepEqual([(await world.run(["init", ...args])).code, world.folder.names()], [2, []], args.join(" "));
  }
  await world.sync("init", "--user", "007");
  assert.match(world.folder.read(".ghorgsync"), /^user: "007"\n/);
});
