import assert from "node:assert/strict";
import { reported, WINDOWS, World } from "../support/world.ts";

Deno.test("a first sync clones every repo, and a second is silent and changes nothing", async () => {
  await using world = await World.with({
    api: { visibility: "private" },
    web: { defaultBranch: "trunk" },
    ".github": {},
    "-dash": {},
    old: { archived: true },
  });

  assert.equal(
    await world.sync(),
    "  repo -dash [cloned]\n  repo .github [cloned]\n  repo api [cloned]\n  repo web [cloned]\n\nSummary:\n" +
      "  total: 4 | cloned: 4 | updated: 0 | dirty: 0 | branch-drift: 0 | unknown: 0 | excluded-but-present: 0 | errors: 0\n",
  );
  assert.deepEqual(world.folder.names(), ["-dash", ".ghorgsync", ".ghorgsync.d", ".github", "api", "web"]);
  assert.equal(world.clone("api").read("README.md"), "# api\n");
  assert.equal(world.clone("web").branch, "trunk");
  assert.equal(world.folder.read(".ghorgsync.d/.gitignore"), "*\n");

  await world.remote("-dash").commit({ "new.txt": "new" });
  assert.deepEqual(reported(await world.sync()), ["  repo -dash [updated]"]);
  const before = world.folder.snapshot();
  assert.deepEqual(reported(await world.sync()), []);
  assert.deepEqual(world.folder.snapshot(), before);
});

Deno.test("each action and finding has the label and the count of the Go program", async () => {
  const files = { "a.txt": "1\n2\n", "b.txt": "1\n", "c.txt": "1\n" };
  await using world = await World.synced({ behind: {}, dirty: { files }, drift: {}, "drift-behind": {}, current: {} });
  for (const name of ["behind", "dirty", "drift-behind"]) await world.remote(name).commit({ "news.txt": "news" });
  for (const name of ["dirty", "drift", "drift-behind"]) world.clone(name).git("switch", "-qc", "topic");
  const dirty = world.clone("dirty");
  dirty.write({ "a.txt": "1\n", "b.txt": "1\n2\n" }).git("add", ".");
  dirty.write({ "b.txt": "1\n2\n3\n", "c.txt": "one\n", "dir/new file.txt": "x" });
  for (const name of ["file", "folder", "legacy"]) await world.github.addRepo("acme", name);
  world.folder.write({
    file: "x",
    "folder/x": "x",
    "legacy/x": "x",
    "notes/x": "x",
    ".hidden/x": "x",
    "loose.txt": "x",
  });
  world.configure("exclude_repos: [legacy]");

  assert.deepEqual((await world.sync()).split("\n"), [
    "  repo behind [updated]",
    "  repo dirty [dirty] on topic (default: main)",
    "       checkout/pull skipped due to dirty working tree",
    "       [staged] a.txt",
    "       [staged+unstaged] b.txt",
    "       [unstaged] c.txt",
    "       [unstaged] dir/new file.txt",
    "       +3 -2 lines",
    "       main is 1 commit behind origin/main",
    "  repo drift [branch-drift: checked out main]",
    "  repo drift-behind [branch-drift: checked out main, updated]",
    "  repo file [collision] path is a file, not a directory",
    "  repo folder [collision] directory exists but is not a git repository",
    "  folder legacy [excluded-but-present]",
    "  folder notes [unknown]",
    "",
    "Summary:",
    "  total: 7 | cloned: 0 | updated: 2 | dirty: 1 | branch-drift: 2 | unknown: 1 | excluded-but-present: 1 | errors: 2",
    "",
  ]);
  for (const name of ["behind", "drift-behind"]) assert.equal(world.clone(name).head, world.remote(name).tip());
  assert.equal(world.clone("drift").branch, "main");
  assert.equal(dirty.branch, "topic");
  assert.equal(dirty.read("b.txt"), "1\n2\n3\n");
  assert.equal(dirty.git("rev-parse", "origin/main"), world.remote("dirty").tip(), "a dirty repo is still fetched");
});

