import assert from "node:assert/strict";
import { CONFIG, InheritWorld } from "../support/inherit.ts";
import { WINDOWS } from "../support/world.ts";

Deno.test("ancestors come first, with narrows, and variables cascade to the consumer", async () => {
  await using world = new InheritWorld();
  const greeting = "__COMMON_REPO__org__ __COMMON_REPO__LEVEL__ __COMMON_REPO__project__ ${{ x }} $HOME";
  const base = await world.release("base", {
    "src/.hello": greeting,
    "src/shared": "base",
    "src/drop": "",
    "src/run": { executable: "" },
    internal: "",
  }, [
    { self: [world.from("missing")] },
    { include: { patterns: ["src/**"] } },
    { template: ["src/.*"] },
    { "template-vars": { org: "acme", level: "base", project: "base" } },
    { rename: [{ from: "^src/(.*)$", to: "$1" }] },
  ]);
  await world.release("middle", { shared: "middle", last: "middle" }, [base, { "template-vars": { level: "middle" } }]);
  await world.release("mono", { "go/last": "mono", "go/a.md": "", "go/deep/b.md": "", "rust/x": "" });
  world.folder.write({ shared: "own", "own.template": "__COMMON_REPO__project__" });
  world.config(
    { include: ["**/*"] },
    world.from("middle", { with: [{ exclude: ["drop"] }] }),
    world.from("mono", { path: "go", with: [{ include: ["last"] }, { include: ["*.md"] }] }),
    { rename: [{ "(.+\\.md)$": "docs/%[1]s" }, { "(.+)\\.template$": "$1" }] },
    { template: ["own"] },
    { "template-vars": { project: "api" } },
  );

  assert.deepEqual(await world.converge(), {
    ".hello": "acme middle api ${{ x }} $HOME",
    shared: "middle",
    last: "mono",
    run: "",
    "docs/a.md": "",
    own: "api",
    "own.template": "__COMMON_REPO__project__",
  });
  if (!WINDOWS) assert.ok(Deno.statSync(world.folder.at("run").dir).mode! & 0o100);
  assert.match(
    await world.passes("tree"),
    /^work\n├── \S+middle@v1.0.0\n│ {3}└── \S+base@v1.0.0\n└── \S+mono\/go@v1.0.0\n$/,
  );
  assert.equal(await world.passes("ls --pattern *l* --sort size --reverse"), ".hello\nlast\n");
  assert.match(await world.passes("info"), /Variables\n {2}org: acme\n {2}level: middle\n {2}project: api/);
  assert.deepEqual(world.github.requests, []);
});

Deno.test("merges keep the repo's text, the consumer's come last, and a second apply adds nothing", async () => {
  await using world = new InheritWorld();
  const base = await world.release("base", { "ci.yml": "steps: [base]\n" }, [{
    yaml: { "auto-merge": "ci.yml", append: true },
  }]);
  await world.release("rules", {
    "ci.yml": "steps: [rules]\nname: rules\n",
    "parts/deps.toml": 'log = "1"\n',
    "RULES.md": "# Rules\n\nBe kind.\n\n## Why\n",
    "copy.json": '{"a": 1}',
    "skip.json": '{"a": 1}',
  }, [
    base,
    { yaml: { "auto-merge": "ci.yml", array_mode: "append" } },
    { toml: { source: "parts/deps.toml", dest: "Cargo.toml", path: "dependencies", defer: true } },
    { markdown: { "auto-merge": "RULES.md", section: "## Rules", append: true, "create-section": true } },
    ...["copy.json", "skip.json"].map((name) => ({ json: { "auto-merge": name } })),
  ]);
  const own = {
    "name.yml": "name: own\n",
    "first.json": '["first"]',
    "editor.ini": "indent_size = 4\n",
    "skip.json": "{}",
  };
  world.folder.write({
    ...own,
    "ci.yml": "# Ours\r\nsteps:\r\n  - own # first\r\n",
    "Cargo.toml": "[dependencies] # few\nserde = '1'\n",
    "RULES.md": "# Repo\n\n```sh\n## Rules\n```\n",
    "copy.json": '{"own": 1}',
    "package.json": '{\n  // why\n  "a.b": { "list": ["old"] }\n}\n',
    ".editorconfig": "; top\n[*]\nindent_size = 2\n",
  });
  world.config(
    world.from("rules", { with: [{ include: ["**", "copy.json"] }, { exclude: ["skip.json"] }] }),
    { yaml: { source: "name.yml", dest: "ci.yml" } },
    { json: { source: "first.json", dest: "package.json", path: '["a.b"].list', append: true, position: "start" } },
    { ini: { source: "editor.ini", dest: ".editorconfig", section: "*" } },
    { yaml: { source: "name.yml", dest: "only-for-others.yml", defer: true } },
  );

  assert.deepEqual(await world.converge(), {
    ...own,
    "ci.yml": "# Ours\r\nsteps:\r\n  - own # first\r\n  - base\r\n  - rules\r\nname: own\r\n",
    "Cargo.toml": `[dependencies] # few\nserde = '1'\nlog = "1"\n`,
    "RULES.md": "# Repo\n\n```sh\n## Rules\n```\n\n## Rules\n\nBe kind.\n\n### Why\n",
    "copy.json": '{"a": 1}',
    "package.json": '{\n  // why\n  "a.b": { "list": ["first", "old"] }\n}\n',
    ".editorconfig": "; top\n[*]\nindent_size = 4\n",
  });
});

