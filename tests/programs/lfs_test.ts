import assert from "node:assert/strict";
import { lfsPointer } from "../sandbox/lfs.ts";
import { isInstalled } from "../support/program.ts";
import { reported, World } from "../support/world.ts";

const options = { ignore: !isInstalled("git-lfs") };
const TRACKED = { ".gitattributes": "*.bin filter=lfs diff=lfs merge=lfs -text\n" };

async function worldWithLfs(...names: string[]) {
  const world = await World.with(Object.fromEntries(names.map((name) => [name, { visibility: "private" }])));
  world.home.git("lfs", "install", "--skip-repo");
  for (const repo of world.github.repos) await repo.commit({ ...TRACKED, "m.bin": lfsPointer("first", repo) });
  return world;
}

Deno.test(
  "real git-lfs: a pointer without its object stops an update only until a good one follows",
  options,
  async () => {
    await using world = await worldWithLfs("api");
    const [repo, clone] = [world.remote("api"), world.clone("api")];
    await world.sync();
    assert.equal(clone.read("m.bin"), "first");
    await repo.commit({ "a.txt": "1", "m.bin": lfsPointer("never uploaded"), "z.txt": "1" });
    assert.match((await world.run()).stdout, /\[pull-error\] .*\n.*lfs: false/);
    assert.match(await world.sync("--status"), /No work exists only here/);

    await repo.commit({ "a.txt": null, "m.bin": lfsPointer("second", repo) });

    assert.deepEqual(reported(await world.sync()), ["  repo api [updated]"]);
    assert.deepEqual([clone.head, clone.read("m.bin"), clone.has("a.txt"), clone.status], [
      repo.tip(),
      "second",
      false,
      "",
    ]);
  },
);

Deno.test("real git-lfs: a path stored raw, or no longer tracked, is no local work", options, async () => {
  await using world = await worldWithLfs("raw", "untracked");
  await world.remote("raw").commit({ "raw.bin": "content" });
  await world.sync();
  Deno.utimeSync(world.clone("raw/raw.bin").dir, 1, 1);
  assert.equal(world.clone("raw").status, " M raw.bin");
  await world.remote("raw").commit({ "raw.bin": lfsPointer("content", world.remote("raw")) });
  await world.remote("untracked").commit({ ".gitattributes": null });

  assert.deepEqual(reported(await world.sync()), ["  repo raw [updated]", "  repo untracked [updated]"]);
  assert.deepEqual(["raw", "untracked"].map((name) => world.clone(name).status), ["", ""]);
});

Deno.test("real git-lfs: lfs: false downloads nothing", options, async () => {
  await using world = await worldWithLfs("api");
  world.configure("lfs: false");

  await world.sync();

  assert.equal(world.clone("api").read("m.bin"), lfsPointer("first"));
  assert.deepEqual(world.github.requests.filter(({ path }) => path.includes("lfs")), []);
});
