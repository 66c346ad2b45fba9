// The settings for people who work in their clones, and `--prune`.
import assert from "node:assert/strict";
import { worldWithSubmodule } from "../support/submodules.ts";
import { HAS_TERMINAL, runOnTerminal } from "../support/terminal.ts";
import { reported, STATE, World } from "../support/world.ts";

Deno.test("fetch-only moves nothing, and current-branch fast-forwards without switching", async () => {
  await using world = await World.with(["clean", "dirty", "own"]);
  for (const repo of world.github.repos) await repo.commit({ "topic.txt": "1" }, { branch: "topic" });
  await world.cloneAll();
  for (const repo of world.github.repos) {
    world.clone(repo.name).git("switch", "-q", "topic");
    for (const branch of ["main", "topic", "topic"]) await repo.commit({ "news.txt": repo.tip(branch) }, { branch });
  }
  world.clone("dirty").write({ "topic.txt": "mine" });
  world.clone("own").commit({ "mine.txt": "mine" });
  world.configure("update: current-branch");
  const files = () => world.folder.snapshot(/\.git$|\.ghorgsync\.d/);
  const before = files();
  const inStep = (branch) =>
    world.github.repos.filter((repo) => world.clone(repo.name).git("rev-parse", branch) === repo.tip(branch))
      .map(({ name }) => name);

  assert.deepEqual(reported(await world.sync("--update", "fetch-only")).slice(0, 2), [
    "  repo clean [behind] main is 1 commit behind origin/main",
    "  repo clean [behind] topic is 2 commits behind origin/topic",
  ]);
  assert.deepEqual([files(), inStep("main")], [before, []]);
  assert.match(await world.sync("--dry-run"), /clean \[would update\] main, topic\n[^]*dirty \[would update\] main\n/);

  assert.deepEqual(reported(await world.sync()), [
    "  repo clean [updated] main, topic",
    "  repo clean [branch-drift] on topic (default: main)",
    "  repo dirty [updated] main",
    "  repo dirty [dirty] on topic (default: main)",
    "       checkout/pull skipped due to dirty working tree",
    "       [unstaged] topic.txt",
    "       +1 -1 lines",
    "       topic is 2 commits behind origin/topic",
    "  repo own [updated] main",
    "  repo own [branch-drift] on topic (default: main)",
    "  repo own [diverged] topic is 1 ahead of and 2 behind origin/topic",
    "       to put your commits on top: `git -C own rebase origin/topic topic`",
    "  repo own [unpushed] 1 commit on topic",
  ]);
  assert.deepEqual([inStep("main"), inStep("topic")], [["clean", "dirty", "own"], ["clean"]]);
  assert.equal(world.clone("dirty").read("topic.txt"), "mine");
});

Deno.test("with ignore_untracked, an untracked file holds back only an update that would touch it", async () => {
  await using world = await World.synced(["in-the-way", "stray"]);
  world.configure("ignore_untracked: true");
  world.clone("in-the-way").write({ "news.txt": "mine" });
  world.clone("stray").write({ ".DS_Store": "mine" });
  for (const repo of world.github.repos) await repo.commit({ "news.txt": "news" });

  assert.match(
    await world.sync(),
    /^.*in-the-way \[blocked\] .*1 commit behind.*\n +news.txt\n.*stray \[updated\]\n\n/,
  );

  assert.deepEqual([world.folder.read("in-the-way/news.txt"), world.folder.read("stray/.DS_Store")], ["mine", "mine"]);
  assert.match(await world.sync("--status"), /^Work that exists only here: in-the-way, stray$/m);
});

Deno.test("submodules: false sets none up, and lfs: false leaves pointers", async () => {
  const { world } = await worldWithSubmodule(["app"]);
  await using _ = world;
  const smudge = world.script("smudge", '[ -n "$GIT_LFS_SKIP_SMUDGE" ] && exec cat; echo content');
  world.home.write({ ".gitconfig": `[filter "lfs"]\nsmudge = ${smudge}\nclean = cat\n` });
  await world.remote("app").commit({ ".gitattributes": "*.bin filter=lfs\n", "a.bin": "pointer" });
  world.configure("include_repos: [app]\nsubmodules: false\nlfs: false");
  await world.sync();
  await world.remote("app").commit({ "b.bin": "pointer" });

  assert.deepEqual(reported(await world.sync()), ["  repo app [updated]"]);

  const app = world.clone("app");
  assert.deepEqual([app.at("lib").names(), app.read("a.bin"), app.read("b.bin")], [[], "pointer", "pointer"]);
});

Deno.test("--prune moves the clones of deleted, archived and excluded repos, and --status looks there", async () => {
  await using world = await World.synced(["archived", "deleted", "excluded", "kept", "reused", "sold"]);
  world.startsProcess = true;
  world.remote("archived").archived = true;
  for (const name of ["deleted", "reused"]) world.github.remove(world.remote(name));
  await world.github.addRepo("acme", "reused", { files: { "second.txt": "" } });
  await world.github.addRepo("acme", "plain", { archived: true });
  world.github.move(world.remote("sold"), "globex", "sold");
  world.configure("exclude_repos: [excluded]");
  world.clone("archived").git("worktree", "add", "--quiet", "-b", "side", world.home.at("side").dir);
  world.clone("excluded").write({ "mine.txt": "mine" });
  world.folder.write({ "plain/x": "mine", ".pruned/excluded/earlier.txt": "mine" });
  const before = world.folder.snapshot(STATE);

  assert.equal((await world.run(["--prune"])).code, 2);
  assert.match(await world.sync("--prune", "--dry-run"), /deleted \[would prune\] deleted; to .pruned\/deleted/);
  assert.deepEqual(world.folder.snapshot(STATE), before);
  // GitHub does not tell what a fine-grained token may see.
  const fineGrained = world.github.issueToken({ user: "octocat", owners: ["acme"] });
  const { stderr } = await world.run(["--prune", "--yes", "--exclude", "excluded"], { GITHUB_TOKEN: fineGrained });
  assert.match(stderr, /not pruned, since they may only be hidden from you: reused, deleted/);
  assert.deepEqual(world.folder.at(".pruned").names(), ["archived", "excluded"]);

  assert.match(
    await world.sync("--prune", "--yes"),
    /excluded \[pruned\] excluded; to .pruned\/excluded-2\n.*reused \[cloned\]/,
  );

  assert.deepEqual(world.folder.names().slice(2), [".pruned", "kept", "plain", "reused", "sold"]);
  assert.deepEqual([world.folder.read(".pruned/excluded-2/mine.txt"), world.home.at("side").status], ["mine", ""]);
  assert.match(
    await world.sync("--status"),
    /^Work that exists only here: .pruned\/deleted, .pruned\/excluded, .pruned\/excluded-2, .pruned\/reused, plain$/m,
  );
});

Deno.test("--prune shows what it would move, and moves it only after a yes", { ignore: !HAS_TERMINAL }, async () => {
  await using world = await World.synced(["old"]);
  world.remote("old").archived = true;

  for (const [answer, isMoved] of [["n\n", false], ["y\n", true]] as const) {
    await runOnTerminal(world, ["--prune", "--no-color"], [[/old \[archived\][^]*Move 1 folder to .pruned/, answer]]);
    assert.deepEqual([world.folder.has(".pruned/old"), world.folder.has("old")], [isMoved, !isMoved]);
  }
});
