// What holds in every command. These walk the command tree, so a new command fails here until it has a row.
import assert from "node:assert/strict";
import { buildProgram } from "../../src/cli/program.ts";
import { allCommands, commandPath } from "../../src/cli/tree.ts";
import { endState } from "../faults/end_state.ts";
import { withUpstream } from "../faults/scenarios.ts";
import { CampaignWorld } from "../support/campaign.ts";
import { CONFIG } from "../support/inherit.ts";
import { PolicyWorld } from "../support/policy.ts";
import { PullWorld } from "../support/pulls.ts";
import { ORG, WINDOWS, World } from "../support/world.ts";

const COMMANDS = new Map(
  allCommands(buildProgram(assert.fail)).filter(({ commands }) => commands.length === 0)
    .map((command) => [commandPath(command).slice(1).join(" "), command]),
);
const REPOS = { api: {}, docs: {}, web: {} };
const each = (value) => Object.fromEntries(Object.keys(REPOS).map((name) => [name, value]));
const has = (name: string, flag: string) => COMMANDS.get(name).options.some(({ long }) => long === flag);

const pulls = (pull = {}) => () => PullWorld.having(each({ branch: "bump", author: "octocat", ...pull }));
const listed = async () =>
  (await CampaignWorld.having(REPOS)).listing(Object.keys(REPOS).map((name) => `${ORG}/${name}`));
const policy = async () => (await PolicyWorld.having(REPOS)).forAll({ has_wiki: false });
const plain = () => World.with(REPOS);
const campaign = (prepare = (_clone) => {}) => async () => {
  const world = await CampaignWorld.cloned(REPOS);
  for (const name of Object.keys(REPOS)) prepare(world.work(name));
  return world;
};

async function inheriting() {
  const { world, config } = await withUpstream();
  world.folder.write({ [CONFIG]: config });
  return world;
}

/** A command that fails while the file `fail` is in the home folder, and else leaves a trace. */
const SCRIPT = ["--", "sh", "-c", "test ! -e ~/fail && echo 1 >> trace"];

/** A world in which each command has something to write, and its arguments. The first ones work on several repos. */
const BATCHES = {
  "sync": [plain],
  "exec": [() => World.synced(REPOS), "", SCRIPT],
  "pr merge": [pulls(), "--source-branch bump"],
  "pr rebase": [pulls({ behind: true }), "--source-branch bump"],
  "pr close": [pulls(), "--source-branch bump"],
  "apply": [policy],
  "undo": [async () => {
    const world = await policy();
    await world.sync("apply", "--yes");
    return world;
  }],
  "campaign clone": [listed],
  "campaign foreach": [campaign(), "", SCRIPT],
  "campaign commit": [
    campaign((clone) => clone.write({ a: "", ".git/hooks/pre-commit": "#!/bin/sh\ntest ! -e ~/fail\n" }, 0o755)),
    "-m Bump",
  ],
  "campaign create-prs": [campaign((clone) => clone.commit({ a: "" }))],
  "campaign update-prs": [pulls(), "--branch bump --close"],
  "campaign merge": [pulls(), "--branch bump"],
  "campaign run": [plain, "--branch bump -m Bump", ["--", "touch", "a"]],
  "campaign edit": [plain, "--branch bump -m Bump --path README.md --find ^ --replace >"],
  "campaign deps": [async () => {
    const world = await World.synced(each({ files: { "package.json": "{}", "pnpm-lock.yaml": "" } }));
    world.script("pnpm", "echo new > pnpm-lock.yaml");
    return world;
  }, "api docs web"],
};
const WRITERS = {
  ...BATCHES,
  "import": [plain, "--only settings"],
  "import --files": [plain, "README.md"],
  "campaign init": [plain, "--name bump --org acme"],
  "init": [() => PolicyWorld.having({}), "acme"],
  "inherit init": [async () => (await withUpstream()).world, "acme/base"],
  "inherit add": [async () => (await withUpstream()).world, "acme/base"],
  "inherit apply": [inheriting],
  "inherit update": [inheriting],
  "inherit update --pr": [async () => {
    const { world, config } = await withUpstream();
    const app = await world.github.addRepo(ORG, "app", { files: { [CONFIG]: config } });
    await world.folder.online("clone", "--quiet", world.github.urlOf(app.fullName), ".");
    return world;
  }],
  "inherit cache clean": [async () => {
    const world = await inheriting();
    await world.passes("ls --cache-root cache");
    return world;
  }, "--all --cache-root cache"],
};
const READERS = {
  "list": [plain],
  "doctor": [plain],
  "completions": [plain, "bash"],
  "pr report": [pulls()],
  "pr blocked": [pulls()],
  "plan": [policy],
  "audit": [policy, "--org acme"],
  "validate": [policy],
  "campaign diff": [campaign((clone) => clone.write({ a: "" }))],
  "campaign pr-status": [pulls(), "--branch bump"],
  ...Object.fromEntries(
    ["diff", "ls", "check", "validate", "info", "tree", "cache list"].map((name) => [`inherit ${name}`, [inheriting]]),
  ),
};

