import assert from "node:assert/strict";
import { resolve } from "node:path";
import { compileFlags } from "../../packaging/compile.ts";
import { permissionFlags } from "../../packaging/permissions.ts";
import { wideningFor } from "../../packaging/widening.ts";
import { PATH_OPTIONS } from "../../src/cli/path_options.ts";
import { buildProgram } from "../../src/cli/program.ts";
import { allCommands } from "../../src/cli/tree.ts";
import { enterpriseWorld } from "../support/enterprise.ts";
import { decoded } from "../support/git.ts";
import { ENTRY, PROJECT, underDeno } from "../support/program.ts";
import { World } from "../support/world.ts";

Deno.test("the printed set grants the working folder, GitHub and loopback, and nothing else", async () => {
  await using world = new World();
  const task = new Deno.Command(Deno.execPath(), { args: ["task", "--quiet", "permissions"], cwd: PROJECT });
  const flags = decoded(await task.output()).stdout.trim().split(" ");
  const net = (host) => ({ name: "net", host });
  const granted = [
    ...["github.com", "api.github.com", "api.acme.ghe.com", "localhost", "127.0.0.1", "[::1]"].map(net),
    ...["read", "write"].map((name) => ({ name, path: "api/file" })),
  ];
  const refused = [
    ...["gist.github.com", "github.com.example", "notghe.com", "192.0.2.1"].map(net),
    ...["read", "write"].flatMap((name) => ["..", "../work-2", world.home.dir].map((path) => ({ name, path }))),
    { name: "ffi" },
    { name: "sys" },
  ];
  // It only asks Deno: nothing is opened or contacted.
  world.folder.write({
    "ask.js":
      "console.log(JSON.parse(Deno.args[0]).map((one) => Deno.permissions.querySync(one).state === 'granted').join())",
  });

  const { stdout } = await world.run([JSON.stringify([...granted, ...refused])], {}, {
    program: underDeno("ask.js", flags),
  });

  assert.deepEqual(flags, permissionFlags());
  assert.equal(stdout.trim(), [...granted.map(() => true), ...refused.map(() => false)].join());
});

Deno.test("a path outside the working folder is refused in one line that names the way out", async () => {
  await using world = await World.with(["api"]);
  world.startsProcess = true;
  const file = world.home.write({ "repos.txt": "api\n" }).at("repos.txt").dir;

  const { code, stdout, stderr } = await world.run(["--repos", file]);

  assert.deepEqual([code, stdout, world.github.requests], [1, "", []]);
  assert.match(stderr, /^error: ghorgsync may not read .*repos\.txt: .*working folder.*--path.*\n$/);
});

Deno.test("a device file is refused in one line too", { ignore: Deno.build.os !== "linux" }, async () => {
  await using world = await World.with(["api"]);
  world.startsProcess = true;
  const program = underDeno(ENTRY, permissionFlags({ read: ["/dev/fd/0"] }));

  const { code, stderr } = await world.run(["--repos", "/dev/fd/0"], {}, /\.[jt]s$/.test(ENTRY) ? { program } : {});

  assert.equal(code, 1);
  assert.match(stderr, /^error: ghorgsync may not (open|read) \/dev\/fd\/0: .*\n$/);
});

Deno.test("a host outside the set is refused in one line, before any connection", async () => {
  await using setup = await enterpriseWorld(["api"]);
  setup.world.startsProcess = true;

  const { code, stderr } = await setup.world.run(["list"]);

  assert.deepEqual([code, setup.proxy.tunnels], [1, []]);
  assert.match(stderr, /^error: ghorgsync may not connect to github\.test: .*--host github\.test.*\n$/);
});

Deno.test("a launcher widens the set for what the run names, and no further", () => {
  const standard = ["api.github.com", "api.github.com", "github.com"];
  const table = [
    [["--match", "/", "../x"], {}, standard, []],
    [["--repos", "../a.txt", "--repos=/x/b,c.txt", "--repos", "in,side", "--repos"], {}, standard, ["../a.txt", "/x"]],
    [["plan", "../policy/p.yml", "/config", "inside", "--repos", "/r.json"], {}, standard, [
      "../policy",
      "/config",
      "/r.json",
    ]],
    [["exec", "--", "tool", "--repos", "/"], {}, standard, []],
    [[], { GH_HOST: "git.example:8443" }, Array(3).fill("git.example"), []],
    [[], { GH_HOST: "*.example" }, [], []],
    [[], { GH_HOST: "a.example,b.example" }, [], []],
    [[], { GITHUB_APP_PRIVATE_KEY: "/keys/app.pem" }, standard, ["/keys/app.pem"]],
    [["import", "--from", "../theirs/.github/sync.yml"], {}, standard, ["../theirs"]],
    [[], { GITHUB_APP_PRIVATE_KEY: "-----BEGIN RSA PRIVATE KEY-----" }, standard, []],
  ];
  for (const [args, env, hosts, read] of table) {
    assert.deepEqual(
      wideningFor(args, env),
      { hosts, read: read.map((path) => resolve(path)), write: [] },
      JSON.stringify([args, env]),
    );
  }
});

Deno.test("the launcher knows every option that takes a path", () => {
  const options = allCommands(buildProgram(assert.fail)).flatMap((command) => command.options);
  const withPath = options.filter(({ flags }) => /<(file|folder|path)>/.test(flags)).flatMap((
    { long, short },
  ) => [long, short ?? long]);
  assert.deepEqual(new Set(withPath), new Set(Object.keys(PATH_OPTIONS)));
});

Deno.test("a binary gets the set, widened where asked", () => {
  const target = "aarch64-apple-darwin";
  assert.deepEqual(compileFlags({ target }), ["--target", target, ...permissionFlags()]);
  assert.match(
    compileFlags({ target, host: ["https://git.example/"], path: ["/srv/policy"] }).join(" "),
    /\[::1\],git\.example --allow-read=\.,\/srv\/policy --allow-write=\.,\/srv\/policy /,
  );
  assert.throws(() => compileFlags({ target, host: ["*"] }), /is not a host/);
  assert.throws(() => compileFlags({ target, path: ["policy"] }), /is relative/);
  assert.throws(() => compileFlags({ target, path: ["/a,/"] }), /comma/);
});
