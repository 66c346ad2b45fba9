// The kinds of local work that "fetch, check out, pull" overwrites, strands or passes over.
import assert from "node:assert/strict";
import { reported, World } from "../support/world.ts";

const IGNORING = { files: { ".gitignore": ".env\nbuild\n", "a.txt": "a\n" } };
const BLOCKED = "[blocked] the update would overwrite files that git does not track; move them away";
const BEHIND = "(main is 1 commit behind origin/main)";

Deno.test("an ignored file or folder survives when upstream starts to track its path", async () => {
  await using world = await World.synced({ drift: IGNORING, file: IGNORING, folder: IGNORING, parent: IGNORING });
  const mine = { drift: ".env", file: ".env", folder: "build/out/app", parent: "build" };
  const theirs = { drift: ".env", file: ".env", folder: "build", parent: "build/script.sh" };
  for (const [name, path] of Object.entries(mine)) {
    world.clone(name).write({ [path]: "mine" });
    await world.remote(name).commit({ [theirs[name]]: "theirs" });
  }
  world.clone("drift").git("switch", "-qc", "topic");

  assert.deepEqual(reported(await world.sync()), [
    `  repo drift ${BLOCKED} ${BEHIND}`,
    "       .env",
    "  repo drift [branch-drift] on topic (default: main)",
    `  repo file ${BLOCKED} ${BEHIND}`,
    "       .env",
    `  repo folder ${BLOCKED} ${BEHIND}`,
    "       build/",
    `  repo parent ${BLOCKED} ${BEHIND}`,
    "       build",
  ]);
  for (const [name, path] of Object.entries(mine)) assert.equal(world.clone(name).read(path), "mine");

  world.clone("file").remove(".env");
  assert.match(await world.sync(), /repo file \[updated\]/);
});

Deno.test("an ignored file that appears after the check is still spared", async () => {
  await using world = await World.synced({ drift: IGNORING, main: IGNORING });
  // This hook runs inside the very git command that moves the files, before it does.
  const hook = world.script("late-writer", "echo mine > .env; exit 1");
  for (const name of ["drift", "main"]) await world.remote(name).commit({ ".env": "theirs" });
  world.clone("drift").git("switch", "-qc", "topic");
  const onlyDuringMove = world.script("when-moving", `git config ghorgsync.move >/dev/null && ${hook}; exit 1`);
  world.home.git("config", "--global", "core.fsmonitor", onlyDuringMove);

  assert.equal((await world.sync()).match(/\[blocked\].*\n +\.env/g)?.length, 2);
  for (const name of ["drift", "main"]) assert.equal(world.clone(name).read(".env"), "mine\n");
});

Deno.test("an ignored file survives the first commit to an empty repo", async () => {
  await using world = await World.synced({ api: { files: null } });
  world.clone("api").write({ ".git/info/exclude": ".env\n", ".env": "mine" });
  await world.remote("api").commit({ ".env": "theirs" });

  assert.deepEqual(reported(await world.sync()), [`  repo api ${BLOCKED}`, "       .env"]);
  assert.equal(world.clone("api").read(".env"), "mine");
});

Deno.test("a detached HEAD is left where it is only if it alone holds commits", async () => {
  await using world = await World.with(["own", "pruned", "safe"]);
  const side = await world.remote("pruned").commit({ "side.txt": "side" }, { branch: "side" });
  await world.sync();
  for (const name of ["own", "safe"]) world.clone(name).git("switch", "-q", "--detach");
  const own = world.clone("own").commit({ "mine.txt": "mine" });
  world.clone("pruned").git("switch", "-q", "--detach", side);
  world.remote("pruned").git("branch", "-D", "side");

  const detached = (name) => [
    `  repo ${name} [branch-drift] on HEAD (default: main)`,
    `  repo ${name} [detached] 1 commit on no branch`,
    "       checkout/pull skipped until a branch holds HEAD: git branch NAME",
  ];
  assert.deepEqual(reported(await world.sync()), [
    ...detached("own"),
    ...detached("pruned"),
    "  repo safe [branch-drift: checked out main]",
  ]);
  assert.deepEqual([world.clone("own").head, world.clone("pruned").head], [own, side]);
});

const PAUSES = {
  am: [
    "rebase-apply",
    (clone) =>
      clone.write({ ".git/patch": clone.git("format-patch", "-1", "--stdout") + "\n" }).tryGit("am", ".git/patch"),
  ],
  bisect: ["BISECT_LOG", (clone) => clone.git("bisect", "start")],
  "cherry-pick": ["CHERRY_PICK_HEAD", (clone) => clone.tryGit("cherry-pick", "HEAD")],
  merge: ["MERGE_HEAD", (clone) => clone.git("merge", "--no-commit", "--strategy=ours", "other")],
  rebase: ["rebase-merge", (clone) => clone.tryGit("rebase", "--exec", "false", "HEAD~")],
  revert: [
    "REVERT_HEAD",
    (clone) => [clone.git("revert", "--no-commit", "HEAD"), clone.git("checkout", "HEAD", "--", ".")],
  ],
  sequencer: [
    "sequencer",
    (clone) => [clone.tryGit("cherry-pick", "HEAD", "other"), clone.git("commit", "--allow-empty", "-mx")],
  ],
};

