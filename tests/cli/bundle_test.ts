// Most tests call a command in this process. Here each is started once as a user starts it, under its permissions.
import assert from "node:assert/strict";
import { buildProgram } from "../../src/cli/program.ts";
import { allCommands, commandPath } from "../../src/cli/tree.ts";
import { CampaignWorld } from "../support/campaign.ts";
import { CONFIG, InheritWorld } from "../support/inherit.ts";
import { PolicyWorld, reviews, ruleset } from "../support/policy.ts";
import { PullWorld } from "../support/pulls.ts";
import { WINDOWS, World } from "../support/world.ts";

/** Starts the command with these words after its name, expects exit code 0, and gives its stdout. */
type Start = (world: World, ...args: string[]) => Promise<string>;

const withPolicy = async () => (await PolicyWorld.having({ api: { topics: ["old"] } })).forAll({ topics: ["new"] });

async function editedCampaign() {
  const world = await CampaignWorld.cloned({ api: {} });
  world.work("api").write({ "README.md": "Edited\n" });
  return world;
}

async function proposedCampaign() {
  const world = await CampaignWorld.cloned({ api: {} });
  world.work("api").commit({ a: "1\n" });
  await world.passes("create-prs");
  return world;
}

async function withUpstream() {
  const world = new InheritWorld();
  return world.config(await world.release("base", { shared: "1\n" }));
}

async function inherited() {
  const world = await withUpstream();
  await world.passes("apply");
  return world;
}

