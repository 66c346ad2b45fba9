import assert from "node:assert/strict";
import { reported, until, World } from "../support/world.ts";

const fetched = (world) =>
  [...new Set(world.github.seen("git").map(({ path }) => /\/acme\/([^.]+)/.exec(path)[1]))].sort();
const allRefs = (clone) => clone.git("for-each-ref");

Deno.test("every repo is asked about, and git fetches exactly where a fetch would change something", async () => {
  const names = [
    "commit",
    "deleted-branch",
    "lost-ref",
    "new-branch",
    "new-tag",
    "no-tags",
    "quiet",
    "unreachable-tag",
  ];
  await using world = await World.with(Object.fromEntries(names.map((name) => [name, { visibility: "private" }])));
  for (const name of ["deleted-branch", "lost-ref", "quiet"]) world.remote(name).git("branch", "side", "main");
  await world.cloneAll();
  await world.remote("commit").commit({ "news.txt": "news" });
  world.remote("deleted-branch").git("branch", "-D", "side");
  world.clone("lost-ref").git("update-ref", "-d", "refs/remotes/origin/side");
  world.remote("new-branch").git("branch", "feature/ünï", "main");
  for (const name of ["new-tag", "no-tags"]) world.remote(name).git("tag", "-am", "Release", "v1", "main");
  world.clone("no-tags").git("config", "remote.origin.tagOpt", "--no-tags");
  const unreachable = world.remote("unreachable-tag");
  unreachable.git("tag", "v0", await unreachable.commit({ "x.txt": "x" }, { branch: "gone" }));
  unreachable.git("branch", "-D", "gone");

  await world.sync();
  assert.equal(world.github.seen("ls-refs").length, names.length);
  assert.deepEqual(fetched(world), ["commit", "deleted-branch", "lost-ref", "new-branch", "new-tag"]);
  assert.equal(world.clone("new-tag").git("tag"), "v1");

  await world.sync();
  assert.deepEqual([world.github.seen("ls-refs").length, world.github.seen("api").length, fetched(world)], [
    names.length,
    1,
    [],
  ]);

  const before = names.map((name) => allRefs(world.clone(name)));
  await world.sync("--always-fetch");
  assert.deepEqual([world.github.seen("ls-refs"), fetched(world)], [[], names]);
  assert.deepEqual(names.map((name) => allRefs(world.clone(name))), before, "the shortcut had missed nothing");
});

Deno.test("any doubt about the server's answer leads to a real fetch", async () => {
  const asGit = { headers: { "content-type": "application/x-git-upload-pack-result" } };
  const names = ["cut-off", "error", "login-page", "refusal", "silent"];
  await using world = await World.synced(names);
  const stale = (name) => `003d${world.clone(name).head} refs/heads/main\n`;
  const answers = {
    "cut-off": () => new Response(stale("cut-off"), asGit),
    error: () => new Response("000cERR busy0000", asGit),
    "login-page": () => new Response(`${stale("login-page")}0000`),
    refusal: () => new Response(null, { status: 429 }),
    silent: world.github.hang,
  };
  for (const name of names) {
    world.github.inject("ls-refs", new RegExp(name), answers[name]);
    await world.remote(name).commit({ "news.txt": "news" });
  }

  assert.match(await world.sync("--timeout", "3"), /updated: 5/);
});

Deno.test("a quiet clone costs one git process, started while the listing is on its way", async () => {
  await using world = await World.synced(["api", "web"]);
  const trace = world.home.at("trace");
  world.github.inject(
    "api",
    /./,
    () => until(() => trace.has() && world.home.read("trace").includes("status"), "a git process during the listing"),
  );

  const { stdout } = await world.run([], { GIT_TRACE: trace.dir });

  assert.deepEqual(reported(stdout), []);
  assert.deepEqual(world.home.read("trace").match(/(?<=built-in: git )\S+/g), ["version", "status", "status"]);
});

Deno.test("--jobs bounds the repos in flight", async () => {
  await using world = await World.with(["a", "b", "c", "d"]);
  const started = new Set();
  world.github.inject("git", /./, async ({ path }) => {
    const unfinished = () => [...started].filter((name) => !world.folder.has(name)).length;
    started.add(/\/acme\/(\w)/.exec(path)[1]);
    if (unfinished() > 2) world.github.violations.push("more than two clones at once");
    await until(() => started.size >= 2, "a second clone");
  });

  assert.match(await world.sync("--jobs", "2"), /cloned: 4/);
});