for (const layout of ["inside the clone", "outside the working folder"]) {
  Deno.test(`a paused operation with a clean tree is left paused, its git directory ${layout}`, async () => {
    await using world = await World.synced(Object.keys(PAUSES));
    world.startsProcess ||= layout === "outside the working folder";
    const gitDir = (name) => layout === "inside the clone" ? world.clone(name).at(".git") : world.home.at(name);
    for (const [name, [, pause]] of Object.entries(PAUSES)) {
      const clone = world.clone(name);
      clone.git("switch", "-qc", "other");
      clone.commit({ "other.txt": "other" });
      clone.git("switch", "-qc", "topic", "main");
      clone.commit({ "topic.txt": "topic" });
      pause(clone);
      if (!gitDir(name).has()) clone.git("init", "--quiet", "--separate-git-dir", gitDir(name).dir);
      assert.equal(clone.status, "", name);
    }

    const stdout = await world.sync();

    for (const [name, [marker]] of Object.entries(PAUSES)) {
      assert.match(
        stdout,
        new RegExp(`repo ${name} \\[paused\\] .*${name.replace("sequencer", "cherry-pick")}.* in progress`),
      );
      assert.ok(gitDir(name).has(marker), name);
      assert.ok(world.clone(name).has("topic.txt"), name);
    }
  });
}

Deno.test("no setting makes the fetch prune a local tag, a local branch or a pull request's ref", async () => {
  await using world = await World.with(["api"]);
  await world.remote("api").commit({ "gone.txt": "x" }, { branch: "gone" });
  await world.sync();
  const api = world.clone("api");
  const mine = ["refs/tags/mine", "refs/heads/mine", "refs/remotes/origin/pr/7"];
  for (const ref of mine) api.git("update-ref", ref, "HEAD");
  world.home.write({ ".gitconfig": "[fetch]\nprune = true\npruneTags = true\n" });
  for (
    const refspec of [
      "+refs/heads/*:refs/heads/*",
      "+refs/tags/*:refs/tags/*",
      "+refs/pull/*/head:refs/remotes/origin/pr/*",
    ]
  ) {
    api.git("config", "--add", "remote.origin.fetch", refspec);
  }
  world.remote("api").git("branch", "-D", "gone");
  await world.remote("api").commit({ "news.txt": "news" });

  assert.deepEqual(reported(await world.sync()), ["  repo api [updated]"]);

  const refs = api.git("for-each-ref", "--format=%(refname)").split("\n");
  assert.deepEqual(
    refs.sort(),
    [...mine, "refs/heads/main", "refs/remotes/origin/HEAD", "refs/remotes/origin/main"].sort(),
  );
  await world.sync();
  assert.deepEqual(world.github.seen("git"), []);
});

Deno.test("after the default branch is renamed, the old one is kept and its commits are reported", async () => {
  await using world = await World.synced({ api: { defaultBranch: "master" } });
  const api = world.clone("api");
  const mine = api.commit({ "mine.txt": "mine" });
  world.remote("api").renameDefaultBranch("main");

  assert.deepEqual(reported(await world.sync()), [
    "  repo api [branch-drift: checked out main]",
    "  repo api [unpushed] 1 commit on master",
  ]);
  assert.equal(api.git("rev-parse", "master"), mine);
  assert.equal(api.git("symbolic-ref", "refs/remotes/origin/HEAD"), "refs/remotes/origin/main");
  assert.equal(api.git("rev-parse", "--abbrev-ref", "@{upstream}"), "origin/main");
});

Deno.test("unpushed commits, unpushed tags and stashes are findings", async () => {
  await using world = await World.synced(["ahead", "leaving", "stashed", "tagged"]);
  world.clone("ahead").commit({ "1.txt": "1" });
  world.clone("ahead").commit({ "2.txt": "2" });
  world.clone("leaving").git("switch", "-qc", "topic");
  const topic = world.clone("leaving").commit({ "mine.txt": "mine" });
  for (const text of ["one", "two"]) world.clone("stashed").write({ "README.md": text }).git("stash", "-q");
  await world.remote("stashed").commit({ "news.txt": "news" });
  world.clone("tagged").commit({ "mine.txt": "mine" });
  world.clone("tagged").git("tag", "-am", "Experiment", "experiment");
  world.clone("tagged").git("reset", "-q", "--hard", "HEAD~");

  assert.deepEqual(reported(await world.sync()), [
    "  repo ahead [unpushed] 2 commits on main",
    "  repo leaving [branch-drift: checked out main]",
    "  repo leaving [unpushed] 1 commit on topic",
    "  repo stashed [updated]",
    "  repo stashed [stash] 2 entries",
    "  repo tagged [unpushed] 1 commit on tag experiment",
  ]);
  assert.equal(world.clone("leaving").git("rev-parse", "topic"), topic);
});

