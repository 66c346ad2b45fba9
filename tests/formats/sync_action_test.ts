import assert from "node:assert/strict";
import { reposWith } from "../support/files.ts";
import type { PolicyWorld } from "../support/policy.ts";

const CONFIG = ".github/sync.yml";
const PUSH = `${CONFIG} --via push`;

/** Everything in a repo but its README. */
function filesOf(world: PolicyWorld, name: string) {
  const { "README.md": _, ...files } = world.remote(name).files();
  return files;
}

Deno.test("repo-file-sync-action: groups, branches, folders, exclusions and templates", async () => {
  await using world = await reposWith({ api: { "flows/stray": "", "flows/own": "", "docs/a": "" }, web: {} });
  await world.remote("web").commit({}, { branch: "next" });
  world.folder.write({
    LICENSE: "MIT\n",
    "ci/a": "a",
    "ci/own": "shared",
    "t.md": '{% for name in users %}\n{{ name }} "${{ github.sha }}"\n{% endfor %}\n',
    [CONFIG]: `group:
  repos: |
    acme/api
    acme/web@next
  files: [LICENSE, missing]
acme/api:
  - { source: ci/, dest: flows/, deleteOrphaned: true, exclude: own }
  - { source: ci, dest: docs, replace: false }
  - { source: t.md, dest: USERS, template: { users: [O'Neil, Bo] } }
`,
  });

  await world.converge(CONFIG, { GITHUB_REPOSITORY: "acme/centre" });

  assert.deepEqual(world.remote("api").files("repo-sync/centre/default"), {
    ...{ LICENSE: "MIT\n", "README.md": "", "docs/a": "", "flows/a": "a", "flows/own": "" },
    USERS: `O'Neil "\${{ github.sha }}"\nBo "\${{ github.sha }}"\n`,
  });
  const [{ base, branch, title, files, labels }] = world.remote("web").pulls;
  assert.deepEqual({ base, branch, title, files, labels: [...labels] }, {
    ...{ base: "next", branch: "repo-sync/centre/next", title: "🔄 synced file(s) with acme/centre" },
    ...{ files: ["LICENSE"], labels: ["sync"] },
  });
});

Deno.test("each entry of a sync.yml works on what the earlier ones left, also from a saved plan", async () => {
  const copy = (source: string, dest: string) => ({ source, dest });
  const seed = (source: string, dest: string) => ({ source, dest, replace: false });
  const mirror = { source: "dir", dest: "d", deleteOrphaned: true };
  const cases: Record<string, [entries: object[], before: object, after: object]> = {
    "last-wins": [[copy("one", "a"), copy("two", "a")], {}, { a: "2" }],
    "seed-after-copy": [[copy("one", "a"), seed("two", "a")], { a: "own" }, { a: "1" }],
    "seed-after-seed": [[seed("one", "a"), seed("two", "a")], {}, { a: "1" }],
    "copy-after-seed": [[seed("one", "a"), copy("two", "a")], { a: "own" }, { a: "2" }],
    "folder-just-made": [[copy("one", "d/a"), seed("dir", "d")], {}, { "d/a": "1" }],
    "folder-seeded": [[seed("dir", "d"), seed("one", "d/x")], {}, { "d/x": "x" }],
    "folder-passed-over": [[seed("dir", "d"), seed("one", "d/x")], { "d/b": "own" }, { "d/b": "own", "d/x": "1" }],
    "root-always-exists": [[seed("dir", ".")], {}, {}],
    "earlier-file-is-an-orphan": [[copy("one", "d/a"), mirror], { "d/a": "own" }, { "d/x": "x" }],
    "later-file-is-none": [[mirror, copy("one", "d/a")], { "d/a": "own", "d/b": "" }, { "d/a": "1", "d/x": "x" }],
    "orphan-is-seeded-again": [[mirror, seed("dir", "d/e")], { "d/e/b": "own" }, { "d/e/x": "x", "d/x": "x" }],
    "seed-deletes-nothing": [[{ ...mirror, replace: false }], { "d/b": "own" }, { "d/b": "own" }],
    "excluded-is-not-inherited": [[{ ...mirror, exclude: "a" }, mirror], { "d/a": "own" }, { "d/x": "x" }],
  };
  const each = (pick: (one: typeof cases[string], name: string) => unknown, prefix = "") =>
    Object.fromEntries(Object.entries(cases).map(([name, one]) => [prefix + name, pick(one, name)]));
  await using world = await reposWith(each(([, before]) => before) as Record<string, object>);
  world.folder.write({ one: "1", two: "2", "dir/x": "x", [CONFIG]: JSON.stringify(each(([list]) => list, "acme/")) });

  await world.command(`plan ${PUSH} --out saved.json`);
  await world.command("apply saved.json --yes");

  assert.deepEqual(each((_, name) => filesOf(world, name)), each(([, , after]) => after));
  assert.equal((await world.command(`plan --ci ${PUSH}`)).code, 0);
});