const USES: Record<string, (start: Start) => Promise<void>> = {
  async "sync"(start) {
    await using world = await World.synced({ api: { visibility: "private" } });
    await world.remote("api").commit({ news: "news" });
    await world.github.addRepo("acme", "web");
    assert.match(await start(world), /cloned: 1 \| updated: 1 /);
    assert.deepEqual([world.clone("api").read("news"), world.clone("web").head], ["news", world.remote("web").tip()]);
  },
  async "init"(start) {
    await using world = await World.with(["api"]);
    world.folder.remove(".ghorgsync");
    await start(world, "acme");
    assert.match(world.folder.read(".ghorgsync"), /^organization: acme$/m);
  },
  async "list"(start) {
    await using world = await World.with(["api", "web"]);
    assert.equal(await start(world), "api\nweb\n");
  },
  async "exec"(start) {
    await using world = await World.synced(["api"]);
    await start(world, "--", "git", "switch", "--create", "topic");
    assert.equal(world.clone("api").branch, "topic");
  },
  async "doctor"(start) {
    await using world = await World.with(["api"]);
    assert.match(await start(world), /\[ok\] +token[^]*\[ok\] +git access/);
  },
  async "completions"(start) {
    await using world = new World();
    assert.match(await start(world, "bash"), /^complete .* ghorgsync$/m);
  },

  async "pr report"(start) {
    await using world = await PullWorld.having({ api: {}, web: {} });
    assert.match(await start(world), /change-1[^]*api[^]*web/);
  },
  async "pr blocked"(start) {
    await using world = await PullWorld.having({ api: { checks: [{ name: "lint", result: "FAILURE" }] } });
    assert.match(await start(world), /api[^]*lint/);
  },
  async "pr merge"(start) {
    await using world = await PullWorld.having({ api: {} });
    await start(world, "--yes", world.url("api"));
    assert.deepEqual(world.inState("MERGED"), ["api#1"]);
  },
  async "pr rebase"(start) {
    await using world = await PullWorld.having({ api: { behind: true } });
    await start(world, "--yes", world.url("api"));
    assert.equal(world.remote("api").file("README.md", "change-1"), "moved on 1\n");
  },
  async "pr close"(start) {
    await using world = await PullWorld.having({ api: {} });
    await start(world, "--yes", world.url("api"));
    assert.deepEqual(world.inState("CLOSED"), ["api#1"]);
  },

  async "plan"(start) {
    await using world = await withPolicy();
    assert.match(await start(world), /repo api\n +\+ topic new/);
    assert.deepEqual(world.writes, []);
  },
  async "apply"(start) {
    await using world = await PolicyWorld.having({ api: { files: { "README.md": "" } } });
    const files = [{ path: "a.json", content: { a: 1 } }];
    await start(world.forAll({ topics: ["new"], files }, { delivery: { via: "push" } }), "--yes");
    assert.deepEqual([world.remote("api").topics, JSON.parse(world.remote("api").file("a.json"))], [["new"], { a: 1 }]);
  },
  async "undo"(start) {
    await using world = await withPolicy();
    await world.sync("apply", "--yes", "--undo-file", "undo.jsonl");
    await start(world, "undo.jsonl", "--yes", "--undo-file", "redo.jsonl");
    assert.deepEqual([world.remote("api").topics, world.folder.has("redo.jsonl")], [["old"], true]);
  },
  async "import"(start) {
    await using world = await PolicyWorld.having({ api: { topics: ["service"] } });
    await start(world, "--org", "acme");
    assert.match(world.folder.read("policy.yml"), /service/);
  },
  async "audit"(start) {
    await using world = await World.with({
      api: { rulesets: [ruleset("main", [{ type: "deletion" }, { type: "non_fast_forward" }, reviews(1)])] },
    });
    assert.match(await start(world), /^0 findings in 1 repo/);
  },
  async "validate"(start) {
    await using world = await withPolicy();
    assert.match(await start(world), /policy is valid/);
    assert.deepEqual(world.github.requests, []);
  },

  async "campaign init"(start) {
    await using world = await World.with(["api"]);
    await start(world, "--name", "bump", "--org", "acme");
    assert.match(world.folder.read("bump/repos.txt"), /^acme\/api$/m);
  },
  async "campaign clone"(start) {
    await using world = (await CampaignWorld.having({ api: {} })).listing(["acme/api"]);
    await start(world);
    assert.deepEqual([world.work("api").branch, world.work("api").head], ["bump", world.remote("api").tip()]);
  },
  async "campaign foreach"(start) {
    await using world = await CampaignWorld.cloned({ api: {} });
    await start(world, "--", "git", "mv", "README.md", "moved");
    assert.equal(world.work("api").read("moved"), "# api\n");
  },
  async "campaign diff"(start) {
    await using world = await editedCampaign();
    assert.match(await start(world), /-# api\n *\+Edited/);
  },
  async "campaign commit"(start) {
    await using world = await editedCampaign();
    await start(world, "--message", "Edit");
    assert.deepEqual([world.work("api").git("log", "-1", "--format=%s"), world.work("api").status], ["Edit", ""]);
  },
  async "campaign create-prs"(start) {
    await using world = await CampaignWorld.cloned({ api: {} });
    const head = world.work("api").commit({ a: "1\n" });
    await start(world);
    assert.deepEqual(world.remote("api").pulls.map((pull) => [pull.title, pull.head]), [["Bump it", head]]);
  },
  async "campaign pr-status"(start) {
    await using world = await proposedCampaign();
    assert.match(await start(world), /^Open +1$/m);
  },
  async "campaign update-prs"(start) {
    await using world = await proposedCampaign();
    const head = world.work("api").commit({ a: "2\n" });
    await start(world, "--yes", "--push");
    assert.equal(world.remote("api").tip("bump"), head);
  },
  async "campaign merge"(start) {
    await using world = await proposedCampaign();
    const [pull] = world.remote("api").pulls;
    pull.checks.set(pull.head, [{ name: "test", result: "SUCCESS" }]);
    await start(world, "--yes");
    assert.equal(world.remote("api").file("a"), "1\n");
  },
  async "campaign run"(start) {
    await using world = await World.with({ api: { visibility: "private" } });
    await start(world, "--branch", "bump", "--message", "Bump", "--", "git", "mv", "README.md", "moved");
    assert.deepEqual([world.remote("api").files("bump"), world.remote("api").pulls.length], [{ moved: "# api\n" }, 1]);
  },
  async "campaign edit"(start) {
    await using world = await World.with(["api"]);
    await start(world, ..."--path README.md --find api --replace API --message Shout --branch bump".split(" "));
    assert.deepEqual([world.remote("api").file("README.md", "bump"), world.remote("api").pulls.length], ["# API\n", 1]);
  },
  async "campaign deps"(start) {
    await using world = await World.synced({ api: { files: { "package.json": "{}", "pnpm-lock.yaml": "" } } });
    world.script("pnpm", "echo new > pnpm-lock.yaml");
    await start(world, "api");
    assert.deepEqual(world.remote("api").pulls.map(({ files }) => files), [["pnpm-lock.yaml"]]);
  },

  async "inherit init"(start) {
    await using world = await withUpstream();
    world.folder.remove(CONFIG);
    await start(world, "acme/base");
    assert.match(world.folder.read(CONFIG), /acme\/base[^]*ref: v1\.0\.0/);
  },
  async "inherit add"(start) {
    await using world = await withUpstream();
    world.folder.remove(CONFIG);
    await start(world, "acme/base", "--yes");
    assert.match(world.folder.read(CONFIG), /acme\/base[^]*ref: v1\.0\.0/);
  },
  async "inherit apply"(start) {
    await using world = await withUpstream();
    await start(world);
    assert.deepEqual(world.files, { shared: "1\n" });
  },
  async "inherit diff"(start) {
    await using world = await inherited();
    assert.match(await start(world), /^No differences in 1 file/);
  },
  async "inherit ls"(start) {
    await using world = await withUpstream();
    assert.equal(await start(world), "shared\n");
  },
  async "inherit check"(start) {
    await using world = new InheritWorld();
    world.config(await world.release("base", { shared: "1\n" }), { tools: [{ git: ">=2" }] });
    assert.match(await start(world), /is valid: 2 operations, 1 upstream/);
  },
  async "inherit update"(start) {
    await using world = await withUpstream();
    await world.release("base", { shared: "2\n" }, undefined, "v1.1.0");
    await start(world, "--yes");
    assert.match(world.folder.read(CONFIG), /v1\.1\.0/);
  },
  async "inherit validate"(start) {
    await using world = await withUpstream();
    assert.match(await start(world), /is valid: 1 operation/);
    assert.deepEqual(world.github.requests, []);
  },
  async "inherit info"(start) {
    await using world = await withUpstream();
    assert.match(await start(world), /acme\/base.*v1\.0\.0/);
  },
  async "inherit tree"(start) {
    await using world = await withUpstream();
    assert.match(await start(world), /acme\/base.*v1\.0\.0/);
  },
  async "inherit cache list"(start) {
    await using world = await inherited();
    assert.match(await start(world), /acme\/base.*v1\.0\.0/);
  },
  async "inherit cache clean"(start) {
    await using world = await inherited();
    assert.match(await start(world, "--all", "--yes"), /Deleted 1/);
    assert.deepEqual(await world.json("inherit", "cache", "list"), []);
  },
};

Deno.test("each command has one use that is started under its permissions", () => {
  const leaves = allCommands(buildProgram(assert.fail)).filter(({ commands }) => commands.length === 0);

  assert.deepEqual(Object.keys(USES).sort(), leaves.map((leaf) => commandPath(leaf).slice(1).join(" ")).sort());
});

for (const [name, use] of Object.entries(USES)) {
  // The stand-in for pnpm is a shell script.
  Deno.test(`\`${name}\` works under its permissions`, { ignore: WINDOWS && name === "campaign deps" }, async () => {
    let starts = 0;

    await use(async (world, ...args) => {
      starts++;
      const { code, stdout, stderr } = await world.finished(world.start([...name.split(" "), ...args]));
      assert.equal(code, 0, stdout + stderr);
      return stdout;
    });

    assert.equal(starts, 1);
  });
}
