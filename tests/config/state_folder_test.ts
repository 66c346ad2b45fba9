import assert from "node:assert/strict";
import { InheritWorld } from "../support/inherit.ts";
import { WINDOWS, World } from "../support/world.ts";

const THEIRS = { "0123abcd/a.txt": "mine", "tmp/0123abcd/a.txt": "mine" };

Deno.test("nothing is written or deleted through a link in the state folder", { ignore: WINDOWS }, async () => {
  await using world = new InheritWorld();
  world.config(await world.release("base", { "a.txt": "a" }));
  const target = world.home.at("target").write(THEIRS);

  for (const [link, isRefused] of [["", true], ["/inherit", true], ["/lock", true], ["/tmp", false]] as const) {
    if (link) world.folder.write({ ".ghorgsync.d/.gitignore": "*\n" });
    Deno.symlinkSync(target.dir, world.folder.at(`.ghorgsync.d${link}`).dir);

    const { stdout, stderr } = await world.inherit("diff");

    assert.deepEqual(target.snapshot(), THEIRS, link);
    assert.ok(stderr.includes(`.ghorgsync.d${link} is a symbolic link`), stderr);
    assert.equal(stdout.includes("a.txt"), !isRefused, link);
    world.folder.remove(".ghorgsync.d");
  }
});

Deno.test("of the scratch space, only what a run made is deleted", async () => {
  await using world = new World();
  const scratch = world.folder.at(".ghorgsync.d/tmp").write({
    "0123abcd/half": "",
    "notes/mine.txt": "",
    "mine.txt": "",
  });

  await world.sync();

  assert.deepEqual(scratch.names(), ["mine.txt", "notes"]);
});
