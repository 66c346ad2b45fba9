// References, lists and empty selections, through the commands.
import assert from "node:assert/strict";
import { CampaignWorld } from "../support/campaign.ts";
import { PolicyWorld } from "../support/policy.ts";
import { dependabot, PullWorld } from "../support/pulls.ts";
import { WINDOWS, World } from "../support/world.ts";

const CLOSE = ["pr", "close", "--source-branch", "change"];

Deno.test("a repo on another host or of another owner stops the run before any request", async () => {
  await using world = await PullWorld.having({ api: {} });
  for (const text of ["https://gitlab.example/acme/api", "git@github.com:acme/api.git", "globex/api"]) {
    world.configure("");
    for (const flags of [["--repos", "-"], ["--repo", text], ["--exclude", text], ["--match", text]]) {
      const { code, stderr } = await world.run([...CLOSE, ...flags], {}, { input: `api\n${text}\n` });
      assert.deepEqual({ code, requests: world.github.requests }, { code: 2, requests: [] });
      assert.match(stderr, /^error: (stdin:2|--\w+): .*(is on|does not belong)/);
    }
    world.configure(`exclude_repos:\n  -\n  - ${text}`);
    assert.match((await world.run(CLOSE)).stderr, /^config error: .ghorgsync:4: exclude_repos: /);
  }
  assert.deepEqual(world.inState("OPEN"), ["api#1"]);
});

Deno.test("an exclusion in any spelling spares its repo", async () => {
  await using world = await PullWorld.having({ api: {}, cli: {}, docs: {}, web: {} });
  world.configure(`exclude_repos: ['${world.github.urlOf("acme/docs")}']`);

  await world.sync(...CLOSE, "--exclude", `${world.url("api")}/files`, "--exclude", "ACME/Cli");

  assert.deepEqual(world.inState("CLOSED"), ["web#1"]);
});

Deno.test("an ssh alias counts when it leads to our host", { ignore: WINDOWS }, async () => {
  await using world = await World.with(["api", "web"]);
  world.script("ssh", 'if [ "$3" = work ]; then echo hostname 127.0.0.1; else echo hostname gitlab.example; fi');

  assert.equal(await world.sync("list", "--repo", "git@work:acme/api.git"), "api\n");
  assert.equal((await world.run(["list", "--repo", "git@github-lab:acme/api.git"])).code, 2);
});

Deno.test("list's own output, piped in, selects those repos", async () => {
  await using world = await PullWorld.having({ api: {}, web: {} });
  const input = await world.sync("list", "--repo", "web", "--json");

  const asking = await world.run([...CLOSE, "--repos", "-", "--confirm"], {}, { input });
  assert.deepEqual([asking.code, world.inState("CLOSED")], [2, []]);
  const empty = await world.run([...CLOSE, "--repos", "-"], {}, { input: "" });
  assert.deepEqual([empty.stderr, world.inState("CLOSED")], [
    "warning: stdin names no repo, so none is selected\n",
    [],
  ]);
  await world.run([...CLOSE, "--repos", "-"], {}, { input });
  assert.deepEqual(world.inState("CLOSED"), ["web#1"]);
});

Deno.test("stdin reaches a command that starts again in the folder above", async () => {
  await using world = await World.synced(["api", "web"]);
  const child = world.start(["list", "--repos", "-"], {}, { cwd: world.clone("api").dir, stdin: "piped" });
  await new Response("name\nweb\n").body.pipeTo(child.stdin);

  assert.equal((await world.finished(child)).stdout, "web\n");
});

Deno.test("a campaign's list may be a table or stdin", async () => {
  await using world = (await CampaignWorld.having({ api: {}, web: {} })).listing(["owner;name", "acme;api"]);
  await world.passes("clone");
  assert.deepEqual([world.folder.has("work/acme/api"), world.folder.has("work/acme/web")], [true, false]);

  await world.run(["campaign", "clone", "--repos", "-"], {}, { input: '[{"nameWithOwner":"acme/web"}]' });
  assert.ok(world.folder.has("work/acme/web"));
});

Deno.test("a pull request can be named as it is printed", async () => {
  await using world = await PullWorld.having({ api: {}, cli: {}, web: {} });

  assert.equal((await world.pr("close api#1 globex/web#1 --org acme")).code, 2);
  assert.deepEqual(Object.keys((await world.pr("close --like cli#1 --repo cli --dry-run")).actions), ["cli"]);
  await world.pr("close api#1 acme/web#1");
  assert.deepEqual(world.inState("CLOSED"), ["api#1", "web#1"]);
  world.folder.remove(".ghorgsync");
  assert.match((await world.pr("close cli#1")).stderr, /no organization is named/);
  await world.pr("close cli#1", { GITHUB_ORG: "acme" });
  assert.deepEqual(world.inState("OPEN"), []);
});

