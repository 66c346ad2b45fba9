// Links and modes, which Windows does not keep on disk.
import assert from "node:assert/strict";
import { join } from "node:path";
import { BY_PUSH, reposWith } from "../support/files.ts";
import type { PolicyWorld } from "../support/policy.ts";
import { WINDOWS } from "../support/world.ts";

const ON_UNIX = { ignore: WINDOWS };

function link(world: PolicyWorld, links: Record<string, string>): void {
  for (const [path, target] of Object.entries(links)) Deno.symlinkSync(target, join(world.folder.dir, path));
}

/** Each file as "mode content", but for the README. */
function treeOf(repo, branch?: string): Record<string, string> {
  const files = Object.entries(repo.files(branch)).filter(([path]) => path !== "README.md");
  return Object.fromEntries(files.map(([path, content]) => [path, `${repo.mode(path, branch)} ${content}`]));
}

Deno.test("a sync.yml delivers links as links, by every route", ON_UNIX, async () => {
  await using world = await reposWith({ api: { file: "plain", out: { link: "elsewhere" } }, web: {} });
  await world.github.addRepo("acme", "empty", { files: null });
  const wiki = await world.github.addWiki(world.remote("web"), { "README.md": "" });
  world.home.write({ secret: "s" });
  world.folder.write({
    "src/d/a": "a",
    "sync.yml": "group: { repos: [acme/api, acme/empty, acme/web.wiki], files: [{ source: src, dest: . }, alone] }",
  });
  link(world, {
    "src/file": "d/a",
    "src/folder": "d",
    "src/out": "../../home/secret",
    "src/broken": "x",
    alone: "src",
  });
  const env = { GITHUB_REPOSITORY: "acme/centre" };

  const { document } = await world.command("plan sync.yml --out saved.json", env);
  await world.command("apply saved.json --yes");

  const expected = {
    ...{ "d/a": "100644 a", file: "120000 d/a", folder: "120000 d", out: "120000 ../../home/secret" },
    ...{ broken: "120000 x", alone: "120000 src" },
  };
  assert.deepEqual(treeOf(world.remote("api"), "repo-sync/centre/default"), expected);
  assert.deepEqual(treeOf(world.remote("empty")), expected);
  assert.deepEqual(treeOf(wiki), expected);
  assert.deepEqual(document.subjects[0].changes[0].details, ["mode 120000", "a link to src"]);
  assert.equal((await world.command("plan --ci sync.yml", env)).code, 0);
});

Deno.test("a sync.yml never writes or deletes through a link of the repo", ON_UNIX, async () => {
  const own = { "real/a": "own", "real/b": "own" };
  const links = { copied: "real/a", rendered: "real/a", folder: "real", "d/orphan": "../real" };
  await using world = await reposWith({
    api: { ...own, ...Object.fromEntries(Object.entries(links).map(([path, link]) => [path, { link }])) },
  });
  world.folder.write({
    "src/a": "new",
    "sync.yml": `acme/api:
  - { source: src/a, dest: copied }
  - { source: src/a, dest: rendered, template: true }
  - { source: src, dest: folder, deleteOrphaned: true }
  - { source: src, dest: d, deleteOrphaned: true }
`,
  });

  const { code, said } = await world.command("apply sync.yml --yes --via push");

  assert.equal(code, 1);
  assert.match(said.api, /^folder\/a .* folder is a link.*\nrendered .* it is a link/);
  assert.deepEqual(treeOf(world.remote("api")), {
    ...{ "real/a": "100644 own", "real/b": "100644 own", copied: "100644 new", "d/a": "100644 new" },
    ...{ rendered: "120000 real/a", folder: "120000 real" },
  });
});

Deno.test("a folder of templates reads a link to a file, and skips any other by name", ON_UNIX, async () => {
  await using world = await reposWith({ api: { "t/out": "own" } });
  world.home.write({ secret: "s" });
  world.folder.write({
    "t/a": "{{ n }}",
    "sync.yml": "acme/api: [{ source: t, template: { n: 1 }, deleteOrphaned: true }]",
  });
  link(world, { "t/file": "a", "t/loop": ".", "t/out": "../../home/secret" });

  const { stderr } = await world.command("apply sync.yml --yes --via push");

  assert.match(stderr, /the link t\/loop .*\n.*the link t\/out /);
  assert.deepEqual(treeOf(world.remote("api")), { "t/a": "100644 1", "t/file": "100644 1", "t/out": "100644 own" });
});

Deno.test("a copy has its source's mode, and a template that of the file it overwrites", ON_UNIX, async () => {
  await using world = await reposWith({ api: { copied: { executable: "" }, kept: { executable: "" } } });
  world.folder.write({ tool: "t" }, 0o755).write({
    plain: "p",
    "sync.yml": `acme/api:
  - { source: plain, dest: copied }
  - { source: plain, dest: kept, template: true }
  - { source: tool, dest: new, template: true }
  - tool
  - { source: plain, dest: tool, template: true }
`,
  });

  await world.converge("sync.yml --via push");

  assert.deepEqual(treeOf(world.remote("api")), {
    copied: "100644 p",
    kept: "100755 p",
    new: "100644 t",
    tool: "100755 p",
  });
});

Deno.test(
  "a policy's source, local or on GitHub, reads a link to a file and keeps one to a folder",
  ON_UNIX,
  async () => {
    await using world = await reposWith({
      api: {},
      shared: {
        ...{ LICENSE: "MIT", "src/d/a": "a", "src/file": { link: "../LICENSE" }, "src/folder": { link: "d" } },
        ...{ "loop/a": { link: "a" }, "far/a": { link: "../src" } },
      },
    });
    world.folder.write({ LICENSE: "MIT", "src/d/a": "a", "far/b": "" });
    link(world, { "src/file": "../LICENSE", "src/folder": "d", "far/a": "../src" });
    const sharing = (...files: object[]) => world.policy({ ...BY_PUSH, repositories: { api: { files } } });

    await sharing({ path: "l", source: "src", template: true }, { path: "r", source: "github://acme/shared/src" })
      .converge();

    assert.deepEqual(treeOf(world.remote("api")), {
      ...{ "l/d/a": "100644 a", "l/file": "100644 MIT", "l/folder": "120000 d" },
      ...{ "r/d/a": "100644 a", "r/file": "100644 MIT", "r/folder": "120000 d" },
    });
    for (const source of ["far", "github://acme/shared/far", "github://acme/shared/loop"]) {
      assert.match((await sharing({ path: "x", source }).command("plan")).stderr, /(far|loop)\/a .*is a link to/);
    }
  },
);

Deno.test("a link is never delivered as .gitmodules, since no clone could be checked out", ON_UNIX, async () => {
  await using world = await reposWith({ api: {} });
  world.folder.write({ a: "a", "sync.yml": "acme/api: [{ source: b, dest: d/.GitModules }]" });
  link(world, { b: "a" });

  const { code, stderr } = await world.command("apply sync.yml --yes");

  assert.match(stderr, /sync.yml:1: d\/.GitModules, for api: it is a link/);
  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
});
