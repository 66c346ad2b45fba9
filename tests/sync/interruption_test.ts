import assert from "node:assert/strict";
import { join } from "node:path";
import { isAlive, PROGRAM, PROJECT } from "../support/program.ts";
import { someOf } from "../support/seed.ts";
import { cloneWithSubmodules, worldWithSubmodule } from "../support/submodules.ts";
import { HAS_TERMINAL, runOnTerminal } from "../support/terminal.ts";
import { reported, until, WINDOWS, World } from "../support/world.ts";

// A git in front of the real one kills the program's whole process group as it starts its Nth command that writes.
const KILLER = `
case "$4" in clone|fetch|config|merge|switch|submodule|symbolic-ref)
  echo "$4" >> "$HOME/steps"
  [ "$(wc -l < "$HOME/steps")" -eq "$KILL_AT" ] && kill -9 -$PPID && [ -n "$BEFORE" ] && exit 1
esac
PATH="\${PATH#*:}" exec git "$@"`;

Deno.test(
  "a run killed at any step leaves no half clone, and the next finishes the job",
  { ignore: WINDOWS },
  async () => {
    const { world, lib } = await worldWithSubmodule(["app"]);
    await using _ = world;
    await cloneWithSubmodules(world, lib);
    world.clone("app").git("switch", "-qc", "topic");
    await world.remote("app").commit({
      lib: { submodule: await lib.commit({ "lib.txt": "2\n" }) },
      "news.txt": "news",
    });
    await world.github.addRepo("acme", "new", { visibility: "private" });
    const copy = (from, to) =>
      assert.ok(new Deno.Command("cp", { args: ["-Rp", from.dir, to.dir] }).outputSync().success);
    copy(world.folder, world.home.at("start"));

    async function runUntil(step, isStarted) {
      world.folder.remove(".");
      copy(world.home.at("start"), world.folder);
      world.script("git", KILLER);
      world.home.write({ steps: "" });
      const env = { KILL_AT: String(step), BEFORE: isStarted ? "" : "1" };
      const { signal } = await world.start(["--jobs", "1"], env, { detached: true }).output();
      world.home.remove("bin/git");
      return signal;
    }
    await runUntil(0, false);
    const steps = world.home.read("steps").trim().split("\n");
    assert.ok(steps.length > 8, steps.join());

    // The command of that step either never starts, or lives on as an orphan.
    const moments = steps.flatMap((_, index) => [[index + 1, false], [index + 1, true]]);
    for (const [step, isStarted] of await someOf(moments, 4)) {
      const moment = `${steps[step - 1]}, step ${step}, started: ${isStarted}`;
      assert.equal(await runUntil(step, isStarted), "SIGKILL", moment);
      if (world.folder.has("new")) assert.equal(world.clone("new").status, "", moment);

      await world.sync();

      for (const name of ["app", "new"]) {
        const clone = world.clone(name);
        assert.deepEqual([clone.branch, clone.head, clone.status], ["main", world.remote(name).tip(), ""], moment);
      }
      assert.equal(world.clone("app").read("lib/lib.txt"), "2\n");
    }
  },
);

