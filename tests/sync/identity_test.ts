import assert from "node:assert/strict";
import { join } from "node:path";
import { reported, STATE, WINDOWS, World } from "../support/world.ts";

const remoteOf = (clone) => clone.git("config", "remote.origin.url");
const forget = (clone) => clone.git("config", "--remove-section", "ghorgsync");

Deno.test("a clone of another remote is a collision: it is not fetched, and the run exits 0", async () => {
  await using world = await World.synced(["fork", "no-remote", "other-host", "other-repo", "zed"]);
  await world.github.addRepo("octocat", "fork");
  world.clone("fork").git("remote", "set-url", "origin", world.github.urlOf("octocat/fork"));
  world.clone("no-remote").git("remote", "remove", "origin");
  world.clone("other-host").git("remote", "set-url", "origin", "https://me:hunter2@localhost:1/acme/other-host.git");
  world.clone("other-repo").git("remote", "set-url", "origin", world.github.urlOf("acme/zed"));
  const before = world.folder.snapshot();

  assert.deepEqual(reported(await world.sync()), [
    "  repo fork [collision] directory is a clone of octocat/fork",
    "  repo no-remote [collision] repository has no origin remote",
    "  repo other-host [collision] directory is a clone of another remote: https://***@localhost:1/acme/other-host.git",
    "  repo other-repo [collision] directory is a clone of acme/zed",
  ]);
  assert.deepEqual(world.folder.snapshot(STATE), before);
});

Deno.test("a remote is recognised as written or as insteadOf rewrites it, under any name", async () => {
  await using world = await World.synced(["login", "mirrored", "named", "short"]);
  const { origin } = world.github;
  world.clone("login").git("remote", "set-url", "origin", `${origin.replace("//", "//me@")}/ACME/Login/`);
  world.clone("named").git("remote", "rename", "origin", "github");
  world.clone("short").git("remote", "set-url", "origin", "gh:acme/short");
  world.home.git("config", "--global", `url.${origin}/.insteadOf`, "gh:");
  world.home.git(
    "config",
    "--global",
    `url.${world.remote("mirrored").dir}.insteadOf`,
    world.github.urlOf("acme/mirrored"),
  );
  for (const repo of world.github.repos) await repo.commit({ "news.txt": "news" });

  assert.match(await world.sync(), /updated: 4 .* errors: 0/);
});

Deno.test("an ssh alias is accepted if it leads to GitHub", { ignore: WINDOWS }, async () => {
  await using world = await World.synced(["elsewhere", "lookalike", "nas", "public", "work"]);
  world.script(
    "ssh",
    'case "$3" in work.alias) echo hostname 127.0.0.1;; lab) echo hostname lab.invalid;; *) echo "hostname $3";; esac',
  );
  const hosts = {
    elsewhere: "lab",
    lookalike: "github.com-work",
    nas: "nas",
    public: "forge.invalid",
    work: "work.alias",
  };
  for (const [name, host] of Object.entries(hosts)) {
    world.clone(name).git("remote", "set-url", "origin", `git@${host}:acme/${name}.git`);
  }

  assert.deepEqual((await world.sync()).match(/\S+ \[collision\]/g), [
    "elsewhere [collision]",
    "nas [collision]",
    "public [collision]",
  ]);
});

for (const recorded of [true, false]) {
  Deno.test(`a renamed repo is reported and not cloned twice, ${recorded ? "by its id" : "by the redirect"}`, async () => {
    await using world = await World.synced({ old: { visibility: "private" } });
    if (!recorded) forget(world.clone("old"));
    world.clone("old").write({ ".git/info/exclude": ".env\n.trees\n", ".env": "mine" });
    world.clone("old").git("worktree", "add", "--quiet", "--detach", join(world.home.dir, "tree"));
    world.clone("old").git("worktree", "add", "--quiet", "--detach", ".trees/inner");
    world.clone("old").git("config", "branch.main.note", "needs # quoting");
    world.github.move(world.remote("old"), "acme", "new");
    await world.remote("new").commit({ "news.txt": "news" });

    const renamed = "  repo new [renamed] acme/old is now acme/new";
    const advice = "       folder old is left as it is; --follow-renames moves it and mends its remote";
    assert.deepEqual(reported(await world.sync()), [renamed, advice]);
    assert.deepEqual(reported(await world.sync("--clone")), [renamed, advice]);
    assert.match(await world.sync("--follow-renames", "--dry-run"), /\[would move folder\]\n.*\[would mend remote\]/);
    assert.ok(!world.folder.has("new"));

    assert.deepEqual(reported(await world.sync("--follow-renames")), [
      "  repo new [remote mended]",
      "  repo new [folder moved]",
      "  repo new [updated]",
      renamed,
    ]);
    assert.deepEqual([world.folder.has("old"), world.clone("new").read(".env")], [false, "mine"]);
    assert.equal(remoteOf(world.clone("new")), world.github.urlOf("acme/new"));
    assert.equal(world.home.at("tree").status, "", "its other work trees still find it");
    assert.equal(world.clone("new/.trees/inner").status, "");
    assert.deepEqual(reported(await world.sync()), []);
  });
}

Deno.test("a rename that was followed half way is finished", async () => {
  await using world = await World.synced(["moved", "recorded", "unrecorded"]);
  for (const { name } of [...world.github.repos]) world.github.move(world.remote(name), "acme", `${name}-2`);
  for (const name of ["recorded", "unrecorded"]) {
    world.clone(name).git("remote", "set-url", "origin", world.github.urlOf(`acme/${name}-2`));
  }
  forget(world.clone("unrecorded"));
  Deno.renameSync(world.clone("moved").dir, world.clone("moved-2").dir);

  assert.match(await world.sync("--follow-renames"), /cloned: 0/);

  assert.deepEqual(world.folder.names().slice(2), ["moved-2", "recorded-2", "unrecorded-2"]);
  assert.deepEqual(reported(await world.sync()), []);
});

