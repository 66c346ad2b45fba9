import assert from "node:assert/strict";
import { reported, WINDOWS, World } from "../support/world.ts";

Deno.test("--status finds every kind of work that exists nowhere else, and changes no byte", async () => {
  const names = ["archived", "clean", "dirty", "drift", "hidden", "stashed", "unpushed", "worktree"];
  await using world = await World.synced(names);
  world.startsProcess = true;
  await world.github.addRepo("acme", "missing");
  await world.remote("clean").commit({ "news.txt": "news" });
  world.remote("archived").archived = true;
  world.clone("archived").commit({ "mine.txt": "mine" });
  world.clone("dirty").write({ "README.md": "mine", "new.txt": "mine", "staged.txt": "mine" }).git("add", "staged.txt");
  world.clone("drift").git("switch", "-qc", "topic");
  world.clone("hidden").write({ "README.md": "mine" }).git("update-index", "--skip-worktree", "README.md");
  world.clone("stashed").write({ "README.md": "mine" }).git("stash", "-q");
  world.clone("unpushed").git("switch", "-qc", "topic");
  world.clone("unpushed").commit({ "mine.txt": "mine" });
  world.clone("unpushed").git("switch", "-q", "main");
  world.clone("worktree").git("worktree", "add", "--quiet", "-b", "side", world.home.at("side").dir);
  world.home.at("side").write({ "mine.txt": "mine" });
  world.folder.write({ "notes/todo.md": "mine" });
  const before = world.folder.snapshot();

  assert.deepEqual((await world.sync("--status")).split("\n"), [
    "  repo dirty [dirty] on main",
    "        M README.md",
    "       A  staged.txt",
    "       ?? new.txt",
    "  repo drift [branch-drift] on topic (default: main)",
    "  repo hidden [hidden-edits] edited, but marked skip-worktree or assume-unchanged",
    "       README.md",
    "  repo stashed [stash] 1 entry",
    "  repo unpushed [unpushed] 1 commit on topic",
    `  repo worktree [dirty] in ${world.home.at("side").git("rev-parse", "--show-toplevel")}: on side`,
    "       ?? mine.txt",
    "  folder archived [unpushed] 1 commit on main",
    "  folder notes [not-in-git]",
    "",
    "Work that exists only here: dirty, hidden, stashed, unpushed, worktree, archived, notes",
    "",
    "Summary:",
    "  total: 8 | dirty: 1 | branch-drift: 1",
    "",
  ]);
  assert.deepEqual(world.folder.snapshot(), before);
  const asked = new Set(world.github.seen("ls-refs").map(({ path }) => /acme\/(\w+)/.exec(path)[1]));
  assert.deepEqual([...asked].sort(), ["archived", "unpushed"], "only a clone with commits in doubt is asked about");
  assert.deepEqual([world.github.seen("api").length, world.github.seen("git")], [1, []]);
});

Deno.test("--status says so when all work is on the server, even under a tag on no branch", async () => {
  await using world = await World.with(["api"]);
  const api = world.remote("api");
  api.git("tag", "v1", await api.commit({ "release.txt": "x" }, { branch: "release" }));
  api.git("branch", "-D", "release");
  await world.sync();
  world.clone("api").git("branch", "hotfix", "v1");

  assert.deepEqual(reported(await world.sync("--status")), [
    "No work exists only here.",
    "Not counted:",
    "  - ignored files and repositories, and what a filter keeps out of git",
    "  - commits that only a reflog or a remote-tracking branch holds, and tags without commits of their own",
    "  - what a force-push has removed since the last fetch, unless the reflog shows it to be yours",
    "  - hooks, git config, and LFS objects that were not uploaded",
  ]);
});

Deno.test("--status never calls a clone safe that it could not read", async () => {
  await using world = await World.synced(["api"]);
  world.clone("api").write({ ".git/index": "damaged" });

  const { code, stdout } = await world.run(["--status"]);

  assert.equal(code, 1);
  assert.match(stdout, /repo api \[status-error\] .*index[^]*Could not be checked: api\n/);
  assert.doesNotMatch(stdout, /No work/);
});

Deno.test(
  "--status knows a branch pushed from a shallow clone, and looks behind a link",
  { ignore: WINDOWS },
  async () => {
    await using world = await World.with(["linked", "shallow"]);
    world.configure("clone_depth: 1");
    await world.sync();
    const shallow = world.clone("shallow");
    shallow.commit({ "mine.txt": "mine" });
    await shallow.online("push", "--quiet", "origin", "HEAD:refs/heads/topic");
    Deno.renameSync(world.clone("linked").dir, world.home.at("linked").dir);
    Deno.symlinkSync(world.home.at("linked").write({ "mine.txt": "mine" }).dir, world.clone("linked").dir);

    assert.match(await world.sync("--status"), /\nWork that exists only here: linked\n/);
  },
);