Deno.test("a kill during a checkout does not cut git off half way", { ignore: WINDOWS }, async () => {
  await using world = await World.synced(["api"]);
  const slow = world.script("slow", 'touch "$HOME/smudging"; until [ -e "$HOME/go" ]; do sleep 0.05; done; cat');
  world.home.write({ ".gitconfig": `[filter "slow"]\nsmudge = ${slow}\nclean = cat\n` });
  await world.remote("api").commit({
    ".gitattributes": "m.bin filter=slow\n",
    "a.txt": "a",
    "m.bin": "m",
    "z.txt": "z",
  });

  const child = world.start([], {}, { detached: true });
  await until(() => world.home.has("smudging"), "the checkout");
  Deno.kill(-child.pid, "SIGKILL");
  await child.output();
  world.github.inject("api", /./, () => void world.home.write({ go: "" }));

  // Between writing the files and moving the branch git holds no lock, so either run may be the one that finishes.
  assert.match(reported(await world.sync()).join(), /^( {2}repo api \[updated\])?$/);
  assert.deepEqual([world.clone("api").head, world.clone("api").status], [world.remote("api").tip(), ""]);
});

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"] as const) {
  Deno.test(
    `${signal} during a download leaves no half clone`,
    { ignore: WINDOWS && signal !== "SIGKILL" },
    async () => {
      await using world = await World.with(["api"]);
      const downloading = Promise.withResolvers();
      world.github.faults = [
        (seen) => seen.wantsObjects ? (downloading.resolve(), world.github.hang(seen)) : undefined,
      ];

      const child = world.start();
      await downloading.promise;
      child.kill(signal);
      const { code, stderr } = await world.finished(child);

      assert.deepEqual(world.folder.names(), [".ghorgsync", ".ghorgsync.d"]);
      if (signal !== "SIGKILL") {
        assert.deepEqual([code, stderr], [130, "error: interrupted\n  Run it again to finish.\n"]);
      }
      world.github.faults = [];
      assert.deepEqual(reported(await world.sync()), ["  repo api [cloned]"]);
      if (!WINDOWS) {
        assert.deepEqual(world.folder.at(".ghorgsync.d/tmp").names(), []);
      }
    },
  );
}

Deno.test("after Ctrl-C during a checkout, later edits are the user's", { ignore: WINDOWS }, async () => {
  await using world = await World.synced(["api"]);
  const api = world.clone("api");
  api.write({ ".git/hooks/post-merge": '#!/bin/sh\ntouch "$HOME/merged"; sleep 0.5\n' }, 0o755);
  await world.remote("api").commit({ "a.txt": "1\n2\n", "b.txt": "b" });
  const child = world.start();
  await until(() => world.home.has("merged"), "the checkout");
  child.kill("SIGINT");
  await child.output();
  api.write({ "a.txt": "1\n" }).remove("b.txt");

  assert.match(await world.sync(), /\[dirty\]/);
  assert.deepEqual([api.read("a.txt"), api.has("b.txt")], ["1\n", false]);
});

Deno.test("when the launcher is killed, the program and its git end too", { ignore: WINDOWS }, async () => {
  await using world = await World.with(["api"]);
  world.configure("protocol: ssh");
  world.script("ssh", 'echo $$ > "$HOME/pid"; exec sleep 60');
  const launcher = [Deno.execPath(), "run", "-A", join(PROJECT, "packaging/jsr.ts")];
  const child = world.start([], {}, { program: launcher });
  await until(() => world.home.has("pid"), "the clone");

  child.kill("SIGKILL");

  assert.match((await world.finished(child)).stderr, /^error: interrupted/);
  await until(() => !isAlive(world.home.read("pid")), "the end of ssh");
});

Deno.test("a hang-up ends what exec started, but not under nohup", { ignore: WINDOWS }, async () => {
  await using world = await World.synced(["api"]);
  const script = '(until [ -e "$HOME/go" ]; do sleep 0.05; done) & echo $! > "$HOME/pid"; wait';

  for (const [program, expected] of [[PROGRAM, 130], [["nohup", ...PROGRAM], 0]] as const) {
    const child = world.start(["exec", "--", "sh", "-c", script], {}, { program });
    await until(() => world.home.has("pid") && world.home.read("pid") !== "", "the command");
    child.kill("SIGHUP");
    if (expected === 0) world.home.write({ go: "" });

    assert.equal((await world.finished(child)).code, expected);
    await until(() => !isAlive(world.home.read("pid")), "the end of its child");
    world.home.remove("pid");
  }
});

