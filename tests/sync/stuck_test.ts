// Ordinary states, upstream and here, that must not keep a clone behind.
import assert from "node:assert/strict";
import { followAdvice } from "../support/advice.ts";
import { cloneWithSubmodules, gitmodules, worldWithSubmodule } from "../support/submodules.ts";
import { reported, WINDOWS, World } from "../support/world.ts";

const isInStep = (world, name) => world.clone(name).head === world.remote(name).tip();

Deno.test("a file that is just what the checkout wrote is no local work, whatever its attributes", async () => {
  const stored = (attributes, text) => ({ files: { ".gitattributes": `a.bat ${attributes}\n`, "a.bat": text } });
  const crlf = stored("text eol=crlf", "a\r\n");
  await using world = await World.synced({
    crlf,
    edited: crlf,
    ident: stored("ident", "$Id: old $\n"),
    mixed: stored("text eol=crlf", "a\r\nb\n"),
    mode: crlf,
    unchanged: crlf,
  });
  for (const repo of world.github.repos) {
    Deno.utimeSync(world.clone(repo.name).at("a.bat").dir, 1, 1);
    assert.equal(world.clone(repo.name).status, " M a.bat", repo.name);
    await repo.commit(repo.name === "unchanged" ? { "b.txt": "b" } : { "a.bat": "new\n" });
  }
  world.clone("edited").write({ "a.bat": "a\n" });
  if (WINDOWS) world.clone("mode").write({ "a.bat": "mine" });
  else Deno.chmodSync(world.clone("mode").at("a.bat").dir, 0o755);

  assert.match(await world.sync("--status"), /^Work that exists only here: edited, mode$/m);
  await world.sync();

  assert.deepEqual(world.github.repos.map(({ name }) => name).filter((name) => !isInStep(world, name)), [
    "edited",
    "mode",
  ]);
  assert.deepEqual(["crlf", "edited"].map((name) => world.clone(name).read("a.bat")), ["new\r\n", "a\n"]);
});

Deno.test("a checkout that a full disk cut short is made good, as the released format records it", async () => {
  const files = { "a.txt": "first\nold\n", "gone.txt": "old\n", "z.txt": "old z\n" };
  const names = ["arrived", "edited", "shortened", "staged", "truncated"];
  await using world = await World.synced(Object.fromEntries(names.map((name) => [name, { files }])));
  for (const repo of world.github.repos) {
    const clone = world.clone(repo.name);
    const to = await repo.commit({
      "a.txt": "first\nnew\n",
      "gone.txt": null,
      "new/n.txt": "old\n",
      "z.txt": "new z\n",
    });
    await clone.online("fetch", "--quiet");
    clone.git("config", "ghorgsync.move", `1 files ${clone.head} ${to} main`);
    await repo.commit({ "a.txt": "newest a\n" });
  }
  // After the files have arrived, or where the start is the old version's too, the bytes may be the user's.
  world.clone("arrived").git("merge", "--quiet", "origin/main");
  world.clone("arrived").write({ "z.txt": "ne" });
  world.clone("shortened").write({ "a.txt": "first\n" });
  world.clone("edited").write({ "a.txt": "first\nnew\n", "z.txt": "my z\n" });
  world.clone("staged").git("read-tree", "-m", "-u", "origin/main");
  world.clone("truncated").write({ "a.txt": "first\nnew\n", "new/n.txt": "", "z.txt": "ne" }).remove("gone.txt");

  await world.sync();

  for (const name of ["staged", "truncated"]) {
    assert.deepEqual([isInStep(world, name), world.clone(name).status], [true, ""], name);
    assert.deepEqual(world.clone(name).snapshot(/^\.git$/), world.remote(name).files(), name);
  }
  assert.deepEqual(world.clone("edited").snapshot(/^\.git$/), { ...files, "a.txt": "first\nnew\n", "z.txt": "my z\n" });
  assert.deepEqual([world.folder.read("arrived/z.txt"), world.folder.read("shortened/a.txt")], ["ne", "first\n"]);
});