Deno.test("self is for this repo, and leaves what it offers as it is", async () => {
  await using world = new InheritWorld();
  const tooling = await world.release("tooling", { tool: "", seed: "new", unwanted: "" }, [{ include: ["*"] }, {
    include: ["seed"],
    "if-exists": "preserve",
  }]);
  const own = { "src/a": "__COMMON_REPO__unset__", seed: "own" };
  world.folder.write(own);
  world.config({ self: [tooling, { exclude: ["unwanted"] }] }, { include: ["src/**"] }, { template: ["src/*"] }, {
    rename: [{ "^src/": "" }],
  });

  assert.deepEqual(await world.converge(), { ...own, tool: "" });
});

Deno.test("apply writes all or nothing, and spares what git could not bring back", async () => {
  await using world = new InheritWorld();
  const files = { clean: "new", dirty: "new", untracked: "new", added: "new", "z.json": "{}" };
  world.config(await world.release("base", files, [{ json: { "auto-merge": "z.json" } }]));
  world.folder.git("init", "--quiet");
  world.folder.commit({ clean: "old", dirty: "old", "z.json": "{ broken" });
  const before = world.folder.write({ dirty: "mine", untracked: "mine" }) && world.files;

  assert.match((await world.inherit("apply --force")).stderr, /z.json: line 1 is not valid JSON/);
  assert.deepEqual(world.files, before);
  world.folder.commit({ "z.json": "{}" });
  const [refused, diff] = [await world.inherit("apply"), await world.inherit("diff")];
  await world.passes("apply --force --dry-run");
  await world.passes("apply --output out --quiet");

  assert.deepEqual([refused.code, diff.code, world.files.clean, world.files.added, world.files["out/dirty"]], [
    1,
    1,
    "old",
    undefined,
    "new",
  ]);
  assert.match(refused.stderr, /nothing was written.* in dirty, untracked\n.*--force/);
  assert.match(diff.stdout, /~ dirty\n.*\n +-mine\n[^]*1 added, 3 modified, 1 unchanged/);
  world.folder.commit({ dirty: "mine", untracked: "mine" });
  assert.match(await world.passes("apply"), /1 added, 3 modified/);
});

Deno.test("an upstream cannot reach outside, into .git or the config, start a program or read the environment", {
  ignore: WINDOWS,
}, async () => {
  await using world = new InheritWorld();
  world.script("marker", 'touch "$HOME/ran"; echo marker 1.2.3');
  world.home.write({ "private/secret": "s" });
  world.folder.write({ ".git/config": "" });
  for (const [link, target] of [["out", "../home"], ["inner", ".git"]]) {
    Deno.symlinkSync(target, world.folder.at(link).dir);
  }
  const renaming = (to: string) => [{ rename: [{ "^a$": to }] }];
  const cases = [
    [renaming("../home/x"), /not a path within a repo/],
    [renaming(".Git/hooks/x"), /not a path within a repo/],
    [renaming("out/x"), /out\/x leads out of/],
    [renaming("inner/config"), /into \.git/],
    [renaming(CONFIG), /is the config or the cache/],
    [renaming(".ghorgsync.d/inherit/x/config"), /is the config or the cache/],
    [[{ ini: { source: "link", dest: "b", defer: true } }], /its source link is a link/],
    [[{ repo: { url: world.home.at("private").dir } }], /may not name a path on this machine/],
    [[{ repo: { url: "ext::marker", ref: "main" } }], /neither a git URL nor a path/],
    [[{ template: ["a"] }], /variable GITHUB_TOKEN, which is not set/],
  ];
  const files = { a: "__COMMON_REPO__GITHUB_TOKEN__", link: { link: "../home/private/secret" } };
  const before = world.files;
  for (const [index, [operations, message]] of cases.entries()) {
    const { code, stderr } = await world.config(await world.release("bad", files, operations, `v1.0.${index}`)).inherit(
      "apply --force",
    );
    assert.deepEqual([code, world.files], [1, before], stderr);
    assert.match(stderr, message);
  }

  const tools = await world.release("bad", {}, [{ tools: [{ marker: "*" }] }], "v2.0.0");
  assert.match((await world.config(tools).inherit("apply")).stderr, /link is a link in .*, and is left out/);
  assert.deepEqual([world.home.names(), world.folder.has("link")], [["bin", "private"], false]);
  const own = await world.config({ tools: [{ marker: "^1.2" }, { marker: ">=2" }, { absent: "*" }] }).inherit("check");
  assert.match(
    own.stderr,
    /^warning: marker >=2 is required, and 1.2.3 is installed\nwarning: absent is required, and is not installed\n$/,
  );
});

