import assert from "node:assert/strict";
import { cloneWithSubmodules, gitmodules, worldWithSubmodule } from "../support/submodules.ts";
import { reported, World } from "../support/world.ts";

async function synced(...names) {
  const { world, lib } = await worldWithSubmodule(names);
  await cloneWithSubmodules(world, lib);
  const bump = async (files = { "lib.txt": "2\n" }, options = {}) => {
    const submodule = await lib.commit(files, options);
    for (const name of names) await world.remote(name).commit({ lib: { submodule } });
    return submodule;
  };
  return { world, lib, bump, [Symbol.asyncDispose]: () => world[Symbol.asyncDispose]() };
}

Deno.test("submodules, private and nested ones too, are cloned and follow their pointers", async () => {
  await using setup = await synced("app");
  const { world, bump } = setup;
  assert.equal(world.clone("app").read("lib/lib.txt"), "1\n");

  const inner = await world.github.addRepo("acme", "shared-inner");
  await bump({ ".gitmodules": gitmodules("../shared-inner.git", "inner"), inner: { submodule: inner.tip() } });
  assert.deepEqual(reported(await world.sync()), ["  repo app [updated]"]);
  assert.equal(world.clone("app").read("lib/inner/README.md"), "# shared-inner\n");

  await bump({ inner: { submodule: await inner.commit({ "README.md": "newer\n" }) } });
  await world.sync();
  assert.deepEqual([world.clone("app").read("lib/inner/README.md"), world.clone("app").status], ["newer\n", ""]);

  world.folder.remove("app");
  assert.deepEqual(reported(await world.sync()), ["  repo app [cloned]"]);
  assert.deepEqual([world.clone("app").read("lib/inner/README.md"), world.clone("app").status], ["newer\n", ""]);
});

Deno.test("an ignored file in a submodule survives, even with submodule.recurse", async () => {
  await using setup = await synced("app");
  const { world, bump } = setup;
  const app = world.clone("app");
  app.write({ "lib/.env": "mine" }).git("config", "submodule.recurse", "true");
  const pointer = await bump({ ".env": "theirs" });

  const blocked = [
    "  repo app [blocked] in lib: the update would overwrite files that git does not track; move them away",
    "       .env",
  ];
  assert.deepEqual(reported(await world.sync()), ["  repo app [updated]", ...blocked]);
  assert.deepEqual(reported(await world.sync()), blocked);
  assert.equal(app.read("lib/.env"), "mine");

  app.remove("lib/.env");
  assert.deepEqual(reported(await world.sync()), ["  repo app [submodules updated]"]);
  assert.equal(app.at("lib").head, pointer);
});

Deno.test("work in a submodule is seen before anything moves, whatever setting hides it", async () => {
  await using setup = await synced("branch", "bumped", "committed", "detached", "hidden");
  const { world, lib, bump } = setup;
  const sub = (name) => world.clone(name).at("lib");
  sub("branch").git("switch", "-qc", "topic");
  for (const name of ["branch", "committed", "detached"]) sub(name).commit({ "mine.txt": "mine" });
  world.clone("committed").git("switch", "-qc", "topic");
  world.clone("committed").git("commit", "-qam", "Use my commit");
  world.clone("hidden").git("config", "submodule.lib.ignore", "all");
  sub("hidden").write({ "new.txt": "mine" }).git("config", "status.showUntrackedFiles", "no");
  await lib.commit({ "lib.txt": "ahead\n" });
  await sub("bumped").online("pull", "--quiet", "origin", "main");
  await bump();
  const heads = () =>
    ["branch", "bumped", "committed", "detached", "hidden"].map((name) => [world.clone(name).head, sub(name).head]);
  const before = heads();

  assert.deepEqual(reported(await world.sync()).filter((line) => line.startsWith("  repo")), [
    "  repo branch [dirty] on main",
    "  repo branch [unpushed] in lib: 1 commit on topic",
    "  repo bumped [dirty] on main",
    "  repo committed [branch-drift] on topic (default: main)",
    "  repo committed [unpushed] 1 commit on topic",
    "  repo committed [detached] in lib: 1 commit on no branch",
    "  repo detached [dirty] on main",
    "  repo detached [detached] in lib: 1 commit on no branch",
    "  repo hidden [dirty] on main",
  ]);
  assert.deepEqual([heads(), sub("branch").branch], [before, "topic"]);
});