Deno.test("deleteOrphaned at the root shows each deletion, and spares .git names and other entries' files", async () => {
  const spared = { ".github/ci.yml": "", ".gitignore": "", "notes/mine": "", "lib/new.ts": "own", NOTICE: "own" };
  await using world = await reposWith({ api: { ...spared, ".env": "", "src/old.ts": "", LICENSE: "old" } });
  world.folder.write({
    ...{ "app/src/new.ts": "new", "app/README.md": "", LICENSE: "MIT", NOTICE: "shared" },
    [CONFIG]: `acme/api:
  - LICENSE
  - { source: app, dest: ., deleteOrphaned: true, exclude: notes/ }
  - { source: NOTICE, replace: false }
  - { source: app/src, dest: lib, exclude: new.ts }
`,
  });

  const kept = await world.command(`plan ${PUSH} --no-delete`);
  const { changes, said } = await world.command(`apply ${PUSH} --yes`);

  const removals = (list: string[]) => list.filter((change) => change.startsWith("remove"));
  assert.deepEqual(removals(kept.changes.api), []);
  assert.deepEqual(removals(changes.api), ["remove files .env", "remove files src/old.ts"]);
  assert.match(said.api, /^deleteOrphaned deletes src\/old.ts, which the action would leave/);
  assert.deepEqual(filesOf(world, "api"), { ...spared, LICENSE: "MIT", "src/new.ts": "new" });
});

Deno.test("what a sync.yml holds in vain is named in a warning, and the rest is delivered", async () => {
  await using world = await reposWith({ api: { own: "own", "d/stray": "" }, web: {}, docs: {} });
  world.folder.write({
    ...{ a: "a", "dir/x": "x", "dir/y": "y" },
    [CONFIG]: `files: &files
  - { source: a, dest: , replce: false }
  - { src: a }
  - "*.md"
  - a/
  - { source: a, dest: own, replace: no }
  - { source: dir, dest: d, deleteOrphaned: "false", exclude: [y, "*.txt"] }
repos: &repos |
  acme/api
  # acme/web
  acme/docs # soon
  https://example.com/acme/web
  acme/docs.wiki@next
group: { repos: *repos, files: *files, reviewers: [bo] }
`,
  });

  const { code, document } = await world.command(`apply ${PUSH} --yes`);

  const warnings = document.warnings.join("\n");
  for (
    const warning of [
      /sync.yml:1: "files" is neither/,
      /unknown key "replce" is ignored. Did you mean "replace"/,
      /sync.yml:14: unknown key "reviewers"/,
      /an entry without a source/,
      /\*.md does not exist.*not a pattern/,
      /a\/ does not exist/,
      /replace: "no" is read as false/,
      /deleteOrphaned: "false" is read as false/,
      /the action ignores a YAML list/,
      /"\*.txt" excludes nothing/,
      /the line "# acme\/web" is left out/,
      /the line "acme\/docs # soon" is left out/,
      /example.com\/acme\/web is not supported/,
      /@next is ignored for docs.wiki/,
    ]
  ) assert.match(warnings, warning);
  assert.deepEqual({ code, api: filesOf(world, "api"), web: filesOf(world, "web"), docs: filesOf(world, "docs") }, {
    ...{ code: 0, web: {}, docs: {} },
    api: { a: "a", own: "own", "d/stray": "", "d/x": "x" },
  });
});