const commandOf = (row: string) => row.replace(/ --.*/, "");

function argumentsOf(row: string, ...flags: string[]) {
  const [, words = "", last = []] = WRITERS[row] ?? READERS[row];
  return [...`${row} ${words}`.trim().split(" "), ...flags, ...last];
}

/** In the working folder's dotfile, or else in one above it. */
function setConfirm(world: World, confirm: boolean) {
  const folder = world.folder.has(".ghorgsync") ? world.folder : world.folder.at("..");
  folder.write({ ".ghorgsync": `organization: ${ORG}\nconfirm: ${confirm}\n` });
}

function stateOf(world: World) {
  const { server, disk } = endState(world);
  if (disk.files[".ghorgsync"]) disk.files[".ghorgsync"] = "";
  return { server, disk };
}

/** Makes the work on each repo fail, and gives the repos at which it then tried. */
async function triedDespiteFailures(world: World, row: string, limit: number) {
  const refuse = () => Response.json({ message: "Not now" }, { status: 400 });
  const isClone = ["sync", "campaign clone"].includes(row);
  const tried = new Set();
  world.github.faults.push(({ kind, method, path, body }) => {
    const isWrite = kind === "api"
      ? method !== "GET" && (!path.endsWith("graphql") || body.query.startsWith("mutation"))
      : isClone || path.includes("receive-pack");
    return isWrite ? (tried.add(path.endsWith("graphql") ? JSON.stringify(body) : path), refuse()) : undefined;
  });
  world.home.write({ fail: "" });
  const jobs = has(row, "--jobs") ? ["--jobs", "1"] : [];
  const { code, stdout, stderr } = await world.run(argumentsOf(row, "--yes", "--max-failures", `${limit}`, ...jobs));
  world.github.faults.pop();
  world.home.remove("fail");
  assert.equal(code, 1, stdout + stderr);
  assert.match(stderr, /stopped after 2 failures.* 1 left to do/);
  return tried;
}

Deno.test("each command has a row, and takes the flags for writes if it writes", () => {
  const rows = [...Object.keys(WRITERS), ...Object.keys(READERS)].map(commandOf);
  assert.deepEqual([...new Set(rows)].sort(), [...COMMANDS.keys()].sort());

  const flags = ["--dry-run", "--confirm", "--yes", "--max-failures"];
  const taking = (name: string) => flags.filter((flag) => has(name, flag));
  for (const name of COMMANDS.keys()) {
    assert.deepEqual({ name, flags: taking(name) }, { name, flags: name in WRITERS ? flags : [] });
  }
});

for (const [row, [prepare]] of Object.entries(WRITERS)) {
  Deno.test(`${row} writes nothing in a dry run, or before the answer is yes`, { ignore: WINDOWS }, async () => {
    await using world = await prepare();
    const before = stateOf(world);
    async function writesNothing(code: number, pattern: RegExp, flags: string[], answers?: string[]) {
      const result = await world.run(argumentsOf(row, ...flags), {}, { answers });
      assert.deepEqual(
        { flags, code: result.code, writes: world.github.writes },
        { flags, code, writes: [] },
        result.stderr,
      );
      assert.match(result.stdout + result.stderr, pattern);
      assert.deepEqual(stateOf(world), before);
    }

    await writesNothing(0, /\w/, ["--dry-run", "--yes"]);
    await writesNothing(2, /no terminal.*\n.*--yes/, ["--confirm"]);
    setConfirm(world, true);
    await writesNothing(2, /no terminal.*\n.*--yes/, []);
    await writesNothing(0, /\w.*\n[^]*\? \[y\/N\]/, [], ["n"]);
    if (row in BATCHES) assert.ok((await triedDespiteFailures(world, row, 2)).size <= 2);

    const beforeYes = stateOf(world);
    setConfirm(world, false);
    const { code, stdout, stderr } = await world.run(argumentsOf(row, "--confirm"), {}, { answers: ["y"] });
    assert.equal(code, 0, stdout + stderr);
    assert.match(stderr, /\[y\/N\]/);
    assert.notDeepEqual(stateOf(world), beforeYes);
  });
}