Deno.test("a submodule that is absent or only lags is no dirt, and is brought to its pointer", async () => {
  await using setup = await synced("absent", "dirty", "lagging");
  const { world, bump } = setup;
  const pointer = await bump();
  for (const name of ["absent", "dirty", "lagging"]) {
    await world.clone(name).online("pull", "--quiet", "--no-recurse-submodules");
  }
  for (const name of ["absent", "dirty"]) {
    world.clone(name).git("submodule", "--quiet", "deinit", "--force", "lib");
    world.clone(name).remove(".git/modules");
  }
  world.clone("dirty").write({ "new.txt": "mine" });
  assert.equal(world.clone("lagging").status, " M lib");

  assert.deepEqual(reported(await world.sync()).filter((line) => line.startsWith("  repo")), [
    "  repo absent [submodules updated]",
    "  repo dirty [submodules updated]",
    "  repo dirty [dirty] on main",
    "  repo lagging [submodules updated]",
  ]);
  for (const name of ["absent", "dirty", "lagging"]) assert.equal(world.clone(name).at("lib").head, pointer);
});

Deno.test("a pointer that goes back, or to a commit on no branch, is followed", async () => {
  await using setup = await synced("app");
  const { world, lib, bump } = setup;
  const first = lib.tip();
  const pinned = await bump({ "lib.txt": "pinned\n" }, { branch: "pull" });
  lib.git("update-ref", "refs/pull/1/head", pinned);
  lib.git("branch", "-D", "pull");
  assert.deepEqual(reported(await world.sync()), ["  repo app [updated]"]);
  assert.equal(world.clone("app").at("lib").head, pinned);

  await world.remote("app").commit({ lib: { submodule: first } });
  assert.deepEqual(reported(await world.sync()), ["  repo app [updated]"]);
  assert.equal(world.clone("app").at("lib").head, first);
});

Deno.test("a submodule's new URL is taken up, unless the user set their own", async () => {
  await using setup = await synced("app", "own");
  const { world, lib } = setup;
  const copies = await Promise.all(
    ["shared-moved", "shared-mirror"].map((name) => world.github.addRepo("acme", name, { files: null })),
  );
  const submodule = await lib.commit({ "lib.txt": "2\n" });
  for (const copy of copies) copy.git("fetch", "--quiet", lib.dir, "main:main");
  world.github.remove(lib);
  const mirror = world.github.urlOf("acme/shared-mirror");
  world.clone("own").git("config", "submodule.lib.url", mirror);
  world.clone("own").at("lib").git("remote", "set-url", "origin", mirror);
  for (const name of ["app", "own"]) {
    await world.remote(name).commit({ ".gitmodules": gitmodules("../shared-moved.git"), lib: { submodule } });
  }

  assert.deepEqual(reported(await world.sync()), ["  repo app [updated]", "  repo own [updated]"]);

  assert.equal(
    world.clone("app").at("lib").git("remote", "get-url", "origin"),
    world.github.urlOf("acme/shared-moved"),
  );
  assert.equal(world.clone("own").at("lib").git("remote", "get-url", "origin"), mirror);
  for (const name of ["app", "own"]) assert.equal(world.clone(name).read("lib/lib.txt"), "2\n");
});

