// What the consumer's own folder and git settings must not upset.
import assert from "node:assert/strict";
import { CONFIG, InheritWorld } from "../support/inherit.ts";
import { WINDOWS } from "../support/world.ts";

Deno.test("git settings that prune, forbid bare repositories or prefer SHA-256 change nothing", async () => {
  await using world = new InheritWorld();
  world.home.write({ ".gitconfig": "[fetch]\nprune = true\n[safe]\nbareRepository = explicit\n" });
  await world.release("base", { a: "1" }, undefined, "v1.1");
  world.config(world.from("base", { ref: "main" }), world.from("base", { ref: "v1.1" }));
  assert.equal((await world.inherit("apply --cache-root cache", { GIT_DEFAULT_HASH: "sha256" })).code, 0);
  await world.release("base", { a: "2" }, undefined, "v1.1");

  assert.equal(await world.passes("--quiet apply --force --cache-root cache"), "");
  assert.deepEqual([world.files.a, world.files["cache/.gitignore"]], ["2", "*\n"]);
  const listed = await world.json("inherit", "cache", "list", "--cache-root", "cache");
  assert.deepEqual(listed.map(({ file_count }) => file_count), [1, 1]);
});

Deno.test("links, submodules and a linked config are spared, and no folder becomes a repository", {
  ignore: WINDOWS,
}, async () => {
  await using world = new InheritWorld();
  world.folder.write({ "AGENTS.md": "own", "sub/.git": "gitdir: elsewhere", "half/HEAD": "", "cfg/real.yaml": "" });
  Deno.symlinkSync("AGENTS.md", world.folder.at("CLAUDE.md").dir);
  Deno.symlinkSync("cfg/real.yaml", world.folder.at(CONFIG).dir);
  const cases = [
    [{ "CLAUDE.md": "theirs", [`pkg/${CONFIG}`]: "[]" }, /^warning: CLAUDE.md is a link here/],
    [{ "sub/a": "" }, /sub is another repository/],
    [{ "cfg/real.yaml": "[]" }, /is the config or the cache/],
    [{ HEAD: "", "objects/a": "", "refs/a": "" }, /git would take \S+ for a repository/],
    [{ "half/commondir": ".." }, /git would take \S+half for a repository/],
    [{ "README.md": "", "readme.md": "" }, /are one name on macOS/],
    [{ "a\\b": "" }, /upstream6@v1.0.0: .* is not a path within a repo\n.*Exclude/],
  ];
  for (const [index, [files, message]] of cases.entries()) {
    const before = world.config(await world.release(`upstream${index}`, files)).files;
    assert.match((await world.inherit("apply --force")).stderr, message);
    assert.deepEqual(world.files, before);
  }
});

Deno.test("merges feed one another, a whole file gives the part at the path, and a grown fragment adds what is new", async () => {
  await using world = new InheritWorld();
  const release = (rules: string, tag: string) =>
    world.release("base", { "Cargo.toml": '[package]\nname = "base"\n[dependencies]\nlog = "1"\n', "R.md": rules }, [
      { toml: { "auto-merge": "Cargo.toml", path: "dependencies" } },
      { markdown: { "auto-merge": "R.md", section: "Rules", append: true } },
    ], tag);
  const chain = [{ json: { source: "a.json", dest: "b.json" } }, { json: { source: "b.json", dest: "c.json" } }];
  world.folder.write({ "Cargo.toml": "[dependencies]\n", "R.md": "## Rules\n\nOurs.\n", "a.json": '{"a": 1}' });
  await world.config(await release("- A\n- C\n", "v1.0.0"), ...chain).converge();
  world.folder.write({ "R.md": `${world.files["R.md"]}- Own\n` });

  assert.partialDeepStrictEqual(await world.config(await release("- A\n- B\n- C\n", "v1.1.0"), ...chain).converge(), {
    "Cargo.toml": '[dependencies]\nlog = "1"\n',
    "R.md": "## Rules\n\nOurs.\n\n- A\n- B\n- C\n- Own\n",
    "c.json": '{"a": 1}',
  });
});

Deno.test("beside a self, merges of the offered files are not made here", async () => {
  await using world = new InheritWorld();
  const own = { "src/a.yml": "a: 1\n", "src/part.yml": "b: 1\n" };
  world.folder.write(own);
  world.config({ self: [{ exclude: ["none"] }] }, { include: ["src/**"] }, { rename: [{ "^src/": "" }] }, {
    yaml: { source: "part.yml", dest: "a.yml" },
  });

  assert.deepEqual(await world.converge(), own);
});

Deno.test("a checkout on disk offers what its own git would, and a ref that cannot hold is told", async () => {
  await using world = new InheritWorld();
  const near = world.home.write({ "near/sub/tracked": "a\r\n" }).at("near");
  near.git("init", "--quiet");
  near.commit({ "sub/tracked": "a\r\n" });
  near.write({ ".gitignore": "tracked", ".git/info/exclude": "secret", "sub/secret": "", "sub/new": "" });
  world.folder.write({ tracked: "a\n" });

  const { stdout, stderr } = await world.config({ repo: { url: "../home/near/sub", ref: "v9" } }).inherit("apply");

  assert.deepEqual(world.files, { tracked: "a\n", new: "" }, stderr);
  assert.match(stdout, /1 added, 0 modified, 1 unchanged/);
  assert.match(stderr, /read as it is on disk, not at v9/);
  assert.match((await world.inherit("init --force ../absent")).stderr, /absent does not exist/);
});

Deno.test("update --pr reads a local upstream from the default branch, not from the checkout", async () => {
  await using world = new InheritWorld();
  const files = { [CONFIG]: "- repo: { url: ./shared }\n", "shared/a": "committed" };
  const app = await world.github.addRepo("acme", "app", { files });
  await world.cloneAll([app]);
  const checkout = world.clone("app").write({ "shared/a": "edited", "shared/notes": "private" });

  await world.run(["inherit", "update", "--pr", "--force-sync"], {}, { cwd: checkout.dir });

  assert.deepEqual(app.files("chore/upstream-sync"), { ...files, a: "committed" });
});