for (const [row, [prepare]] of Object.entries(READERS)) {
  Deno.test(`${row} writes nothing, and never asks`, async () => {
    await using world = await prepare();
    setConfirm(world, true);
    const before = stateOf(world);

    const { code, stderr } = await world.run(argumentsOf(row));

    const findings = { "inherit diff": 1 };
    assert.deepEqual({ code, writes: world.github.writes }, { code: findings[row] ?? 0, writes: [] }, stderr);
    assert.deepEqual(stateOf(world), before);
  });
}

Deno.test("an empty value is wrong usage in every flag but those for text", async () => {
  await using world = await plain();
  const text = ["--find", "--replace", "--title", "--body", "--message", "--labels", "--reviewers"];
  for (const [name, { options }] of COMMANDS) {
    for (const { long } of options.filter(({ long, required }) => required && !text.includes(long))) {
      for (const value of ["", " "]) {
        const args = argumentsOf(name, long, value);
        const { code, stderr } = await world.run(args);
        assert.deepEqual({ args, code, requests: world.github.requests }, { args, code: 2, requests: [] });
        assert.ok(stderr.includes(long), stderr);
      }
    }
  }
  for (const args of [["plan", ""], ["exec", "--", ""], ["campaign", "deps", ""]]) {
    assert.match((await world.run(args)).stderr, /an argument is empty/);
  }
});

Deno.test("every command that selects refuses another host's repo, and says which filter left nothing", async () => {
  for (const name of [...COMMANDS.keys()].filter((name) => has(name, "--repos"))) {
    await using world = await (name === "undo" ? BATCHES.undo[0]() : has(name, "--topic") ? plain() : listed());
    world.folder.write({ "list.txt": "https://gitlab.example/acme/api" });
    if (name !== "import") world.folder.write({ "policy.yml": "groups: { all: { match: all } }" });

    const { code, stderr } = await world.run(
      argumentsOf(name, "--repos", "list.txt", ...name in WRITERS ? ["--yes"] : []),
    );
    assert.deepEqual({ name, isRefused: code > 0, writes: world.github.writes }, { name, isRefused: true, writes: [] });
    assert.match(stderr, /list\.txt:1: api is on gitlab\.example/, name);
    if (!has(name, "--topic")) continue;
    const empty = await world.run(argumentsOf(name, "--topic", "sevrice", ...name in WRITERS ? ["--dry-run"] : []));
    assert.match(empty.stderr, /no repo is selected: --topic sevrice/, name);
  }
});

Deno.test("every duration takes 90s, 20m and 1h, and a released number of seconds", () => {
  const options = [...COMMANDS.values()].flatMap(({ options }) => options)
    .filter(({ flags }) => /<(duration|seconds|time|minutes|ms)>|timeout|delay|wait|sleep|-older/.test(flags))
    .filter((option) => !option.isBoolean());
  assert.ok(options.length > 5);
  for (const { flags, long, parseArg } of options) {
    const inSeconds = ["90s", "20m", "1h", "1h30m"].map((text) => parseArg(text) / parseArg("1s"));
    assert.deepEqual({ flags, inSeconds }, { flags: `${long} <duration>`, inSeconds: [90, 1200, 3600, 5400] });
    if (long !== "--older-than") assert.equal(parseArg("90"), parseArg("90s"));
    for (const text of ["soon", "-1m", "1.5h", "1m "]) assert.throws(() => parseArg(text));
  }
});

Deno.test("one of our flags after a command that has no -- before it gets a warning", { ignore: WINDOWS }, async () => {
  await using world = await World.synced(["api"]);
  const table = [
    ["exec echo --dry-run", /--dry-run comes after the command, and goes to echo/],
    [
      "exec --repo api --jobs=2 echo a --repo=web",
      /^warning: --repo comes after the command, and goes to echo[^\n]*\n$/,
    ],
    ["exec -- echo --dry-run", /^$/],
    ["exec --repo api echo -- --repo", /^$/],
    ["campaign run --branch b -m Text true --dry-run", /--dry-run comes after the command, and is taken by ghorgsync/],
    ["campaign run --branch b -m Text npm init --yes", /^error: --yes comes after the command/],
    ["campaign run --branch b -m Text -- true --dry-run", /^$/],
  ];
  for (const [line, warning] of table) assert.match((await world.run(line.split(" "))).stderr, warning, line);
});