Deno.test("a submodule that upstream removes or replaces keeps its folder", async () => {
  await using setup = await synced("by-file", "by-folder", "removed");
  const { world } = setup;
  const replacements = {
    "by-file": { lib: "a file" },
    "by-folder": { lib: null, "lib/.env": "theirs" },
    removed: { lib: null },
  };
  for (const [name, files] of Object.entries(replacements)) {
    world.clone(name).write({ "lib/.env": "mine" });
    await world.remote(name).commit({ ".gitmodules": null, ...files });
  }

  const stdout = await world.sync();

  assert.match(stdout, /by-file \[blocked\].*\n +lib\/\n.*`mv .*\n.*by-folder \[blocked\].*\n +lib\/\n/);
  assert.match(stdout, /removed \[updated\]\n.*removed \[dirty\][^]*lib\/ is no longer a submodule here/);
  for (const name of Object.keys(replacements)) assert.equal(world.clone(name).read("lib/.env"), "mine");
});

Deno.test("a submodule that fails is an error, keeps its parent, and is set up once upstream mends it", async () => {
  const { world, lib } = await worldWithSubmodule(["bad-pointer", "bad-url", "opted-out"]);
  await using _ = world;
  await world.remote("bad-pointer").commit({ lib: { submodule: "1".repeat(40) } });
  await world.remote("bad-url").commit({ ".gitmodules": gitmodules("../nowhere.git") });
  await world.remote("opted-out").commit({ ".gitmodules": gitmodules("../nowhere.git", "lib", "\tupdate = none\n") });

  for (let run = 0; run < 2; run++) {
    const { code, stdout } = await world.run();
    assert.equal(code, 1);
    assert.deepEqual(stdout.match(/\S+ \[submodule-error\] lib:/g), [
      "bad-pointer [submodule-error] lib:",
      "bad-url [submodule-error] lib:",
    ]);
    assert.match(stdout, /dirty: 0/);
  }

  await world.remote("bad-pointer").commit({ lib: { submodule: lib.tip() } });
  await world.remote("bad-url").commit({ ".gitmodules": gitmodules("../shared-lib.git") });
  assert.deepEqual(reported(await world.sync()), ["  repo bad-pointer [updated]", "  repo bad-url [updated]"]);
  for (const name of ["bad-pointer", "bad-url"]) {
    assert.deepEqual([world.clone(name).read("lib/lib.txt"), world.clone(name).status], ["1\n", ""]);
  }
});

Deno.test("files in the folder of an absent submodule are left there", async () => {
  await using setup = await synced("app");
  const app = setup.world.clone("app");
  app.git("submodule", "--quiet", "deinit", "lib");
  app.write({ "lib/lib.txt": "mine" });

  assert.match(await setup.world.sync(), /\[blocked\] files are in the way of a submodule.*\n +lib\//);
  assert.equal(app.read("lib/lib.txt"), "mine");
});

Deno.test("a commit in a submodule that was taken down is not orphaned by setting it up again", async () => {
  await using setup = await synced("app");
  const app = setup.world.clone("app");
  const mine = app.at("lib").commit({ "mine.txt": "mine" });
  app.git("submodule", "--quiet", "deinit", "--force", "lib");

  assert.match(await setup.world.sync(), /^ {2}repo app \[detached\] in lib: 1 commit on no branch/);
  assert.equal(app.read(".git/modules/lib/HEAD").trim(), mine);
});

Deno.test("a submodule whose first checkout died is finished by the next sync", async () => {
  const { world, lib } = await worldWithSubmodule(["app"]);
  await using _ = world;
  const submodule = await lib.commit({ ".gitattributes": "m.bin filter=lfs\n", "m.bin": "m", "z.txt": "z" });
  await world.remote("app").commit({ lib: { submodule } });
  world.home.write({ ".gitconfig": '[filter "lfs"]\nsmudge = false\nclean = cat\nrequired = true\n' });
  assert.match((await world.run()).stdout, /\[cloned\]\n.*\[submodule-error\] lib: .*smudge/);

  world.home.remove(".gitconfig");

  assert.deepEqual(reported(await world.sync()), ["  repo app [submodules updated]"]);
  assert.deepEqual([world.clone("app").read("lib/z.txt"), world.clone("app").status], ["z", ""]);
});

Deno.test("while a move waits for a submodule, the user's changes are not taken for its own", async () => {
  await using world = await World.synced(["app"]);
  const app = world.clone("app");
  app.git("switch", "-qc", "topic");
  app.commit({ "old.txt": "old" });
  await world.remote("app").commit({ ".gitmodules": gitmodules("../nowhere.git"), lib: { submodule: "1".repeat(40) } });
  assert.match((await world.run()).stdout, /checked out main[^]*submodule-error/);
  app.git("switch", "-q", "topic");
  app.remove("old.txt");

  assert.match(await world.sync(), /\[dirty\] on topic/);
  assert.equal(app.status, " D old.txt");
});