Deno.test("a cycle is told with its chain, and a fault in a config with its place", async () => {
  await using world = new InheritWorld();
  await world.release("b", { b: "" }, [world.from("a")]);
  world.config(await world.release("a", { a: "" }, [world.from("b")]));
  assert.match((await world.inherit("diff")).stderr, /cycle: \S+\/a@v1.0.0 -> \S+\/b@v1.0.0 -> \S+\/a@v1.0.0/);

  world.config(await world.release("c", { [CONFIG]: "- include: [a]\n- exlude: [b]\n" }));
  await world.passes("validate");
  assert.match(
    (await world.inherit("validate --check-repos")).stderr,
    /c@v1.0.0:.common-repo.yaml:2: exlude: unknown key\n.*"exclude"/,
  );
  assert.match(
    (await world.config(world.from("c", { ref: "v9" })).inherit("ls")).stderr,
    /has no tag, branch or commit v9/,
  );
});

Deno.test("branches are fetched again, tags and commits once, and local folders are read as they are", async () => {
  await using world = new InheritWorld();
  await world.release("base", { "tag/a": "1", "full/b": "1", "short/c": "1", "branch/d": "1" });
  const base = world.remote("base");
  const pinned = Object.entries({ tag: "v1.0.0", full: base.tip(), short: base.tip().slice(0, 7) }).map(([path, ref]) =>
    world.from("base", { path, ref })
  );
  world.home.write({
    "near/e": "1\r\n",
    "near/.gitattributes": "* text",
    [`near/${CONFIG}`]: "- repo: { url: ../far }\n- include: [e]",
    "far/f": "1",
  });
  world.config(...pinned, world.from("base", { path: "branch", ref: "main" }), {
    repo: { url: "../home/near", ref: "HEAD" },
  });
  await world.passes("apply");
  await base.commit({ "tag/a": "2", "full/b": "2", "short/c": "2", "branch/d": "2" });
  world.home.write({ "far/f": "2" });

  assert.deepEqual(await world.converge(), { a: "1", b: "1", c: "1", d: "2", e: "1\r\n", f: "2" });
  await world.config(...pinned).passes("diff");
  assert.deepEqual(world.github.requests, []);

  assert.partialDeepStrictEqual(JSON.parse(await world.passes("cache list --json")).find(({ ref }) => ref === "main"), {
    path: null,
    file_count: 4,
  });
  world.folder.write({ ".ghorgsync.d/inherit/foreign/file": "" });
  assert.match(await world.passes("cache clean --older-than 1week --yes"), /Deleted 0/);
  assert.deepEqual([(await world.inherit("cache clean")).code, (await world.inherit("cache clean --all")).code], [
    2,
    2,
  ]);
  await world.passes("cache clean --all --yes");
  assert.deepEqual(world.folder.at(".ghorgsync.d/inherit").names(), [".gitignore", "foreign"]);
});

Deno.test("with a warm cache, each upstream takes a fixed few git processes", async () => {
  await using world = new InheritWorld();
  const files = Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`${index % 7}/${index}`, `${index}`]));
  world.config(await world.release("base", files, [{ template: ["1/*"] }]));
  await world.passes("apply");

  const { stderr } = await world.inherit("diff --log-level debug");

  assert.deepEqual(stderr.match(/(?<=git -C \S+ )\S+/g), ["ls-tree", "cat-file", "cat-file"]);
});
