import assert from "node:assert/strict";
import { HAS_TERMINAL, runOnTerminal } from "../support/terminal.ts";
import { reported, STATE, WINDOWS, World } from "../support/world.ts";

const IGNORING = { files: { ".gitignore": "build/\nvendor/\n*.log\n", "kept.log": "tracked" } };

Deno.test("--clean deletes ignored files only, and never a nested repository", async () => {
  await using world = await World.synced({ api: IGNORING });
  const api = world.clone("api").write({ "build/out/app": "x".repeat(2048), "debug.log": "x", "new.txt": "mine" });
  world.folder.write({ "notes/debug.log": "mine" });
  api.git("init", "--quiet", "vendor/work");
  api.at("vendor/work").commit({ "mine.txt": "mine" });
  api.git("clone", "--quiet", "--bare", "vendor/work", "vendor/backup.git");
  if (!WINDOWS) Deno.symlinkSync(world.folder.at("notes").dir, api.at("build/link").dir);
  const before = world.folder.snapshot();
  const files = WINDOWS ? 2 : 3;

  const preview = await world.sync("--clean", "--dry-run", "--force");
  assert.match(
    preview,
    new RegExp(`repo api \\[cleanup: ${files} files, 2\\.\\d KiB would be removed \\(dry-run\\)\\]`),
  );
  assert.deepEqual(world.folder.snapshot(), before);

  assert.equal(reported(await world.sync("--clean", "--force")).at(-1), "  repo api [cleaned]");
  const kept = Object.entries(before).filter(([path]) => !/^api\/(build\/|debug.log)/.test(path));
  assert.deepEqual(world.folder.snapshot(STATE), Object.fromEntries(kept));
  assert.ok(!api.has("build"));
});

Deno.test("--clean with no terminal to ask on stops before it does anything", async () => {
  await using world = await World.with(["api"]);

  const { code, stderr } = await world.run(["--clean"]);

  assert.deepEqual([code, world.folder.names()], [2, [".ghorgsync"]]);
  assert.match(stderr, /no terminal\n.*--yes/);
  assert.match(await world.sync("--clean", "--yes"), /cloned: 1/);
});

Deno.test("--clean asks for each repo; only a yes deletes, and Ctrl-C stops", { ignore: !HAS_TERMINAL }, async () => {
  const names = ["a", "b", "c", "d"];
  await using world = await World.synced(Object.fromEntries(names.map((name) => [name, IGNORING])));
  for (const name of names) world.clone(name).write({ "debug.log": "x" });
  const asked = (name) => new RegExp(`repo ${name} cleanup: remove this ignored content\\? \\[y/N\\]`);

  const { code, screen } = await runOnTerminal(world, ["--clean"], [[asked("a"), "YES\n"], [asked("b"), "\n"], [
    asked("c"),
    "\x03",
  ]]);

  assert.equal(code, 130);
  assert.match(screen, /cleanup \[cancelled\]/);
  assert.deepEqual(names.map((name) => world.clone(name).has("debug.log")), [false, true, true, true]);
});