Deno.test("without the dotfile nothing is asked and nothing is written", async () => {
  await using world = await World.with(["api"]);
  world.folder.remove(".ghorgsync");

  const { code, stdout } = await world.run([], { GITHUB_ORG: "acme" });

  assert.deepEqual([code, stdout], [
    0,
    "No .ghorgsync configuration file found in current directory. Nothing to do.\n",
  ]);
  assert.deepEqual([world.github.requests, world.folder.names()], [[], []]);
});

Deno.test("--clone adds the missing repos and leaves the others alone", async () => {
  await using world = await World.synced(["api"]);
  await world.remote("api").commit({ "news.txt": "news" });
  await world.github.addRepo("acme", "web");
  world.folder.write({ "notes/x": "x" });

  assert.deepEqual(reported(await world.sync("-clone")), ["  repo web [cloned]"]);
  assert.deepEqual(world.github.requests.filter(({ path }) => path.includes("/api.git")), []);
});

Deno.test("--dry-run foretells a sync and changes no byte", async () => {
  await using world = await World.synced(["behind", "dirty", "diverged", "drift"]);
  for (const name of ["behind", "dirty", "diverged", "drift"]) await world.remote(name).commit({ "news.txt": "news" });
  await world.github.addRepo("acme", "new");
  world.clone("dirty").write({ "README.md": "mine\n" });
  world.clone("diverged").commit({ "mine.txt": "mine" });
  world.clone("drift").git("switch", "-qc", "topic");
  const before = world.folder.snapshot();

  const stdout = await world.sync("--dry-run");

  assert.deepEqual(reported(stdout).filter((line) => !line.startsWith("   ")), [
    "  repo behind [would update]",
    "  repo dirty [dirty] on main",
    "  repo diverged [unpushed] 1 commit on main",
    "  repo drift [branch-drift: would check out main, would update]",
    "  repo new [would clone]",
    "Dry run: nothing was changed.",
  ]);
  assert.deepEqual(world.folder.snapshot(), before);
  assert.equal(stdout.split("Summary:")[1], (await world.sync()).split("Summary:")[1]);
});

Deno.test("--json prints one document, also when the run fails", async () => {
  await using world = await World.synced(["api", "web"]);
  await world.remote("web").commit({ "news.txt": "news" });
  world.clone("api").write({ "new.txt": "x" });
  world.folder.write({ "notes/x": "x" });

  const file = { path: "new.txt", status: "??", staged: false, unstaged: true };
  const dirty = { kind: "dirty", branch: "main", files: [file], leftoverSubmodules: [], additions: 0, deletions: 0 };
  const blank = { actions: [], findings: [], errors: [], localWork: false };
  assert.deepEqual(await world.json("--verbose"), {
    owner: "acme",
    mode: "sync",
    dryRun: false,
    complete: true,
    repos: [
      { ...blank, name: "api", folder: "api", defaultBranch: "main", findings: [dirty], localWork: true },
      { ...blank, name: "web", folder: "web", defaultBranch: "main", actions: ["updated"] },
    ],
    folders: [{ ...blank, name: "notes", folder: "notes", findings: [{ kind: "unknown" }] }],
    summary: {
      total: 2,
      cloned: 0,
      updated: 1,
      dirty: 1,
      branchDrift: 0,
      unknown: 1,
      excludedButPresent: 0,
      errors: 0,
    },
    warnings: [],
  });

  const { code, stdout } = await world.run(["--json"], { GITHUB_TOKEN: "not-a-valid-token" });
  assert.equal(code, 1);
  assert.match(JSON.parse(stdout).error.message, /401.*Bad credentials/);
});

