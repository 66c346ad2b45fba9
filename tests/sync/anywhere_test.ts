// `--status`, `list` and `exec` without GitHub, and away from the dotfile.
import assert from "node:assert/strict";
import { join } from "node:path";
import { reported, World } from "../support/world.ts";

const EXPIRED = { GITHUB_TOKEN: "an-expired-token" };

Deno.test("without GitHub, --status reports from disk and gives no all-clear", async () => {
  await using world = await World.synced(["api", "web"]);
  world.clone("api").git("switch", "-qc", "topic");
  world.clone("api").commit({ "mine.txt": "mine" });

  const { code, stdout, stderr } = await world.run(["--status", "--topic", "go"], EXPIRED);

  assert.deepEqual([code, reported(stdout)], [0, [
    "  repo api [branch-drift] on topic (default: main)",
    "  repo api [unpushed] 1 commit on topic",
    "Work that exists only here: api",
    "Could not be checked: whether GitHub still has each repo, and what was pushed to it",
  ]]);
  assert.match(stderr, /GitHub could not be asked.*Bad credentials[^]*not applied.*--topic/);
  assert.equal(world.github.requests.length, 1);

  await world.github.close();
  const { complete, allClear, repos } = await world.json("--status", "--repo", "web");
  assert.deepEqual({ complete, allClear, repos: repos.map(({ name }) => name) }, {
    complete: false,
    allClear: false,
    repos: ["web"],
  });
});

Deno.test("without GitHub, exec runs in the owner's clones, unless its selection needs GitHub", async () => {
  await using world = await World.synced(["api", "foreign", "old", "web"]);
  world.clone("foreign").git("remote", "set-url", "origin", world.github.urlOf("octocat/foreign"));
  world.configure("exclude_repos: [old]");
  const mark = ["--", "git", "config", "my.mark", "set"];
  const marked = () =>
    world.github.repos.map(({ name }) => name).filter((name) => /mark/.test(world.clone(name).read(".git/config")));

  const refused = await world.run(["exec", "--language", "Go", ...mark], EXPIRED);
  assert.deepEqual([refused.code, marked()], [1, []]);
  assert.match(refused.stderr, /Bad credentials[^]*--language/);

  const { code, stderr } = await world.run(["exec", ...mark], EXPIRED);
  assert.deepEqual([code, marked()], [0, ["api", "web"]]);
  assert.match(stderr, /not checked: .*archived/);
});

Deno.test("below the dotfile, --status, list and exec find it, and sync names it", async () => {
  await using world = await World.synced({ api: { files: { "src/repos.txt": "web\n" } }, web: {} });
  world.clone("web").write({ "mine.txt": "mine" });
  const dotfile = join(world.folder.dir, ".ghorgsync");
  world.startsProcess = true;
  const inside = (args, env = {}) => world.run(args, env, { cwd: world.clone("api/src").dir });

  const status = await inside(["--status"]);
  assert.match(status.stdout, /^Work that exists only here: web$/m);
  assert.equal(status.stderr, `Using ${dotfile}\n`);
  assert.equal((await inside(["list", "--repos", "repos.txt"])).stdout, "web\n");
  const exec = await inside(["exec", "--", "git", "ls-files", "--error-unmatch", "README.md"]);
  assert.deepEqual([exec.code, exec.stdout.match(/ok: \d \| failed: \d/)[0]], [1, "ok: 1 | failed: 1"]);
  await world.github.addRepo("globex", "theirs");
  assert.equal((await inside(["list"], { GITHUB_ORG: "globex" })).stdout, "theirs\n");

  for (const args of [[], ["--clone"]]) {
    const { code, stdout, stderr } = await inside(args);
    assert.deepEqual([code, world.github.requests], [0, []]);
    assert.match(stdout, /^No .ghorgsync .* Nothing to do.\n$/);
    assert.ok(stderr.includes(dotfile), stderr);
  }
  world.folder.remove(".ghorgsync");
  assert.match((await inside(["--status"])).stderr, /`ghorgsync init NAME`/);
});

Deno.test("below a dotfile that says confirm, sync stops at its gate and asks for no terminal", async () => {
  await using world = new World();
  const sub = world.folder.write({ ".ghorgsync": `organization: acme\nconfirm: true\n`, "sub/a": "" }).at("sub");

  for (const flag of ["--clone", "--confirm"]) {
    const { code, stdout, stderr } = await world.run([flag], {}, { cwd: sub.dir });

    assert.deepEqual({ flag, code, names: sub.names() }, { flag, code: 0, names: ["a"] });
    assert.match(stdout + stderr, /Nothing to do[^]*There is one above/);
  }
});
