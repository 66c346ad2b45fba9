import assert from "node:assert/strict";
import { join } from "node:path";
import { reported, WINDOWS, World } from "../support/world.ts";

Deno.test("an empty repo is no error, and is checked out once it has a commit", async () => {
  await using world = await World.synced({ api: { files: null }, web: { files: null, defaultBranch: "trunk" } });
  world.clone("web").git("symbolic-ref", "HEAD", "refs/heads/master");
  assert.deepEqual(reported(await world.sync()), []);

  for (const repo of world.github.repos) await repo.commit({ "first.txt": "first" });

  assert.deepEqual(reported(await world.sync()), ["  repo api [updated]", "  repo web [updated]"]);
  assert.equal(world.clone("api").read("first.txt"), "first");
  assert.equal(world.clone("web").git("rev-parse", "--abbrev-ref", "@{upstream}"), "origin/trunk");
});

Deno.test("a default branch that is open in another work tree is left alone, and that tree is named", async () => {
  await using world = await World.synced(["api"]);
  world.startsProcess = true;
  const [api, other] = [world.clone("api"), world.home.at("other")];
  const before = api.head;
  api.git("switch", "-qc", "topic");
  api.git("worktree", "add", "--quiet", other.dir, "main");
  await world.remote("api").commit({ "news.txt": "news" });

  assert.deepEqual(reported(await world.sync()), [
    "  repo api [blocked] main is checked out in another work tree (main is 1 commit behind origin/main)",
    `       ${other.git("rev-parse", "--show-toplevel")}`,
    "  repo api [branch-drift] on topic (default: main)",
  ]);
  assert.deepEqual([other.head, other.status], [before, ""]);

  other.git("bisect", "start");
  other.git("checkout", "--quiet", "--detach");
  assert.match(await world.sync(), /main is checked out in another work tree/);
  assert.match(await world.sync("--status"), /\[paused\] in .*other: bisect/);
});

Deno.test("a clone whose .git is a file is synced like any other", async () => {
  await using world = await World.with(["linked", "separate"]);
  world.startsProcess = true;
  const url = (name) => world.github.urlOf(`acme/${name}`);
  await world.folder.online(
    "clone",
    "--quiet",
    "--separate-git-dir",
    join(world.home.dir, "separate.git"),
    url("separate"),
  );
  await world.folder.online("clone", "--quiet", url("linked"), join(world.home.dir, "main"));
  world.home.at("main").git("switch", "-q", "--detach");
  world.home.at("main").git("worktree", "add", "--quiet", world.clone("linked").dir, "main");
  for (const repo of world.github.repos) await repo.commit({ "news.txt": "news" });
  world.clone("separate").git("switch", "-qc", "topic");

  assert.deepEqual(reported(await world.sync()), [
    "  repo linked [updated]",
    "  repo separate [branch-drift: checked out main, updated]",
  ]);
  assert.equal(world.clone("linked").read("news.txt"), "news");
  assert.doesNotMatch(await world.sync("--status"), /separate/);
});

Deno.test("a second remote, a folder or a tag with the default branch's name confuses nothing", async () => {
  await using world = await World.synced({ folder: { files: { "main/a.txt": "a" } }, remotes: {}, tag: {} });
  for (const repo of world.github.repos) await repo.commit({ "news.txt": "news" });
  for (const name of ["folder", "remotes", "tag"]) world.clone(name).git("switch", "-qc", "topic");
  for (const name of ["folder", "remotes"]) world.clone(name).git("branch", "-qD", "main");
  world.clone("remotes").git("remote", "add", "mirror", world.github.urlOf("acme/dead"));
  world.clone("remotes").git("update-ref", "refs/remotes/mirror/main", "HEAD");
  world.clone("tag").git("tag", "main");

  assert.equal((await world.sync()).match(/checked out main/g).length, 3);

  for (const { name } of world.github.repos) {
    assert.equal(world.clone(name).git("symbolic-ref", "HEAD"), "refs/heads/main");
    assert.equal(world.clone(name).head, world.remote(name).tip());
  }
  assert.deepEqual(world.github.seen("git", /dead/), [], "a second remote is never fetched");
  await world.remote("tag").commit({ "more.txt": "more" });
  assert.deepEqual(reported(await world.sync()), ["  repo tag [updated]"]);
});

Deno.test("a shallow, single-branch clone follows a new default branch, and git pull still works", async () => {
  const master = { defaultBranch: "master" };
  await using world = await World.with({ renamed: master, switched: master });
  world.configure("clone_depth: 1");
  await world.sync();
  world.remote("renamed").renameDefaultBranch("main");
  await world.remote("switched").commit({ "news.txt": "news" }, { branch: "main" });
  world.remote("switched").setDefaultBranch("main");

  assert.equal((await world.sync()).match(/checked out main/g).length, 2);

  for (const repo of world.github.repos) {
    const tip = await repo.commit({ "more.txt": "more" });
    await world.clone(repo.name).online("pull", "--quiet", "--ff-only");
    assert.equal(world.clone(repo.name).head, tip);
  }
});

