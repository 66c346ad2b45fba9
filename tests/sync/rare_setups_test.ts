// Settings and layouts that git's manual describes, and that few clones have.
import assert from "node:assert/strict";
import { join } from "node:path";
import { cloneWithSubmodules, gitmodules, worldWithSubmodule } from "../support/submodules.ts";
import { reported, World } from "../support/world.ts";

Deno.test("a tag in the way, a global refspec, an unplugged work tree and a demand for signatures", async () => {
  await using world = await World.synced(["mapped", "signed", "tagged", "unplugged"]);
  const [mapped, signed, tagged, unplugged] = world.folder.names().slice(1).map((name) => world.clone(name));
  world.home.git("config", "--global", "remote.origin.fetch", "+refs/pull/*/head:refs/remotes/origin/pr/*");
  mapped.git("update-ref", "refs/remotes/origin/pr/1", "HEAD");
  tagged.git("tag", "v1");
  world.remote("tagged").git("tag", "v1/rc", "main");
  signed.git("config", "merge.verifySignatures", "true");
  unplugged.git("worktree", "add", "--quiet", "--detach", "--lock", join(world.root, "usb"));
  Deno.renameSync(join(world.root, "usb"), join(world.root, "away"));
  for (const clone of [signed, unplugged]) clone.git("switch", "--quiet", "--create", "topic");
  for (const repo of world.github.repos) await repo.commit({ news: "" });

  const { stdout, stderr } = await world.run();

  assert.deepEqual([mapped, signed, tagged, unplugged].map((clone) => clone.has("news")), [true, false, true, true]);
  assert.equal(mapped.git("rev-parse", "origin/pr/1"), mapped.git("rev-parse", "HEAD~"));
  assert.match(stdout, /signed \[checkout-error\] \w+ has no good signature[^]*errors: 1/);
  assert.match(stderr, /tagged: no tag was fetched, since the local tag v1 is in the way/);
});

Deno.test("--status finds work in a submodule that was taken down, and none in an untouched CRLF file", async () => {
  const { world, lib } = await worldWithSubmodule(["app"]);
  await using _ = world;
  await world.remote("app").commit({ "a.cfg": "a\r\n" });
  await cloneWithSubmodules(world, lib);
  const [app, inner] = [world.clone("app"), world.clone("app/lib")];
  app.git("config", "core.autocrlf", "true");
  app.git("update-index", "--skip-worktree", "a.cfg");
  inner.git("switch", "--quiet", "--create", "mine");
  inner.commit({ mine: "" });
  inner.write({ mine: "more" }).git("stash");
  inner.git("switch", "--quiet", "--detach", "HEAD~");
  app.git("submodule", "deinit", "lib");

  assert.deepEqual(reported(await world.sync("--status")), [
    "  repo app [unpushed] in lib: 1 commit on mine",
    "  repo app [stash] in lib: 1 entry",
    "Work that exists only here: app",
  ]);
});

Deno.test("a shallow submodule of a private clone without trees follows its pointer and its URL", async () => {
  const { world, lib } = await worldWithSubmodule([]);
  await using _ = world;
  const [first, second] = [lib.tip(), await lib.commit({ "lib.txt": "2\n" })];
  await lib.commit({ "lib.txt": "3\n" });
  const shallow = (url: string) => gitmodules(url, "lib", "\tshallow = true\n");
  const files = { ".gitmodules": shallow("../shared-lib.git"), lib: { submodule: first } };
  const app = await world.github.addRepo("acme", "app", { visibility: "private", files });
  await app.commit({ a: "" });
  world.configure("include_repos: [app]\nclone_filter: tree:0");
  await world.sync();
  await world.clone("app/lib").online("fetch", "--quiet");
  await app.commit({ ".gitmodules": shallow("../shared-lib"), lib: { submodule: second } });

  assert.deepEqual(reported(await world.sync()), ["  repo app [updated]"]);
  assert.equal(world.clone("app").read("lib/lib.txt"), "2\n");
});