Deno.test("a second run in the folder waits for the first", async () => {
  await using world = await World.with(["api"]);
  const release = Promise.withResolvers();
  world.github.inject("git", /./, () => release.promise);
  const first = world.start();
  await until(() => world.github.seen("git").length > 0, "the first run's clone");

  const second = world.start();
  const stderr = second.stderr.getReader();
  assert.match(new TextDecoder().decode((await stderr.read()).value), /Waiting for another ghorgsync/);
  stderr.releaseLock();
  assert.match(await world.sync("--status"), /total: 1/, "looking needs no turn");
  release.resolve();

  const runs = await Promise.all([first, second].map((child) => world.finished(child)));
  assert.deepEqual(runs.map(({ code, stdout }) => [code, reported(stdout)]), [[0, ["  repo api [cloned]"]], [0, []]]);
});

Deno.test("a hung git is ended with all that it started, and the other repos go on", { ignore: WINDOWS }, async () => {
  await using world = await World.synced(["fine", "stuck"]);
  await world.github.addRepo("acme", "silent");
  for (const name of ["fine", "stuck"]) await world.remote(name).commit({ "news.txt": "news" });
  world.github.inject("git", /silent/, world.github.hang);
  world.clone("stuck").git("remote", "set-url", "origin", "git@127.0.0.1:acme/stuck.git");
  const ssh = world.script("stubborn-ssh", 'trap "" TERM; echo $$ > "$HOME/pid"; exec sleep 60');

  const { code, stdout } = await world.run(["--timeout", "2"], { GIT_SSH_COMMAND: ssh, GIT_SSH_VARIANT: "ssh" });

  assert.equal(code, 1);
  assert.deepEqual(reported(stdout).filter((line) => line.startsWith("  repo")), [
    "  repo fine [updated]",
    "  repo silent [clone-error] git clone was silent for 2 s and was ended",
    "  repo stuck [fetch-error] git fetch was silent for 2 s and was ended",
  ]);
  await until(() => !isAlive(world.home.read("pid")), "the end of ssh");
});

Deno.test("a daemon that a hook leaves behind does not hold up the run", { ignore: WINDOWS }, async () => {
  await using world = await World.synced(["api"]);
  world.clone("api").write({ ".git/hooks/post-merge": '#!/bin/sh\nsleep 60 &\necho $! > "$HOME/pid"\n' }, 0o755);
  await world.remote("api").commit({ "news.txt": "news" });

  assert.deepEqual(reported(await world.sync()), ["  repo api [updated]"]);
  assert.ok(isAlive(world.home.read("pid")));
  Deno.kill(Number(world.home.read("pid")));
});

Deno.test("on a terminal, neither git nor ssh can ask for a password", { ignore: !HAS_TERMINAL }, async () => {
  await using world = await World.synced(["https", "ssh"]);
  for (const repo of world.github.repos) await repo.commit({ "news.txt": "news" });
  world.github.inject("git", /./, () => new Response(null, { status: 401, headers: { "www-authenticate": "Basic" } }));
  world.clone("ssh").git("remote", "set-url", "origin", "git@127.0.0.1:acme/ssh.git");
  const askpass = world.script("askpass", 'touch "$HOME/asked"');
  const ssh = world.script(
    "asking-ssh",
    '"$SSH_ASKPASS" || (read -r answer < /dev/tty) 2>/dev/null; echo "Permission denied (publickey)." >&2',
  );
  world.home.git("config", "--global", "core.askPass", askpass);
  const env = {
    GIT_ASKPASS: askpass,
    SSH_ASKPASS: askpass,
    GIT_SSH_COMMAND: ssh,
    GIT_TERMINAL_PROMPT: "1",
    NO_COLOR: "",
  };

  const { code, screen } = await runOnTerminal(world, [], [], env);

  assert.equal(code, 1);
  assert.match(
    screen,
    /https \[fetch-error\] Authentication failed[^]*ssh \[fetch-error\] Permission denied[^]*ssh-add/,
  );
  assert.ok(!world.home.has("asked"));
});