Deno.test("a tag that moved upstream fails nothing and stays where the user has it", async () => {
  await using world = await World.with(["all-tags", "plain"]);
  for (const repo of world.github.repos) repo.git("tag", "v1", "main");
  await world.sync();
  world.clone("all-tags").git("config", "remote.origin.tagOpt", "--tags");
  const tagged = world.github.repos.map(({ name }) => world.clone(name).head);
  for (const repo of world.github.repos) repo.git("tag", "--force", "v1", await repo.commit({ "news.txt": "news" }));

  assert.deepEqual(reported(await world.sync()), ["  repo all-tags [updated]", "  repo plain [updated]"]);
  assert.deepEqual(world.github.repos.map(({ name }) => world.clone(name).git("rev-parse", "v1")), tagged);
});

Deno.test("no merge setting turns the fast-forward into something else", async () => {
  const settings = {
    autostash: ["merge.autoStash", "true"],
    "no-ff": ["merge.ff", "false"],
    ours: ["branch.main.mergeOptions", "--strategy=ours"],
    squash: ["branch.main.mergeOptions", "--squash"],
    twohead: ["pull.twohead", "ours"],
  };
  await using world = await World.synced(Object.keys(settings));
  for (const [name, setting] of Object.entries(settings)) {
    world.clone(name).git("config", ...setting);
    await world.remote(name).commit({ "news.txt": "news" });
  }

  assert.match(await world.sync(), /updated: 5/);

  for (const name of Object.keys(settings)) {
    assert.deepEqual([world.clone(name).head, world.clone(name).status], [world.remote(name).tip(), ""], name);
  }
});

Deno.test("an index.lock is never removed, and looking at a clone does not rewrite its index", async () => {
  await using world = await World.synced(["checkout", "dirty", "pull", "quiet"]);
  world.clone("checkout").git("switch", "-qc", "topic");
  await world.remote("pull").commit({ "news.txt": "news" });
  for (const name of ["checkout", "pull"]) world.clone(name).write({ ".git/index.lock": "" });
  world.clone("dirty").commit({ "second.txt": "1" });
  world.clone("dirty").write({ "second.txt": "2" });
  for (const name of ["dirty", "quiet"]) Deno.utimeSync(join(world.clone(name).dir, "README.md"), 1, 1);
  const indexes = () => ["dirty", "quiet"].map((name) => world.clone(name).read(".git/index"));
  const before = indexes();

  const { code, stdout } = await world.run();

  assert.equal(code, 1);
  for (const name of ["checkout", "pull"]) {
    assert.match(stdout, new RegExp(`repo ${name} \\[${name}-error\\] .*index.lock.*\n +If no other git is running`));
    assert.ok(world.clone(name).has(".git/index.lock"));
  }
  assert.deepEqual(indexes(), before);
});

/** A stand-in for Git LFS whose downloads fail. */
function breakLfs(world) {
  const smudge = world.script(
    "smudge",
    '[ -n "$GIT_LFS_SKIP_SMUDGE" ] && exec cat; echo "over its data quota" >&2; exit 2',
  );
  world.home.write({ ".gitconfig": `[filter "lfs"]\nsmudge = ${smudge}\nclean = cat\nrequired = true\n` });
}
const WITH_LFS = { ".gitattributes": "*.bin filter=lfs\n", "a.txt": "new\n", "m.bin": "pointer\n", "z.txt": "new\n" };

Deno.test("a clone whose LFS filter fails leaves no folder, and names the way out", async () => {
  await using world = await World.with({ api: { files: WITH_LFS } });
  breakLfs(world);

  const { code, stdout } = await world.run();

  assert.equal(code, 1);
  assert.match(stdout, /\[clone-error\] .*over its data quota.*smudge filter lfs failed.*\n.*GIT_LFS_SKIP_SMUDGE=1/);
  assert.deepEqual([world.folder.has("api"), world.folder.at(".ghorgsync.d/tmp").names()], [false, []]);
  assert.match((await world.run([], { GIT_LFS_SKIP_SMUDGE: "1" })).stdout, /repo api \[cloned\]/);
});

