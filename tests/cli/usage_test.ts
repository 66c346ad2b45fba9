import assert from "node:assert/strict";
import { join } from "node:path";
import { normalizeArguments } from "../../src/cli/arguments.ts";
import { PROGRAM } from "../support/program.ts";
import { HAS_TERMINAL, runOnTerminal } from "../support/terminal.ts";
import { WINDOWS, World } from "../support/world.ts";

Deno.test("sync is the default command, and takes the Go program's spellings", () => {
  const table = [
    ["", "sync"],
    ["-status -no-color", "sync --status --no-color"],
    ["sync -verbose --verbose=true", "sync --verbose --verbose"],
    ["--verbose --verbose=false -clone=0", "sync"],
    ["--verbose -version", "--version"],
    ["-help", "--help"],
    ["sync -help", "sync --help"],
    ["exec -- go -version", "exec -- go -version"],
  ];
  for (const [given, expected] of table) {
    assert.equal(normalizeArguments(given.split(" ").filter(Boolean)).join(" "), expected);
  }
});

Deno.test("wrong usage exits 2 with a reason, and does nothing", async () => {
  await using world = await World.with(["api"]);
  const table = [
    ["--stauts", /Did you mean --status/],
    ["lsit", /Did you mean list/],
    ["--clone --status", /cannot be used with/],
    ["--clean --status", /cannot be used with/],
    ["--clean --clone", /cannot be used with/],
    ["--force", /require --clean/],
    ["--jobs 0", /from 1 to 128/],
    ["--shard 3/2", /I from 1 to N/],
    ["--match (", /--match: invalid pattern/],
    ["--repo globex/api", /does not belong to acme/],
    ["--dry-run exec git gc", /Put the command first: ghorgsync exec/],
  ];
  await Promise.all(table.map(async ([args, reason]) => {
    const { code, stdout, stderr } = await world.run(args.split(" "));
    assert.deepEqual([code, stdout], [2, ""], args);
    assert.match(stderr, reason);
  }));
  assert.deepEqual([world.github.requests, world.folder.names()], [[], [".ghorgsync"]]);
});

Deno.test("--version and --help answer at once, and the first help page has sync's flags", async () => {
  await using world = new World();

  assert.match(await world.sync("--version"), /^ghorgsync version v\d+\.\d+\.\d+ \(deno[\d.]+, \w+\/\w+\)\n$/);
  const help = await world.sync("--help");
  assert.match(help, /Commands:[^]*exec[^]*--no-progress[^]*Examples:/);
  assert.deepEqual(help.split("\n").filter((line) => line.length > 80), []);
  assert.deepEqual(world.github.requests, []);
});

Deno.test("a renamed executable reads the dotfile of its own name", async () => {
  await using world = await World.with(["api", "web"]);
  const executable = join(world.root, WINDOWS ? "acmesync.exe" : "acmesync");
  await Deno.link(PROGRAM[0], executable).catch(() => Deno.copyFile(PROGRAM[0], executable));
  world.folder.write({ ".acmesync": "organization: acme\ninclude_repos: [web]\n" });

  assert.equal((await world.run(["list"], {}, { program: [executable, ...PROGRAM.slice(1)] })).stdout, "web\n");
});

Deno.test("a reader that leaves early does not stop the sync", async () => {
  await using world = await World.with(["api", "web"]);
  const child = world.start(["--jobs", "1"], {}, { stderr: "null" });
  await child.stdout.cancel();

  assert.deepEqual([(await child.status).code, world.folder.has("web/README.md")], [0, true]);
});

Deno.test(
  "a terminal gets colour and a progress bar, each of which can be turned off",
  { ignore: !HAS_TERMINAL },
  async () => {
    await using world = await World.synced(["api", "web"]);
    world.folder.write({ "notes/x": "x" });
    const table = [
      [[], {}, true, true],
      [["--no-color"], {}, false, true],
      [[], { NO_COLOR: "" }, false, true],
      [["--no-progress"], {}, true, false],
      [["--json"], {}, false, false],
    ];
    for (const [args, env, colour, bar] of table) {
      const { screen } = await runOnTerminal(world, args, [], env);
      assert.deepEqual([screen.includes("\x1b[33m"), screen.includes("100%")], [colour, bar], args.join());
      if (bar && !colour) assert.ok(screen.includes(`  repo  2/2 [${"█".repeat(39)}] 100%`), screen);
    }
  },
);
