import assert from "node:assert/strict";
import { checksumOf } from "../../src/policy/undo/record.ts";
import { deliveryRecord } from "../../src/files/undo.ts";
import { BRANCH, BY_PUSH, reposWith } from "../support/files.ts";
import { ON_DEFAULT, type PolicyWorld, reviews } from "../support/policy.ts";

const sharing = (files: Record<string, string>) => ({
  files: Object.entries(files).map(([path, content]) => ({ path, content })),
});

const apply = (world: PolicyWorld, layer: object, rest = {}) =>
  world.forAll(layer, rest).sync("apply", "--yes", "--undo-file", "undo.json");

/** Takes back the last run, or the one in a file. */
async function undo(world: PolicyWorld, args = "") {
  const result = await world.command(`undo --yes ${args}`.trim());
  assert.equal(result.code, 0, JSON.stringify([result.said, result.failures]) + result.stderr);
  return result;
}

const treeOf = (repo, branch?: string) => repo.objects.commit(repo.tip(branch)).tree;
const states = (repo) => repo.pulls.map(({ state }) => state);

Deno.test("an undo of a push brings back the very tree, and can be undone itself", async () => {
  await using world = await reposWith({
    api: {
      ".gitattributes": "* text\n",
      "d/crlf": "stored\r\nso\r\n",
      "d/odd\tname": new Uint8Array([0, 255]),
      "d/link": { link: "crlf" },
      "d/program": { executable: "#!/bin/sh\n" },
      run: "same",
    },
  });
  const api = world.remote("api");
  const before = treeOf(api);
  world.folder.write({ "d/crlf": "new\n", "d/deep/added": "" });
  const files = [{ path: "d", source: "./d/", reconcile: "authoritative" }, {
    path: "run",
    content: "same",
    executable: true,
  }];
  await apply(world, { files }, { delivery: { via: "push", message: "Share\n\nSigned-off-by: x" } });
  const after = treeOf(api);

  await undo(world);
  assert.equal(treeOf(api), before);
  await undo(world);

  assert.deepEqual({ tree: treeOf(api), log: api.log().slice(0, 2) }, {
    tree: after,
    log: ['Reapply "Share"', 'Revert "Share"'],
  });
  assert.doesNotMatch(world.folder.read("undo.json"), /stored|#!/);
});

Deno.test("an undo names the files that it leaves, and a second one writes nothing", async () => {
  await using world = await reposWith({ api: { edited: "0", plain: "0", lost: "old and lost" } });
  const api = world.remote("api");
  await apply(world, sharing({ edited: "1", plain: "1", lost: "1", added: "1" }), BY_PUSH);
  await api.commit({ edited: "mine" });
  const lost = api.objects.write("blob", "old and lost");
  const [header, line] = world.folder.read("undo.json").replace(lost, "f".repeat(40)).split("\n", 2).map((text) =>
    JSON.parse(text)
  );
  world.folder.write({
    "undo.json": `${JSON.stringify(header)}\n${JSON.stringify({ ...line, sum: checksumOf(line.writes) })}\n`,
  });

  const { said } = await undo(world, "undo.json --no-delete");
  assert.deepEqual(api.files(), { "README.md": "", edited: "mine", plain: "0", lost: "1", added: "1" });
  assert.match(
    said.api,
    /changed after the apply: edited\n.*no longer in the history: lost\n.*--no-delete is given: added/,
  );

  await undo(world, "undo.json --no-delete");
  assert.deepEqual(world.writes, []);
});

Deno.test("an undo closes our open pull request, and reverts by pull request what was merged", async () => {
  const methods = ["merge", "squash", "rebase"];
  const names = [...methods, "reworded", "open", "closed", "copied", "joined"];
  await using world = await reposWith(Object.fromEntries(names.map((name) => [name, { a: "0" }])));
  await apply(world, sharing({ a: "1" }), { delivery: { labels: ["sync"] } });
  const pullOf = (name: string) => world.remote(name).pulls[0];
  for (const method of methods) pullOf(method).merge(method);
  Object.assign(pullOf("reworded"), { body: "Mine" }).merge("squash");
  for (const name of ["closed", "copied"]) pullOf(name).end("CLOSED");
  await world.remote("copied").commit({ a: "1" });
  await pullOf("joined").push({ fix: "" });

  const { said } = await undo(world);

  assert.deepEqual(["open", "closed", "copied", "joined"].map((name) => states(world.remote(name))), [
    ["CLOSED"],
    ["CLOSED"],
    ["CLOSED"],
    ["OPEN"],
  ]);
  assert.deepEqual(Object.keys(said).sort(), ["copied", "joined"]);
  assert.match(said.copied, /our pull request did not bring it: a/);
  assert.match(said.joined, /#\d+ is left open, since a person has committed to it/);
  for (const name of [...methods, "reworded"]) {
    const { title, labels, head } = world.remote(name).pulls[1];
    assert.deepEqual({
      title,
      labels: [...labels],
      proposed: world.remote(name).file("a", head),
      onBase: world.remote(name).file("a"),
    }, {
      title: 'Revert "chore: sync a"',
      labels: ["sync"],
      proposed: "0",
      onBase: "1",
    });
  }
  await undo(world, "undo.json");
  assert.deepEqual(world.writes, []);
});

Deno.test("the undo of an undo proposes again what that closed, and closes its revert", async () => {
  await using world = await reposWith({ open: {}, merged: {} });
  const [open, merged] = [world.remote("open"), world.remote("merged")];
  await apply(world, { ...sharing({ "d/a": "1" }), default_branch: "trunk" }, {
    delivery: { title: "Share", body: "Why" },
  });
  merged.pulls[0].merge("squash");

  await undo(world);
  await undo(world);

  assert.deepEqual([states(open), states(merged)], [["CLOSED", "OPEN"], ["MERGED", "CLOSED"]]);
  const [first, again] = open.pulls;
  assert.deepEqual([again.title, again.files, first.body.startsWith(again.body)], ["Share", ["d/a"], true]);
});

Deno.test("the next apply leaves a revert open", async () => {
  await using world = await reposWith({ api: {} });
  await apply(world, sharing({ a: "1" }));
  world.remote("api").pulls[0].merge("squash");
  await undo(world);

  await world.forAll({ files: [] }).converge();

  assert.deepEqual(states(world.remote("api")), ["MERGED", "OPEN"]);
});

Deno.test("a pull request that a later apply changed is put back by that apply's undo alone", async () => {
  await using world = await reposWith({ api: {} });
  const api = world.remote("api");
  await apply(world, sharing({ a: "1" }));
  await world.forAll(sharing({ a: "2", b: "2" })).sync("apply", "--yes", "--undo-file", "later.json");

  assert.match((await undo(world, "undo.json")).said.api, /left open, since it does not propose what this apply did/);
  await undo(world, "later.json --via push");
  assert.deepEqual([states(api), api.pulls[0].title, api.files(BRANCH), api.file("a")], [
    ["OPEN"],
    "chore: sync a",
    { "README.md": "", a: "1" },
    undefined,
  ]);
  await undo(world, "later.json");
  assert.deepEqual(world.writes, []);
  await undo(world, "undo.json");
  assert.deepEqual(states(api), ["CLOSED"]);
});

Deno.test("a pull request that another apply changes while the undo asks is left open", async () => {
  await using world = await reposWith({ api: {} });
  await apply(world, sharing({ a: "1" }));
  const meanwhile = () => world.forAll(sharing({ a: "2" })).sync("apply", "--yes").then(() => "y");

  const { code, stdout } = await world.run(["undo"], {}, { answers: [meanwhile] });

  assert.deepEqual({ code, pulls: states(world.remote("api")) }, { code: 1, pulls: ["OPEN"] });
  assert.match(stdout, /has just changed/);
});

Deno.test("an apply that stopped between an empty repo's two commits is undone", async () => {
  await using world = await reposWith({});
  const api = await world.github.addRepo("acme", "api", { files: null });
  world.github.inject("api", /graphql/, () => api.isEmpty ? undefined : Response.json({}, { status: 403 }));
  await world.forAll(sharing({ a: "1", b: "1" })).run(["apply", "--yes"]);
  assert.deepEqual(api.files(), { a: "1" });
  world.github.faults = [];

  const { said } = await undo(world);

  assert.deepEqual({ files: api.files(), said }, { files: {}, said: {} });
});

Deno.test("a pull request that the apply closed is proposed again, unless its files have changed", async () => {
  await using world = await reposWith({ api: {}, moved: {} });
  await world.forAll(sharing({ a: "1" })).sync("apply", "--yes");
  await apply(world, { files: [] });
  await world.remote("moved").commit({ a: "mine" });

  const { said } = await undo(world);

  assert.deepEqual([states(world.remote("api")), states(world.remote("moved"))], [["CLOSED", "OPEN"], ["CLOSED"]]);
  assert.match(said.moved, /not proposed again as in #\d+, since changed on main: a/);
});

Deno.test("files are reverted on the branch that got them, whatever the same apply did to it", async () => {
  await using world = await reposWith({ renamed: {}, switched: {}, based: {}, guarded: {} });
  await world.github.addRepo("acme", "empty", { files: null });
  for (const name of ["switched", "based"]) await world.remote(name).commit({}, { branch: "next" });
  const repositories = {
    renamed: { default_branch: "trunk" },
    switched: { default_branch: "next" },
    based: { delivery: { base: "next" } },
    guarded: { rulesets: ["reviews"] },
    empty: { delivery: { via: "pull_request" } },
  };
  const rulesets = { reviews: { conditions: ON_DEFAULT, rules: [reviews(1)] } };
  await apply(world, sharing({ a: "1", b: "1" }), { ...BY_PUSH, repositories, rulesets });

  await undo(world, "--allow-weakening");

  for (const repo of world.github.repos) {
    const left = repo.refs("heads").flatMap((branch) => Object.keys(repo.files(branch)));
    assert.deepEqual([repo.name, repo.defaultBranch, left.filter((path) => path !== "README.md")], [
      repo.name,
      "main",
      [],
    ]);
  }
});

Deno.test("a wiki's pages are reverted beside the repo's files", async () => {
  await using world = await reposWith({ api: {} });
  const wiki = await world.github.addWiki(world.remote("api"), { "Home.md": "0", "Edited.md": "0" });
  const { files: pages } = sharing({ "Home.md": "1", "Edited.md": "1", "New.md": "1" });
  await apply(world, { ...sharing({ a: "1" }), wiki: pages });
  await wiki.commit({ "Edited.md": "mine" });

  const { said } = await undo(world);

  assert.deepEqual([wiki.files(), states(world.remote("api"))], [{ "Home.md": "0", "Edited.md": "mine" }, ["CLOSED"]]);
  assert.match(said.api, /in the wiki, not restored.*: Edited\.md/);
});

Deno.test("the reads of an undo are shared between repos", async () => {
  const readsFor = async (count: number) => {
    await using world = await reposWith(
      Object.fromEntries(Array.from({ length: count }, (_, n) => [`r${n}`, { a: `${n}` }])),
    );
    await apply(world, sharing({ a: "new" }));
    world.github.repos.forEach(({ pulls }, index) => index % 2 && pulls[0].merge("squash"));
    await world.command("undo --dry-run");
    return world.github.requests.length;
  };

  assert.equal(await readsFor(8), await readsFor(2));
});

Deno.test("a record is refused if it names what no delivery could", () => {
  const delivery = { via: "push", branch: BRANCH, message: "Share" };
  const after = { mode: "100644", oid: "a".repeat(40) };
  const isValid = (more: object) =>
    deliveryRecord.safeParse({ id: "", action: "push", delivery, edits: [], ...more }).success;
  const paths = ["../a", "/a", "a//b", "a/./b", ".git/config", "a/.GIT/b", "a\\..\\b", "a\0", ""];

  assert.ok(isValid({ edits: [{ path: "c:/tab\t", after }] }));
  assert.deepEqual(
    [
      ...paths.map((path) => ({ edits: [{ path, after }] })),
      { edits: [{ path: "a", after: { ...after, mode: "160000" } }] },
      { edits: [{ path: "a", after: { ...after, oid: "HEAD" } }] },
      { delivery: { ...delivery, branch: "a..b" } },
      { base: { name: "--all", isDefault: true } },
    ].filter(isValid),
    [],
  );
});