Deno.test("an update that a filter cuts short is finished later, unless the user has edited since", async () => {
  const files = { "a.txt": "old\n", "gone.txt": "old\n", "z.txt": "old\n" };
  await using world = await World.synced({ drift: { files }, edited: { files }, main: { files } });
  for (const repo of world.github.repos) await repo.commit({ ...WITH_LFS, "gone.txt": null });
  world.clone("drift").git("switch", "-qc", "topic");
  breakLfs(world);

  for (let run = 0; run < 2; run++) {
    const { code, stdout } = await world.run();
    assert.equal(code, 1);
    assert.equal(stdout.match(/\[(pull|checkout)-error\].*\n.*GIT_LFS_SKIP_SMUDGE=1/g).length, 3, stdout);
  }
  assert.notEqual(world.clone("main").status, "", "the filter left the files half updated");
  world.clone("edited").write({ "a.txt": "mine\n" });
  await world.remote("main").commit({ "a.txt": "newer\n" });

  const { code, stdout } = await world.run([], { GIT_LFS_SKIP_SMUDGE: "1" });

  assert.equal(code, 0, stdout);
  assert.match(stdout, /drift \[branch-drift: checked out main.*\n.*edited \[dirty\][^]*main \[updated\]/);
  assert.equal(world.clone("edited").read("a.txt"), "mine\n");
  for (const name of ["drift", "main"]) {
    assert.deepEqual([world.clone(name).head, world.clone(name).status], [world.remote(name).tip(), ""]);
    assert.doesNotMatch(world.clone(name).read(".git/config"), /move =/);
  }
});

Deno.test("git never acts on an enclosing or an inherited repository", async () => {
  await using world = await World.synced(["api"]);
  for (const name of ["hollow", "plain"]) await world.github.addRepo("acme", name);
  world.folder.git("init", "--quiet");
  world.folder.git("remote", "add", "origin", world.github.urlOf("acme/plain"));
  world.folder.write({ "plain/x": "x", "hollow/.git/x": "x" });
  await world.remote("api").commit({ "news.txt": "news" });
  const outer = world.folder.at(".git");
  const before = outer.snapshot();

  const env = { GIT_DIR: outer.dir, GIT_WORK_TREE: world.folder.dir, GIT_INDEX_FILE: join(outer.dir, "index") };
  const { stdout } = await world.run([], env);

  assert.deepEqual(reported(stdout), [
    "  repo api [updated]",
    "  repo hollow [collision] directory exists but is not a git repository",
    "  repo plain [collision] directory exists but is not a git repository",
  ]);
  assert.deepEqual(outer.snapshot(), before);
});

Deno.test("a clone of dubious ownership is an error with git's own advice, and is never marked safe", async () => {
  await using world = await World.synced(["api"]);
  await world.remote("api").commit({ "news.txt": "news" });

  for (const args of [[], ["--status"]]) {
    const { code, stdout } = await world.run(args, { GIT_TEST_ASSUME_DIFFERENT_OWNER: "1" });
    assert.equal(code, 1);
    assert.match(
      stdout,
      /repo api \[\w+-error\] detected dubious ownership.*\n.*git config --global --add safe.directory/,
    );
  }
  assert.ok(!world.home.has(".gitconfig"));
});

Deno.test("a folder whose name differs only in case is the repo's folder", async () => {
  await using world = await World.with(["api"]);
  await world.folder.online("clone", "--quiet", world.github.urlOf("ACME/API"), "API");
  await world.remote("api").commit({ "news.txt": "news" });

  assert.deepEqual(reported(await world.sync()), ["  repo api [updated]"]);
  assert.deepEqual(world.folder.names(), [".ghorgsync", ".ghorgsync.d", "API"]);
});

Deno.test("when branches that differ by case break the fetch, the default branch still arrives", async () => {
  await using world = await World.synced(["api", "locked"]);
  for (const repo of world.github.repos) {
    const tip = await repo.commit({ "news.txt": "news" });
    const branches = repo.name === "api" ? ["Fix", "fix"] : ["fix"];
    Deno.writeTextFileSync(
      join(repo.dir, "packed-refs"),
      branches.map((name) => `${tip} refs/heads/${name}\n`).join(""),
    );
    // On a disk that ignores case, the lock of one such branch is in the way of the other.
    world.clone(repo.name).write({ ".git/refs/remotes/origin/fix.lock": "" });
  }

  const { stdout } = await world.run();

  assert.match(stdout, /repo api \[updated\]\n.*\[partial-fetch\] branch names differ only by case.*\n +Fix\n +fix\n/);
  assert.match(stdout, /repo locked \[fetch-error\] cannot lock ref/);
});

Deno.test("messages are understood whatever language the user's git speaks", async () => {
  await using world = await World.synced(["api"]);
  const hook = world.script("note-locale", 'echo "$LC_ALL" > .git/locale');
  world.clone("api").write({ ".git/hooks/post-merge": `#!/bin/sh\n${hook}\n` }, 0o755);
  await world.remote("api").commit({ "news.txt": "news" });

  await world.run([], { LC_ALL: "de_DE.UTF-8", LANGUAGE: "de" });

  assert.equal(world.clone("api").read(".git/locale"), "C\n");
});

Deno.test("a symbolic link in a repo's place is a collision", { ignore: WINDOWS }, async () => {
  await using world = await World.with(["api"]);
  Deno.symlinkSync(world.home.dir, world.clone("api").dir);

  assert.deepEqual(reported(await world.sync()), ["  repo api [collision] path is a symbolic link, not a directory"]);
});