Deno.test("a name that another repo has taken over is a collision, and nothing is fetched into it", async () => {
  await using world = await World.synced(["api", "web"]);
  forget(world.clone("api"));
  await world.sync();
  world.github.move(world.remote("api"), "acme", "api-v1");
  world.github.remove(world.remote("web"));
  for (const name of ["api", "web"]) await world.github.addRepo("acme", name, { files: { "second.txt": "x" } });
  const before = world.folder.snapshot();

  assert.deepEqual(reported(await world.sync()).filter((line) => line.startsWith("  repo")), [
    "  repo api [collision] directory holds the repo that had this name, now acme/api-v1",
    "  repo api-v1 [renamed] acme/api is now acme/api-v1",
    "  repo web [collision] directory holds an earlier repo of this name",
  ]);
  assert.deepEqual(world.folder.snapshot(), before);

  assert.match(await world.sync("--follow-renames"), /repo api \[cloned\][^]*repo api-v1 \[folder moved\]/);
  assert.deepEqual([world.clone("api").has("second.txt"), world.clone("api-v1").read("README.md")], [true, "# api\n"]);
});

Deno.test("renames are followed in an order that works, and never onto something that is there", async () => {
  await using world = await World.synced(["b", "c", "x"]);
  for (const [from, to] of [["b", "z"], ["c", "b"], ["x", "y"]]) world.github.move(world.remote(from), "acme", to);
  world.folder.write({ "y/mine.txt": "mine" });

  const { code, stdout } = await world.run(["--follow-renames"]);

  assert.equal(code, 1);
  assert.match(stdout, /repo y \[rename-error\] y is in the way of x/);
  assert.deepEqual(["b", "x", "z"].map((name) => world.clone(name).read("README.md")), ["# c\n", "# x\n", "# b\n"]);
  assert.deepEqual(world.clone("y").names(), ["mine.txt"]);
});

Deno.test("a repo transferred away is reported; one transferred in syncs from its new address", async () => {
  await using world = await World.synced(["leaving"]);
  const arriving = await world.github.addRepo("octocat", "arriving");
  world.folder.write({ ".ghorgsync": "user: octocat\n" });
  await world.sync();
  world.configure("");
  world.github.move(arriving, "acme", "arriving");
  world.github.move(world.remote("leaving"), "globex", "leaving");
  await world.github.addRepo("octocat", "arriving", { files: { "squatter.txt": "x" } });
  await arriving.commit({ "news.txt": "news" });

  assert.deepEqual(reported(await world.sync()).filter((line) => !line.startsWith("   ")), [
    "  repo arriving [updated]",
    "  repo arriving [transferred] octocat/arriving is now acme/arriving",
    "  folder leaving [unknown]",
    "  folder leaving [transferred] acme/leaving is now globex/leaving",
  ]);
  assert.equal(world.clone("arriving").head, arriving.tip());

  await world.sync("--follow-renames");
  assert.equal(remoteOf(world.clone("arriving")), world.github.urlOf("acme/arriving"));
  assert.equal(remoteOf(world.clone("leaving")), world.github.urlOf("globex/leaving"));
});

Deno.test("a second copy, a deleted repo and a repo renamed out of the selection are left as they are", async () => {
  await using world = await World.synced(["api", "deleted", "retired"]);
  world.configure("exclude_repos: ['-archive$']");
  Deno.renameSync(world.clone("api").dir, world.clone("api-copy").dir);
  world.github.remove(world.remote("deleted"));
  world.github.move(world.remote("retired"), "acme", "retired-archive");

  assert.deepEqual(reported(await world.sync("--follow-renames")), [
    "  repo api [cloned]",
    "  folder api-copy [unknown]",
    "  folder deleted [unknown]",
    "  folder retired [excluded-but-present]",
    "  folder retired [renamed] acme/retired is now acme/retired-archive",
  ]);
  assert.equal(world.clone("deleted").read("README.md"), "# deleted\n");
});

Deno.test("while a folder cannot be identified, no repo that it might be is cloned", async () => {
  await using world = await World.synced(["old", "web"]);
  forget(world.clone("old"));
  world.github.move(world.remote("old"), "acme", "new");
  await world.remote("web").commit({ "news.txt": "news" });
  world.github.inject("api", /^\/repos\//, () => Response.json({ message: "Not now" }, { status: 422 }));

  const { code, stdout } = await world.run();

  assert.equal(code, 1);
  assert.match(
    stdout,
    /web \[updated\]\n.*new \[clone-error\] not cloned, since it may be old[^]*folder old \[lookup-error\]/,
  );
  assert.ok(!world.folder.has("new"));
});

Deno.test("a record from a later release counts as absent", async () => {
  await using world = await World.with(["api"]);
  await world.sync();
  const record = `1 ${world.remote("api").id} 127.0.0.1:${world.github.port}/acme/api`;
  assert.equal(world.clone("api").git("config", "ghorgsync.identity"), record);
  for (const key of ["identity", "move"]) world.clone("api").git("config", `ghorgsync.${key}`, "2 something else");

  assert.deepEqual(reported(await world.sync()), []);
  assert.equal(world.clone("api").git("config", "ghorgsync.identity"), record);
});