Deno.test("a submodule that the user took down or made inactive is left so", async () => {
  const { world, lib } = await worldWithSubmodule(["deinit", "inactive", "unselected"]);
  await using _ = world;
  await cloneWithSubmodules(world, lib);
  const first = lib.tip();
  world.clone("deinit").git("submodule", "--quiet", "deinit", "lib");
  world.clone("inactive").git("config", "submodule.lib.active", "false");
  world.clone("unselected").git("config", "--unset", "submodule.lib.active");
  world.clone("unselected").git("config", "submodule.active", "other");
  const submodule = await lib.commit({ "lib.txt": "2\n" });
  for (const repo of world.github.repos.slice(1)) await repo.commit({ lib: { submodule } });

  assert.match(await world.sync(), /updated: 3 \| dirty: 0/);

  assert.deepEqual(reported(await world.sync()), []);
  assert.deepEqual(world.clone("deinit/lib").names(), []);
  assert.deepEqual(["inactive/lib", "unselected/lib"].map((path) => world.clone(path).head), [first, first]);
});

Deno.test("a submodule on our host is fetched with the token when ssh fails", { ignore: WINDOWS }, async () => {
  const { world, lib } = await worldWithSubmodule(["app", "elsewhere"]);
  await using _ = world;
  const url = "git@127.0.0.1:acme/shared-lib.git";
  await world.remote("app").commit({ ".gitmodules": gitmodules(url) });
  await world.remote("elsewhere").commit({ ".gitmodules": gitmodules("git@forge.invalid:acme/shared-lib.git") });
  world.script("ssh", 'echo "Permission denied (publickey)." >&2; exit 255');

  assert.deepEqual((await world.run()).stdout.match(/\S+ \[submodule-error\].*/g), [
    "elsewhere [submodule-error] lib: Permission denied (publickey); Could not read from remote repository.",
  ]);
  await world.remote("app").commit({ lib: { submodule: await lib.commit({ "lib.txt": "2\n" }) } });
  await world.sync("--repo", "app");

  assert.equal(world.clone("app").read("lib/lib.txt"), "2\n");
  assert.equal(world.clone("app/lib").git("remote", "get-url", "origin"), url);
});

Deno.test("a clone whose origin is a fork is synced through the remote that leads to the repo", async () => {
  const { world, lib } = await worldWithSubmodule([]);
  await using _ = world;
  const repo = await world.github.addRepo("acme", "api");
  await world.cloneAll([repo]);
  const [api, fork] = [world.clone("api"), await world.github.addFork(repo, "octocat")];
  api.git("remote", "rename", "origin", "upstream");
  api.git("remote", "add", "origin", world.github.urlOf(fork.fullName));
  api.git("switch", "-qc", "topic");
  api.commit({ "mine.txt": "mine" });
  await api.online("push", "--quiet", "origin", "topic");
  await repo.commit({ ".gitmodules": gitmodules("../shared-lib.git"), lib: { submodule: lib.tip() } });

  assert.deepEqual(reported(await world.sync()), ["  repo api [branch-drift: checked out main, updated]"]);

  assert.deepEqual([api.head, api.read("lib/lib.txt")], [repo.tip(), "1\n"]);
  assert.match(await world.sync("--status"), /No work exists only here/);
  fork.setTip("topic", undefined);
  assert.match(await world.sync("--status"), /\[unpushed\] 1 commit on topic/);
});

