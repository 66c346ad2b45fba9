import assert from "node:assert/strict";
import { PROGRAM } from "../support/program.ts";
import { WINDOWS, World } from "../support/world.ts";

// Writes past the limit fail half way, as on a full disk. The file packs so well that the fetch still fits.
const LIMITED = ["sh", "-c", 'trap "" XFSZ; ulimit -f 20000; exec "$@"', "sh", ...PROGRAM];
const LARGE = "0123456789abcdef".repeat(2_000_000);

Deno.test("a checkout that ran out of space is finished once there is room", { ignore: WINDOWS }, async () => {
  await using world = await World.synced(["drift", "main"]);
  world.clone("drift").git("switch", "-qc", "topic");
  for (const repo of world.github.repos) await repo.commit({ "README.md": "new", "large.txt": LARGE });

  const { code, stdout } = await world.run([], {}, { program: LIMITED });
  assert.equal(code, 1);
  assert.equal(stdout.match(/-error\] .*unable to write.*\n.*Free some space/g)?.length, 2, stdout);

  await world.sync();

  for (const repo of world.github.repos) {
    const clone = world.clone(repo.name);
    assert.deepEqual([clone.branch, clone.head, clone.status], ["main", repo.tip(), ""]);
  }
});
