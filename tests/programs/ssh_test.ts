import assert from "node:assert/strict";
import { hasSshd, startSshd } from "../support/sshd.ts";
import { gitmodules, worldWithSubmodule } from "../support/submodules.ts";
import { reported, World } from "../support/world.ts";

const options = { ignore: !hasSshd() };

Deno.test("real sshd: doctor shows an unknown host key, and a sync works once it is known", options, async () => {
  await using world = await World.with({ api: { visibility: "private" } });
  await using sshd = await startSshd(world);
  world.configure("protocol: ssh");

  const { code, stdout } = await world.run(["doctor"]);
  assert.equal(code, 1);
  assert.match(stdout, /\[failed\] +git access +git@127.*Host key verification failed.*\n.*ssh -T/);

  sshd.trustHost();
  assert.match(await world.sync("doctor"), /\[ok\] +git access +git can read git@127/);
  await world.sync();
  await world.remote("api").commit({ "news.txt": "news" });
  assert.deepEqual(reported(await world.sync()), ["  repo api [updated]"]);
  assert.deepEqual(world.github.seen("git"), []);
});

Deno.test("real sshd: a submodule comes over HTTPS when the host or the key is not known", options, async () => {
  const { world, lib } = await worldWithSubmodule(["app"]);
  await using _ = world;
  await using sshd = await startSshd(world);
  await world.remote("app").commit({ ".gitmodules": gitmodules("git@127.0.0.1:acme/shared-lib.git") });

  for (const [change, usesHttps] of [[() => {}, true], [sshd.trustHost, false], [sshd.loseKey, true]] as const) {
    change();
    await world.remote("app").commit({ lib: { submodule: await lib.commit({ "lib.txt": lib.tip() }) } });

    await world.sync();

    assert.deepEqual([world.clone("app/lib").head, world.github.seen("git", /shared-lib/).length > 0], [
      lib.tip(),
      usesHttps,
    ]);
  }
});