Deno.test("a bare clone with work trees, and a mirror, are fetched and lose nothing", async () => {
  await using world = await World.with(["app", "mirror", "unlinked"]);
  const [app, mirror, unlinked] = world.github.repos;
  for (const branch of ["deleted", "forced"]) await mirror.commit({ [branch]: "1" }, { branch });
  await world.folder.online("clone", "--quiet", "--mirror", world.github.urlOf(mirror.fullName), "mirror");
  for (const { name, fullName } of [app, unlinked]) {
    await world.folder.online("clone", "--quiet", "--bare", world.github.urlOf(fullName), `${name}/.bare`);
  }
  world.clone("app").write({ ".git": "gitdir: ./.bare\n" }).git("worktree", "add", "--quiet", "main");
  world.clone("app").git("worktree", "add", "--quiet", "-b", "topic", "topic");
  assert.deepEqual(reported(await world.sync()), []);
  world.clone("app/topic").commit({ "mine.txt": "mine" });
  world.clone("app").write({ "topic/new.txt": "mine", "notes.txt": "mine" });
  const kept = ["deleted", "forced"].map((branch) => mirror.tip(branch));
  mirror.setTip("deleted", undefined);
  await mirror.commit({ forced: "2" }, { branch: "forced", from: mirror.tip() });
  for (const repo of world.github.repos) await repo.commit({ "news.txt": "news" });

  const { repos } = await world.json();

  const tips = ["app/main", "mirror", "unlinked/.bare"].map((path) => world.clone(path).git("rev-parse", "main"));
  assert.deepEqual(tips, world.github.repos.map((repo) => repo.tip()));
  assert.equal(world.clone("app").read("main/news.txt"), "news");
  assert.deepEqual(world.clone("mirror").git("rev-parse", "deleted", "forced").split("\n"), kept);
  assert.equal(world.clone("mirror").git("for-each-ref", "refs/remotes"), "");
  assert.deepEqual(reported(await world.sync("--status")), [
    "  repo app [unpushed] 1 commit on topic",
    `  repo app [dirty] in ${world.clone("app/topic").git("rev-parse", "--show-toplevel")}: on topic`,
    "       ?? new.txt",
    "  repo app [not-in-git] notes.txt",
    "Work that exists only here: app",
  ]);
  await followAdvice(
    world,
    repos[1].findings.find(({ kind }) => kind === "diverged").advice,
  );
  assert.equal(world.clone("mirror").git("rev-parse", "forced"), mirror.tip("forced"));
});

Deno.test("a shallow clone and its submodule stay shallow when an old branch is merged", async () => {
  const { world, lib } = await worldWithSubmodule(["app"]);
  await using _ = world;
  const app = world.remote("app");
  const forks = new Map();
  for (let count = 0; count < 12; count++) {
    for (const repo of [lib, app]) {
      await repo.commit({ count: String(count), ...repo === app && { lib: { submodule: lib.tip() } } });
    }
    if (count === 8) { for (const repo of [lib, app]) forks.set(repo, repo.tip()); }
  }
  const mergeOld = (repo, files) => {
    const parents = [repo.tip(), repo.looseCommit({ old: "old" }, { from: forks.get(repo) })];
    const { tree } = repo.objects.commit(repo.looseCommit({ old: "old", ...files }, { from: repo.tip() }));
    repo.setTip("main", repo.objects.writeCommit({ tree, parents, message: "Merge" }));
  };
  world.configure("include_repos: [app]\nclone_depth: 1");
  await world.sync();
  const clones = ["app", "app/lib"].map((path) => world.clone(path));
  const counts = () => clones.map((clone) => Number(clone.git("rev-list", "--count", "--all")));
  assert.deepEqual(counts(), [1, 1]);
  for (const text of ["1", "2", "3"]) await app.commit({ news: text });
  await world.sync();
  assert.deepEqual(counts(), [4, 1]);
  mergeOld(lib, {});
  mergeOld(app, { lib: { submodule: lib.tip() } });

  assert.deepEqual(reported(await world.sync()), ["  repo app [updated]"]);

  assert.deepEqual([counts(), clones.map(({ head }) => head)], [[6, 3], [app.tip(), lib.tip()]]);
  for (const [index, repo] of [app, lib].entries()) {
    assert.notEqual(clones[index].tryGit("cat-file", "-e", forks.get(repo)).code, 0, "old history was downloaded");
    assert.equal(clones[index].tryGit("fsck", "--no-dangling").code, 0);
  }
});