Deno.test("a policy takes a repo in any spelling, and checks its owner and host", async () => {
  await using world = await PolicyWorld.having({ api: {}, cli: {}, web: {} });
  const page = `${world.github.origin}/acme/api/tree/main`;
  const groups = { most: { match: { exclude: [page, "acme/cli"] }, description: "most" } };

  await world.policy({ groups, repositories: { [page]: { description: "own", labels_from: "web" } } }).converge();
  assert.deepEqual(["api", "cli", "web"].map((name) => world.remote(name).settings.description || ""), [
    "own",
    "",
    "most",
  ]);

  for (
    const [policy, expected] of [
      [{ repositories: { "globex/api": {} } }, /does not belong to acme/],
      [{ repositories: { api: {}, "acme/api": {} } }, /declared twice/],
      [{ defaults: { labels_from: "https://gitlab.example/acme/api" } }, /is on gitlab.example/],
      [{ groups: { one: { match: { exclude: ["^acme/"] } } } }, /can match no repo name/],
      [{ groups: { one: { match: { languages: "Go,Rust" } } } }, /is not a language/],
      [
        { organization: undefined, groups: { one: { match: { exclude: ["globex/api"] }, description: "x" } } },
        /does not belong/,
      ],
    ]
  ) {
    const { code, stderr } = await world.policy(policy).command("apply --yes", { GITHUB_ORG: "acme" });
    assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
    assert.match(stderr, /policy.yml:1: /);
    assert.match(stderr, expected);
  }
  const { stderr } = await world.policy({ groups: { one: { match: { repos: ["wep", "x*y"] }, has_wiki: false } } })
    .command("plan");
  assert.match(stderr, /looks like a glob.*\n.*the group one matches no repo.*Did you mean "web"/);
});

const REPOS = { api: { topics: ["service"], language: "Go" }, web: { fork: true }, old: { archived: true } };

Deno.test("each command that selects says once which filter left no repo", async () => {
  await using world = await World.with(REPOS);
  world.folder.write({ "policy.yml": "groups: { all: { match: all, description: x } }" });
  const commands = [
    ...["sync", "sync --status", "list", "exec -- true", "pr report", "pr blocked", "pr merge --source-branch x"],
    ...[
      "plan",
      "apply --yes",
      "audit",
      "import --out -",
      "campaign init --name x",
      "campaign run --branch x -m x -- true",
    ],
  ];
  for (const command of commands) {
    const [before, after] = command.split(" -- ");
    const { code, stderr } = await world.run([
      ...before.split(" "),
      "--topic",
      "sevrice",
      ...after ? ["--", after] : [],
    ]);
    assert.deepEqual({ code, warnings: stderr.match(/^warning: .*/gm) }, {
      code: 0,
      warnings: ['warning: no repo is selected: --topic sevrice leaves out all 3 repos. Did you mean "service"?'],
    }, command + stderr);
  }
});

Deno.test("the warning names the filter and what to try", async () => {
  await using world = await World.with(REPOS);
  const otherShard = `${2 - world.remote("api").id % 2}/2`;
  for (
    const [settings, args, expected] of [
      ["", "list --language golang", /--language golang .*Go/],
      ["", "list --match API", /--match API .*\(\?i\)/],
      ["", "list --match api.git", /Did you mean "api"/],
      ["", "list --match web --topic service", /--topic service leaves out the only repo left by --match web/],
      ["", "list --exclude .*", /--exclude \.\* leaves out all 3/],
      ["", "list --exclude apo", /has no repo "apo". Did you mean "api"/],
      ["", "list --match old", /include_archived: false .*Set include_archived: true/],
      ["", "audit --match old", /archived repos/],
      ["", "audit --repo old", /old is left out: it is archived/],
      ["", `list --repo api --shard ${otherShard}`, /--shard \d\/2/],
      ["", "campaign init --name x --search nothing", /--search nothing/],
      ["include_forks: false", "list --match web", /include_forks: false/],
      ["include_repos: [apis]", "list", /include_repos .*Did you mean "api"/],
      ["topics: [services]", "list", /topics: services .*Did you mean "service"/],
    ]
  ) {
    world.configure(settings);
    const { code, stderr } = await world.run(args.split(" "));
    assert.deepEqual([code, stderr.match(/^warning/gm)?.length], [0, 1], args + stderr);
    assert.match(stderr, expected);
  }
  for (const args of ["--topic a,b", "--language Go,Rust", "--match api,web", "--match ^acme/"]) {
    assert.equal((await world.run(["list", ...args.split(" ")])).code, 2, args);
  }
});

Deno.test("a run that only creates a repo gets no warning", async () => {
  await using world = (await PolicyWorld.having({ api: {} })).policy({ repositories: { fresh: {} } });

  for (const flags of ["--repo fresh", "--match fresh"]) {
    assert.equal((await world.command(`plan ${flags}`)).stderr, "");
  }
});

Deno.test("a filter that leaves no pull request is named, with a suggestion", async () => {
  await using world = await PullWorld.having({ api: dependabot("zod", "1.0.0", "1.0.1"), web: {} });
  for (
    const [args, expected] of [
      ["merge --source-branch dependabot/ --author dependabot", /--author dependabot .*"dependabot\[bot\]"/],
      ["blocked --author dependabot", /"dependabot\[bot\]"/],
      ["close --source-branch dependabto", /--source-branch dependabto .*"dependabot\/"/],
      ["rebase --source-branch dependabot/*", /not a pattern/],
      ["report --source-branch-prefix Dependabot/", /--source-branch-prefix .*"dependabot\/"/],
      ["report", /--min-group-size 2/],
    ]
  ) {
    const { code, stderr } = await world.pr(args);
    assert.deepEqual([code, stderr.match(/^warning/gm)?.length, world.github.writes], [0, 1, []], args + stderr);
    assert.match(stderr, expected);
  }
});