Deno.test("--verbose tells of quiet repos, and twice shows what git and GitHub answered", async () => {
  await using world = await World.synced({ api: { visibility: "private" }, old: { archived: true } });

  const once = await world.run(["--verbose"]);
  assert.deepEqual(reported(once.stdout), [
    "  Found 2 repositories (1 included, 1 excluded)",
    "  api is already up to date",
  ]);
  assert.match(once.stderr, /api: GET .*\/orgs\/acme\/repos.* -> 200/);
  assert.match(once.stderr, /git -C api status .* -> exit 0/);
  assert.doesNotMatch(once.stderr, /clone_url/);

  await world.remote("api").commit({ "news.txt": "news" });
  const twice = await world.run(["-verbose", "--verbose"]);
  assert.match(twice.stderr, /"clone_url"/);
  assert.match(twice.stderr, /main +-> origin\/main/);
});

Deno.test("a failed clone or fetch stops no other repo, is listed last, and exits 1", async () => {
  await using world = await World.synced(["a-unreachable", "z-fine"]);
  await world.github.addRepo("acme", "b-blocked", { blocked: true });
  for (const name of ["a-unreachable", "z-fine"]) await world.remote(name).commit({ "news.txt": "news" });
  world.github.inject("git", /a-unreachable/, () => new Response(null, { status: 502 }));

  const { code, stdout } = await world.run();

  assert.equal(code, 1);
  const [fine, fetch, , clone, hint] = reported(stdout);
  assert.equal(fine, "  repo z-fine [updated]");
  assert.match(fetch, /^ {2}repo a-unreachable \[fetch-error\] .*502/);
  assert.match(clone, /^ {2}repo b-blocked \[clone-error\] .*DMCA.*403/);
  assert.match(hint, /exclude_repos/);
  assert.match(stdout, /errors: 2\n$/);
  assert.ok(!world.folder.has("b-blocked"));
});

Deno.test("a clone that fails once is tried again", async () => {
  await using world = await World.with(["api"]);
  world.github.inject("git", /upload-pack$/, () => new Response(null, { status: 503 }), 1);

  assert.deepEqual(reported(await world.sync()), ["  repo api [cloned]"]);
});

Deno.test("clone_depth and clone_filter make small clones that stay small and current", async () => {
  await using world = await World.with({
    shallow: {},
    partial: { visibility: "private" },
    treeless: { visibility: "private" },
  });
  for (const repo of world.github.repos) {
    await repo.commit({ "README.md": "second\n" });
    await repo.commit({ "side.txt": "side" }, { branch: "side" });
  }
  const settings = { shallow: "clone_depth: 1", partial: "clone_filter: blob:none", treeless: "clone_filter: tree:0" };
  for (const [name, setting] of Object.entries(settings)) {
    world.configure(setting);
    await world.sync("--repo", name);
  }
  for (const repo of world.github.repos) await repo.commit({ "dir/README.md": "third\n" });
  world.clone("shallow").git("switch", "-qc", "topic");

  assert.match(await world.sync(), /updated: 3/);

  for (const name of Object.keys(settings)) assert.equal(world.clone(name).read("dir/README.md"), "third\n");
  assert.equal(world.clone("shallow").git("rev-list", "--count", "--all"), "2");
  assert.match(world.clone("partial").git("rev-list", "--objects", "--missing=print", "--all"), /^\?/m);
  await world.sync();
  assert.deepEqual(world.github.seen("git"), []);
});

Deno.test("odd file names are listed as text", { ignore: WINDOWS }, async () => {
  await using world = await World.synced({ api: { files: { "old name.txt": "content\n" } } });
  const api = world.clone("api");
  api.git("mv", "old name.txt", 'nëw "name".txt');
  api.write({ "-rf": "x", "evil\x1b[2J\nline": "x" });

  assert.deepEqual(reported(await world.sync()).slice(2), [
    '       [staged] old name.txt -> nëw "name".txt',
    "       [unstaged] -rf",
    "       [unstaged] evil\\u001b[2J\\nline",
  ]);
});