Deno.test("an entry that the action cannot carry out is refused before anything is written", async () => {
  await using world = await reposWith({ api: {} });
  world.home.write({ secret: "s" });
  world.folder.write({ a: "a", t: '{% include "../home/secret" %}' });
  for (
    const [config, message] of [
      ["acme/api: [a, { source: a, dest: docs/ }]", /sync.yml:1: .*a is a file.*\n.*such as docs\/a/],
      ["acme/api: [a, { source: a, dest: ../a }]", /not a path within a repo/],
      ["acme/api: [a, { source: ../home/secret, dest: b }]", /leads out of/],
      ["acme/api: [a, { source: t, template: true }]", /sync.yml:1: t: .*leads out of/],
      ["acme/api: [{ source: a, template: true, config: { autoescape: false } }]", /config: .*a fork of the action/],
      ["organization: acme\ngroup: { repos: acme/api, files: [a] }", /Did you mean "groups"/],
    ] as const
  ) {
    world.folder.write({ [CONFIG]: config });
    const { code, stderr } = await world.command(`apply ${PUSH} --yes`);
    assert.match(stderr, message);
    assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  }
});

Deno.test("a template gets the action's values, search root and bytes, and its path is no template", async () => {
  await using world = await reposWith({ api: {} });
  world.folder.write({
    "t/{{ n }}":
      '\ufeff{{ n }}\r\n{% include ".github/part" %}|{% include "./beside" %}{% include "none" ignore missing %}',
    "t/beside": "beside",
    "t/nul": "\0{{ n[0] }}",
    ".github/part": "\ufeffpart\r\n",
    [CONFIG]: 'acme/api: [{ source: t, dest: ., template: { n: [1_000, 0b11, -0x10, 3.10, "1_0", no, 2024-1-5] } }]',
  });

  await world.converge(PUSH);

  assert.deepEqual(filesOf(world, "api"), {
    "{{ n }}": "\ufeff1000,3,-16,3.1,1_0,no,2024-1-5\r\n\ufeffpart\r\n|beside",
    beside: "beside",
    nul: "\x001000",
  });
});

Deno.test("a value that the action would escape is kept, with one warning for all repos", async () => {
  await using world = await reposWith({ api: {}, web: {} });
  world.folder.write({
    t: "{{ name }}",
    [CONFIG]: "group: { repos: [acme/api, acme/web], files: [{ source: t, template: { name: O'Neil } }] }",
  });

  const { document } = await world.command(`apply ${PUSH} --yes`);

  assert.equal(world.remote("web").file("t"), "O'Neil");
  assert.match(document.warnings.join("\n"), /^.github\/sync.yml:1: t: line 1: .*safe.*$/);
});

Deno.test("the branch and the title of a sync.yml come from its repo's name, and git takes the branch", async () => {
  const long = "b".repeat(240);
  await using world = await reposWith({ api: {} });
  await world.remote("api").commit({}, { branch: long });
  const clone = world.folder.at(".github").write({ a: "a", "sync.yml": `acme/api: [a]\nacme/api@${long}: [a]` });
  clone.git("init", "--quiet");
  clone.git("remote", "add", "origin", "git@github.com:acme/shared.lock.git");

  await world.converge(".github/sync.yml");

  const { pulls } = world.remote("api");
  assert.deepEqual(pulls.map(({ branch, title }) => [branch.replace(/[\da-f]{12}$/, "ID"), title]).sort(), [
    ["repo-sync/shared-lock/ID", "🔄 synced file(s) with acme/shared.lock"],
    ["repo-sync/shared-lock/default", "🔄 synced file(s) with acme/shared.lock"],
  ]);
});

Deno.test("a source that is read once for many entries still gives each its own exclusions and values", async () => {
  await using world = await reposWith({ api: {}, web: {}, docs: {} });
  world.folder.write({
    ...{ "d/a": "{{ n }}", "d/b": "b" },
    [CONFIG]: `acme/api: [{ source: d, exclude: b }]
acme/web: [{ source: d, template: { n: 1 } }]
acme/docs: [{ source: d, template: { n: 2 } }, { source: d, dest: e }]`,
  });

  await world.converge(PUSH);

  assert.deepEqual(["api", "web", "docs"].map((name) => filesOf(world, name)), [
    { "d/a": "{{ n }}" },
    { "d/a": "1", "d/b": "b" },
    { "d/a": "2", "d/b": "b", "e/a": "{{ n }}", "e/b": "b" },
  ]);
});
