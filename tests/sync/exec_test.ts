import assert from "node:assert/strict";
import { isAlive } from "../support/program.ts";
import { reported, until, WINDOWS, World } from "../support/world.ts";

const shell = (script) => ["--", "git", "-c", `alias.x=!${script}`, "x"];

Deno.test("exec runs in every clone at once, groups the output, and lists failures last", async () => {
  await using world = await World.synced(["api", "docs", "web"]);
  for (const name of ["collides", "missing"]) await world.github.addRepo("acme", name);
  world.folder.write({ "collides/x": "x", "notes/x": "x" });
  // Each waits until all have started.
  const script =
    'echo "$REPOSITORY"; touch ran; until [ -e ../api/ran -a -e ../docs/ran -a -e ../web/ran ]; do sleep 0.05; done; ' +
    'echo end >&2; [ "$REPOSITORY" != acme/api ] || exit 3';

  const { code, stdout, stderr } = await world.run(["exec", ...shell(script)]);

  assert.equal(code, 1);
  assert.deepEqual(stdout.split("\n"), [
    ...["  repo api [failed] exit code 3", "       acme/api", "       end"],
    ...["  repo docs [ok]", "       acme/docs", "       end"],
    ...["  repo web [ok]", "       acme/web", "       end"],
    ...["", "Failed:", "  repo api [failed] exit code 3"],
    ...["", "Summary:", "  total: 5 | ok: 2 | failed: 1 | skipped: 2", ""],
  ]);
  assert.equal(stderr, "warning: skipped 2 repos with no clone here: collides, missing\n");
  assert.ok(!world.folder.has("collides/ran") && !world.folder.has("notes/ran"));
});

Deno.test("exec passes its arguments as they are, and takes the selection flags", async () => {
  await using world = await World.synced(["api", "web"]);
  const value = "$HOME; `x` --json 'q'";

  assert.deepEqual(reported(await world.sync("exec", "--dry-run", "--repo", "web", "git", "config", "my.key", value)), [
    "  repo web [would run]",
  ]);
  assert.doesNotMatch(world.clone("web").read(".git/config"), /\[my\]/);
  await world.sync("exec", "--repo", "web", "git", "config", "my.key", value);

  const { stdout } = await world.run(["exec", "--json", "--", "git", "config", "my.key"], {
    GIT_DIR: world.clone("web/.git").dir,
  });
  assert.deepEqual(JSON.parse(stdout).repos, [
    { name: "api", status: "failed", exitCode: 1, stdout: "", stderr: "" },
    { name: "web", status: "ok", exitCode: 0, stdout: `${value}\n`, stderr: "" },
  ]);
});

Deno.test("exec explains a program that does not exist", async () => {
  await using world = await World.synced(["api"]);

  const { code, stdout } = await world.run(["exec", "--", "git status | head"]);

  assert.equal(code, 1);
  assert.match(stdout, /repo api \[failed\] no such program: git status \| head\n.*sh -c/);
});

Deno.test("exec --timeout ends a silent command with all that it started, and spares a talking one", {
  ignore: WINDOWS,
}, async () => {
  await using world = await World.synced(["silent", "talking"]);
  const script = `case $REPOSITORY in
    */silent) echo started; sleep 60 & echo $! > "$HOME/pid"; wait;;
    *) for step in 1 2 3 4 5 6 7 8 9 10 11 12; do echo $step; sleep 0.2; done;;
  esac`;

  const { code, stdout } = await world.run(["exec", "--timeout", "2", "--", "sh", "-c", script]);

  assert.equal(code, 1);
  assert.match(stdout, /silent \[failed\] it was silent for 2 s and was ended\n +started\n.*talking \[ok\]/);
  await until(() => !isAlive(world.home.read("pid")), "the end of its child");
});