Deno.test("a default branch that tracks a fork gets the organization's commits, not the fork's", async () => {
  await using world = await World.synced(["api"]);
  const api = world.clone("api");
  const fork = await world.github.addRepo("octocat", "api", { files: null });
  api.git("remote", "add", "fork", world.github.urlOf(fork.fullName));
  await api.online("push", "--quiet", "--set-upstream", "fork", "main");
  await fork.commit({ "fork.txt": "fork" });
  await api.online("fetch", "--quiet", "fork");
  const news = await world.remote("api").commit({ "news.txt": "news" });

  assert.deepEqual(reported(await world.sync()), ["  repo api [updated]"]);
  assert.equal(api.head, news);
});

Deno.test("status.showUntrackedFiles=no hides nothing", async () => {
  await using world = await World.synced(["api"]);
  world.clone("api").write({ "new.txt": "mine" }).git("config", "status.showUntrackedFiles", "no");

  assert.match(await world.sync(), /\[dirty\] on main\n.*\n +\[unstaged\] new.txt/);
});

Deno.test("a diverged or force-pushed branch is reported, never reset or rebased", async () => {
  await using world = await World.with(["diverged", "forced", "topic"]);
  const first = world.remote("forced").tip();
  const rewritten = await world.remote("forced").commit({ "wrong.txt": "wrong" });
  await world.remote("topic").commit({ "1.txt": "1" }, { branch: "shared" });
  await world.sync();
  const mine = world.clone("diverged").commit({ "mine.txt": "mine" });
  world.clone("diverged").git("config", "pull.rebase", "true");
  for (const text of ["one", "two"]) await world.remote("diverged").commit({ "news.txt": text });
  await world.remote("forced").commit({ "right.txt": "right" }, { from: first });
  world.clone("topic").git("switch", "-q", "shared");
  world.clone("topic").commit({ "mine.txt": "mine" });
  await world.remote("topic").commit({ "2.txt": "2" }, { branch: "shared" });

  assert.deepEqual(reported(await world.sync()).filter((line) => line.includes("[diverged]")), [
    "  repo diverged [diverged] main is 1 ahead of and 2 behind origin/main",
    "  repo forced [diverged] main is 1 ahead of and 1 behind origin/main",
    "  repo topic [diverged] shared is 1 ahead of and 1 behind origin/shared",
  ]);
  assert.deepEqual([world.clone("diverged").head, world.clone("forced").head], [mine, rewritten]);
});

Deno.test("edits hidden by skip-worktree or assume-unchanged block the update and survive", async () => {
  const cases = ["assume-unchanged", "skip-worktree"].flatMap((flag) => [[flag, "theirs\n"], [flag, null]]);
  const nameOf = ([flag, change]) => `${flag}-${change ? "edited" : "deleted"}`;
  await using world = await World.synced(cases.map(nameOf));
  for (const [flag, change] of cases) {
    const name = nameOf([flag, change]);
    world.clone(name).write({ "README.md": "mine\n" }).git("update-index", `--${flag}`, "README.md");
    await world.remote(name).commit({ "README.md": change, "news.txt": "news" });
  }

  const stdout = await world.sync();

  for (const name of cases.map(nameOf)) {
    assert.match(stdout, new RegExp(`${name} \\[blocked\\] the update would overwrite local edits.*\n +README.md`));
    assert.equal(world.clone(name).read("README.md"), "mine\n");
  }
});

Deno.test("work that starts while the run is under way is seen before anything moves", async () => {
  await using world = await World.synced(["api"]);
  const api = world.clone("api");
  const before = api.head;
  await world.remote("api").commit({ "news.txt": "news" });
  world.github.inject("git", /./, () => void api.write({ "README.md": "mine\n" }), 1);

  assert.match(await world.sync(), /repo api \[dirty\]/);
  assert.equal(api.head, before);
});

Deno.test("what a filter keeps out of git, such as a notebook's output, is not overwritten", async () => {
  const files = { ".gitattributes": "*.nb filter=strip\n", "a.nb": "code\n" };
  await using world = await World.synced({ run: { files }, unrun: { files } });
  world.home.write({ ".gitconfig": '[filter "strip"]\nclean = grep -v ^OUT\nsmudge = cat\n' });
  world.clone("run").write({ "a.nb": "code\nOUT results\n" }).git("add", "a.nb");
  for (const repo of world.github.repos) await repo.commit({ "a.nb": "newer code\n" });

  assert.match(await world.sync(), /run \[blocked\] .*a filter keeps out of git.*\n +a.nb\n.*unrun \[updated\]/);
  assert.equal(world.clone("run").read("a.nb"), "code\nOUT results\n");
});