Deno.test("a failing post-checkout hook is named, beside what was done", { ignore: WINDOWS }, async () => {
  const { world, lib } = await worldWithSubmodule(["new"]);
  await using _ = world;
  await world.cloneAll([await world.github.addRepo("acme", "drift")]);
  world.clone("drift").git("switch", "-qc", "topic");
  world.home.write({ "hooks/post-checkout": "#!/bin/sh\necho no licence >&2; exit 1\n" }, 0o755);
  world.home.git("config", "--global", "core.hooksPath", world.home.at("hooks").dir);

  const { code, stdout } = await world.run();

  assert.deepEqual([
    code,
    reported(stdout).filter((line) => line.startsWith("  repo")).map((line) => line.split(";")[0]),
  ], [1, [
    "  repo drift [branch-drift: checked out main]",
    "  repo new [cloned]",
    "  repo drift [checkout-error] the post-checkout hook failed: no licence",
    "  repo new [submodule-error] lib: the post-checkout hook failed: no licence",
    "  repo new [checkout-error] the post-checkout hook failed: no licence",
  ]]);
  assert.deepEqual([world.clone("drift").branch, world.clone("new/lib").head], ["main", lib.tip()]);
  assert.deepEqual(reported(await world.sync()), []);
});

Deno.test("the advice after a force-push keeps the user's commits, and brings back none of the server's", async () => {
  await using world = await World.with(["bare", "leak", "renamed"]);
  const roots = world.github.repos.map((repo) => repo.tip());
  for (const repo of world.github.repos) await repo.commit({ "secret.env": "oops" });
  for (const name of ["bare", "renamed"]) {
    await world.folder.online("clone", "--quiet", "--bare", world.github.urlOf(`acme/${name}`), `${name}/.bare`);
    world.clone(name).write({ ".git": "gitdir: ./.bare\n" }).git("worktree", "add", "--quiet", "main");
  }
  await world.sync();
  world.clone("leak").commit({ "mine.txt": "mine" });
  world.remote("renamed").renameDefaultBranch("trunk");
  for (const [index, repo] of world.github.repos.entries()) {
    await repo.commit({ "fixed.txt": "" }, repo.name === "renamed" ? {} : { from: roots[index] });
  }

  for (const { findings } of (await world.json()).repos) {
    await followAdvice(
      world,
      findings.find(({ advice }) => advice).advice,
    );
  }

  assert.deepEqual(world.clone("leak").names(), [".git", "README.md", "fixed.txt", "mine.txt"]);
  for (const name of ["bare", "renamed"]) assert.equal(world.clone(`${name}/main`).head, world.remote(name).tip());
});

Deno.test("a shallow clone of all branches follows a fast-forward to a branch that it has cut short", async () => {
  await using world = await World.with(["api"]);
  const repo = world.remote("api");
  await repo.commit({ second: "" });
  await world.folder.online("clone", "--quiet", "--depth=1", "--no-single-branch", world.github.urlOf(repo.fullName));
  for (const text of ["1", "2"]) await repo.commit({ topic: text }, { branch: "topic" });
  await world.sync();
  repo.setTip("main", repo.tip("topic"));

  assert.deepEqual(reported(await world.sync()), ["  repo api [updated]"]);
  assert.equal(world.clone("api").git("rev-list", "--count", "HEAD"), "3");
});

Deno.test("beside a submodule that upstream removed or replaced, the advice is given and works", {
  ignore: WINDOWS,
}, async () => {
  const { world: made, lib } = await worldWithSubmodule(["renamed", "replaced"]);
  await using world = made;
  world.configure("exclude_repos: [shared-lib]\nupdate: current-branch");
  await cloneWithSubmodules(world, lib);
  await world.remote("renamed").commit({ ".gitmodules": null, lib: null });
  await world.remote("replaced").commit({ lib: { submodule: "1".repeat(40) } });
  await world.run();
  world.remote("renamed").renameDefaultBranch("trunk");
  await world.remote("replaced").commit({ ".gitmodules": null, lib: "a file" });

  for (const { findings } of JSON.parse((await world.run(["--json"])).stdout).repos) {
    await followAdvice(world, findings.find(({ advice }) => advice).advice);
  }
  await world.sync();

  assert.deepEqual(
    { branch: world.clone("renamed").branch, lib: world.clone("replaced").read("lib") },
    { branch: "trunk", lib: "a file" },
  );
  assert.equal(world.folder.read("replaced-lib/lib.txt"), "1\n");
});
