// Run by `deno task test:package`, apart from the other tests because npm downloads Deno for each install.
import assert from "node:assert/strict";
import { cpSync, existsSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { enterpriseWorld } from "../support/enterprise.ts";
import { cleanEnvironment, decoded, git } from "../support/git.ts";
import { PROJECT } from "../support/program.ts";
import { reported, until, WINDOWS, World } from "../support/world.ts";

async function run(cwd: string, [program, ...args]: string[], env = {}) {
  // As for a user, the Deno that runs these tests is not on PATH.
  const path = Deno.env.get("PATH").split(delimiter).filter((folder) => !/node_modules/.test(folder)).join(delimiter);
  const command = new Deno.Command(program, { args, cwd, env: { PATH: path, NO_COLOR: "1", ...env }, stdin: "null" });
  const { code, stdout, stderr } = decoded(await command.output());
  assert.equal(code, 0, `${program} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout + stderr;
}

/** A new git checkout of the project as it is on disk, outside this one. */
function scratch() {
  const root = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "ghorgsync-package-" }));
  const checkout = join(root, "checkout");
  const files = git(PROJECT, ["ls-files", "--cached", "--others", "--exclude-standard"], Deno.env.toObject()).split(
    "\n",
  );
  for (const file of files.filter((file) => existsSync(join(PROJECT, file)))) {
    cpSync(join(PROJECT, file), join(checkout, file));
  }
  for (const args of [["init"], ["add", "."], ["commit", "--message=All"]]) git(checkout, args, cleanEnvironment(root));
  const prefix = join(root, "prefix");
  return { root, checkout, prefix, [Symbol.dispose]: () => Deno.removeSync(root, { recursive: true }) };
}

async function behavesAsShipped(program: string[], env = {}) {
  {
    await using world = await World.with({ api: { visibility: "private" }, web: {} });
    world.startsProcess = true;
    const outside = world.home.write({ "my, repos.txt": "api\n" }).at("my, repos.txt").dir;
    world.folder.write({ "deno.json": "not JSON", "package.json": "not JSON" });
    const ghorgsync = (...args) => world.run(args, env, { program });

    const synced = await ghorgsync("--repos", outside);
    assert.deepEqual([synced.code, reported(synced.stdout), synced.stderr], [0, ["  repo api [cloned]"], ""]);
    assert.deepEqual([(await ghorgsync("--nonsense")).code, (await ghorgsync("--repo", "nope")).code], [2, 1]);
    assert.equal((await ghorgsync("--version")).stdout, await world.sync("--version"));
    if (!WINDOWS) await passesSignalsOn(world, program, env);
    world.folder.remove(".ghorgsync");
    assert.match((await ghorgsync()).stdout, /^No .ghorgsync .*\n$/);
  }
  await using enterprise = await enterpriseWorld(["api"]);
  assert.equal((await enterprise.world.run(["list"], env, { program })).stdout, "api\n");

  // GitHub's answer sends the program to a host that nothing named, so the launcher has not allowed it.
  enterprise.world.github.inject("api", /./, () => Response.redirect("https://elsewhere.test/", 307));
  const { stderr } = await enterprise.world.run(["list"], env, { program });
  assert.match(stderr, /may not connect to elsewhere\.test/);
}

async function passesSignalsOn(world: World, program: string[], env) {
  world.github.inject("git", /web/, world.github.hang);
  // A terminal sends Ctrl-C to the whole group, so the program gets it twice.
  for (const [signal, toGroup] of [["SIGTERM", false], ["SIGINT", false], ["SIGINT", true]] as const) {
    world.github.requests = [];
    const child = world.start([], env, { program, detached: true });
    await until(() => world.github.seen("git", /web/).length > 0, "the clone");
    Deno.kill(toGroup ? -child.pid : child.pid, signal);
    const { code, stderr } = await world.finished(child);
    assert.deepEqual([code, stderr.split("\n")[0]], [130, "error: interrupted"], signal);
  }
}

const npmCommand = (prefix: string) => [WINDOWS ? join(prefix, "ghorgsync.cmd") : join(prefix, "bin", "ghorgsync")];

Deno.test("npm pack, then npm install -g of the tarball", async () => {
  using place = scratch();
  const { root, checkout, prefix } = place;
  await run(checkout, ["npm", "pack", "--pack-destination", root]);
  Deno.removeSync(checkout, { recursive: true });
  const tarball = [...Deno.readDirSync(root)].find(({ name }) => name.endsWith(".tgz")).name;
  const files = (await run(root, ["tar", "-tzf", tarball])).trim().split(/\s+/);
  assert.deepEqual(
    files.filter((file) => !file.startsWith("package/dist/app/")).sort(),
    ["LICENSE", "README.md", "package.json"].map((name) => `package/${name}`),
  );

  const notices = await run(root, ["tar", "-xOzf", tarball, "package/dist/app/THIRD-PARTY-NOTICES.txt"]);
  // A dependency, one of its own, and none of the tests'.
  assert.match(notices, /^== @octokit\/core [^]*^== commander .*\n\n[^=]*Copyright/m);
  assert.doesNotMatch(notices, /^== fast-check /m);

  await run(root, ["npm", "install", "-g", "--prefix", prefix, `./${tarball}`]);

  await behavesAsShipped(npmCommand(prefix));
});

Deno.test("npm install -g --install-links from a git URL", async () => {
  using place = scratch();
  const { root, checkout, prefix } = place;

  await run(root, [
    "npm",
    "install",
    "-g",
    "--prefix",
    prefix,
    "--install-links",
    "--allow-git=root",
    `git+${pathToFileURL(checkout)}`,
  ]);

  Deno.removeSync(checkout, { recursive: true });
  await behavesAsShipped(npmCommand(prefix));
});

Deno.test("deno task install", async () => {
  using place = scratch();
  const { checkout, prefix } = place;

  await run(checkout, [Deno.execPath(), "task", "install", "--root", prefix]);

  Deno.removeSync(checkout, { recursive: true });
  await behavesAsShipped([join(prefix, "bin", WINDOWS ? "ghorgsync.cmd" : "ghorgsync")], {
    PATH: dirname(Deno.execPath()) + delimiter + Deno.env.get("PATH"),
  });
});

Deno.test("the JSR package holds the program's files alone, and its entry narrows -A to the set", async () => {
  using place = scratch();

  const listing = await run(place.checkout, [Deno.execPath(), "publish", "--dry-run"]);

  const files = [...listing.matchAll(/\/checkout\/(\S+) \(/g)].map(([, file]) => file);
  const launcher = ["jsr", "launch", "permissions", "widening"].map((name) => `packaging/${name}.ts`);
  assert.deepEqual(files.filter((file) => !file.startsWith("src/")).sort(), [
    "LICENSE",
    "README.md",
    "deno.json",
    "main.ts",
    ...launcher,
  ]);
  await behavesAsShipped([Deno.execPath(), "run", "-A", join(PROJECT, "packaging/jsr.ts")]);
});

// DENORT_BIN spares the download of Deno's base runtime. What comes out is not the program, and is not run.
Deno.test(
  "deno task compile takes its flags and embeds the bundle alone",
  { ignore: Deno.build.os !== "linux" },
  async () => {
    using place = scratch();
    const args = [
      "task",
      "compile",
      "--host",
      "git.example",
      "--path",
      "/srv/policy",
      "--output",
      join(place.root, "out"),
    ];

    const report = await run(place.checkout, [Deno.execPath(), ...args], { DENORT_BIN: Deno.execPath() });

    const embedded = report.slice(report.indexOf("Embedded Files"));
    assert.match(embedded, /main\.js/);
    assert.doesNotMatch(embedded, /node_modules|npm|tests/);
    const bytes = new TextDecoder("latin1").decode(Deno.readFileSync(join(place.root, "out")));
    for (const setting of ['"allow_read":[".","/srv/policy"]', '"[::1]","git.example"]', '"allow_ffi":null']) {
      assert
        .ok(bytes.includes(setting), setting);
    }
  },
);
