import assert from "node:assert/strict";
import { BRANCH, BY_PUSH, reposWith } from "../support/files.ts";

const sharing = (files: Record<string, string>, more = {}) => ({
  files: Object.entries(files).map(([path, content]) => ({ path, content })),
  ...more,
});

Deno.test("one signed commit, one branch and one pull request, updated in place", async () => {
  await using world = await reposWith({ api: {} });
  const api = world.remote("api");
  const delivery = { labels: ["sync"], reviewers: ["ann", "acme/platform"], assignees: ["bob"], draft: true };
  await world.forAll(sharing({ a: "1" }, { delivery })).converge();
  const [pull] = api.pulls;
  assert.deepEqual([[...pull.labels, ...pull.reviewers, ...pull.assignees], pull.isDraft], [[
    "sync",
    "ann",
    "acme/platform",
    "bob",
  ], true]);

  await api.commit({ elsewhere: "" });
  assert.deepEqual(await world.converge(), []);
  pull.body += "\nMy remark";
  await world.forAll(sharing({ b: "2" })).converge();

  assert.deepEqual([api.pulls.length, pull.state, pull.title, pull.files, pull.history.commits.length], [
    1,
    "OPEN",
    "chore: sync b",
    ["b"],
    1,
  ]);
  assert.match(pull.body, /Created `b`[^]*My remark$/);
  assert.deepEqual([api.refs("heads"), api.signed.has(pull.head)], [[BRANCH, "main"], true]);
});

Deno.test("a person's commits survive, and a closed pull request stays closed until there is news", async () => {
  await using world = await reposWith({ beside: {}, within: {}, closed: {}, merged: {}, taken: {} });
  await world.remote("taken").commit({ theirs: "" }, { branch: BRANCH });
  await world.forAll(sharing({ a: "1" })).command("apply --yes");
  const pullOf = (name: string) => world.remote(name).pulls[0];
  const fix = await pullOf("beside").push({ fix: "" });
  const own = await pullOf("within").push({ a: "mine" });
  pullOf("closed").end("CLOSED");
  pullOf("merged").merge("squash");

  const again = await world.command("apply --yes");
  assert.deepEqual([again.changes, world.writes], [{}, []]);
  assert.match(again.said.closed, /was closed/);
  const { code, said } = await world.forAll(sharing({ a: "2" })).command("apply --yes");

  assert.equal(code, 1);
  assert.deepEqual([pullOf("beside").history.commits[1].oid, world.remote("beside").file("a", BRANCH)], [fix, "2"]);
  assert.deepEqual([pullOf("within").head, world.remote("taken").files(BRANCH)], [own, {
    "README.md": "",
    theirs: "",
  }]);
  assert.match(said.within, /someone has changed a on it/);
  assert.match(said.taken, /commits that are not ours/);
  for (const name of ["closed", "merged"]) assert.deepEqual(world.remote(name).pulls[1].files, ["a"]);
});

Deno.test("layers that cancel out make no commit and no pull request", async () => {
  await using world = await reposWith({ api: { a: "own" } });
  world.forAll(sharing({ a: "shared" }), { repositories: { api: sharing({ a: "own" }) } });

  assert.deepEqual(await world.converge(), []);
});

Deno.test("empty, new, archived and protected repos, and a token that may not change workflows", async () => {
  await using world = await reposWith({ old: {}, locked: {} });
  await world.github.addRepo("acme", "empty", { files: null });
  world.remote("old").archived = true;
  world.remote("locked").lockedBranches = ["main"];
  const files = { a: "1", ".github/workflows/ci.yml": "2" };
  world.policy({ defaults: sharing(files), repositories: { empty: {}, old: {}, locked: BY_PUSH, fresh: BY_PUSH } });

  const { code, said, failures } = await world.command("apply --yes");

  assert.deepEqual([code, world.remote("empty").files(), world.remote("fresh").files()], [1, files, files]);
  assert.deepEqual([Object.keys(failures), world.remote("old").log().length], [["locked"], 1]);
  assert.match(failures.locked, /main is protected. Deliver by pull request/);
  assert.match(said.old, /archived/);

  world.policy({ repositories: { locked: sharing(files) } });
  const as = (grant) => ({ GITHUB_TOKEN: world.github.issueToken({ user: "octocat", owners: ["acme"], ...grant }) });
  assert.match((await world.command("plan", as({ scopes: ["repo"] }))).said.locked, /needs the "workflow" scope/);
  assert.match(
    (await world.command("apply --yes", as({ permissions: { contents: "write", pull_requests: "write" } }))).failures
      .locked,
    /Workflows: write/,
  );
});

Deno.test("a push that comes in between is built upon, unless it touches the file", async () => {
  await using world = await reposWith({ api: {}, web: {} });
  const late = { "acme/api": { other: "" }, "acme/web": { a: "theirs" } };
  world.github.inject("api", /graphql/, async ({ body }) => {
    const name = body.variables?.input?.branch?.repositoryNameWithOwner;
    if (late[name]) await world.remote(name.slice(5)).commit(late[name]);
    delete late[name];
  });

  const { failures } = await world.forAll(sharing({ a: "1" }, BY_PUSH)).command("apply --yes");

  assert.deepEqual([Object.keys(failures), world.remote("web").file("a")], [["web"], "theirs"]);
  assert.deepEqual(world.remote("api").files(), { "README.md": "", a: "1", other: "" });
});

Deno.test("a saved plan carries its files, and is refused where they have changed", async () => {
  await using world = await reposWith({ api: { a: "0" }, web: { a: "0" } });
  await world.forAll(sharing({ a: "1" }, BY_PUSH)).sync("plan", "--out", "saved.json");
  world.folder.remove("policy.yml");
  await world.remote("web").commit({ a: "theirs" });

  const { document } = await world.command("apply saved.json --yes");

  assert.deepEqual(document.results.map(({ status }) => status), ["applied", "refused"]);
  assert.deepEqual([world.remote("api").file("a"), world.remote("web").file("a")], ["1", "theirs"]);
});

Deno.test("a branch that people have amended, built on or aimed elsewhere is left alone, and a leftover is told", async () => {
  const armed = { allowsAutoMerge: true, protection: { by: "ruleset", approvals: 1 } };
  await using world = await reposWith({ amended: {}, built: {}, closed: {}, moved: {}, done: {}, armed: {}, ours: {} });
  Object.assign(world.remote("armed"), armed);
  world.remote("ours").allowsAutoMerge = true;
  await world.forAll(sharing({ a: "1", b: "1" }, { delivery: { auto_merge: true } })).converge();
  const pullOf = (name: string) => world.remote(name).pulls[0];
  await pullOf("amended").push({ a: "1", b: "1", mine: "" }, {
    from: world.remote("amended").tip(),
    message: pullOf("amended").history.commits[0].message,
  });
  for (const name of ["built", "closed"]) await pullOf(name).push({ mine: "" });
  pullOf("closed").end("CLOSED");
  await world.remote("moved").commit({}, { branch: pullOf("moved").base = "develop" });
  for (const name of ["done", "armed"]) await pullOf(name).push({ mine: "" });
  for (const name of ["done", "armed"]) await world.remote(name).commit({ a: "2" });

  const { changes, said } = await world.forAll(sharing({ a: "2" })).command("plan");

  assert.deepEqual(Object.keys(changes), ["ours"]);
  const expected = {
    amended: /built on our change to b/,
    built: /built on our change to b/,
    closed: /is closed, and it holds commits that are not ours/,
    moved: /its pull request is for develop/,
    done: /^no file is to change, but .* is still open/,
    armed: /will merge by itself/,
    ours: /will no longer change b/,
  };
  for (const [name, pattern] of Object.entries(expected)) assert.match(said[name], pattern);
});

Deno.test("a title that is taken from a long message is cut to what GitHub takes", async () => {
  await using world = await reposWith({ api: {} });
  const message = "m".repeat(300);

  await world.forAll({ files: [{ path: "a", content: "a" }], delivery: { message } }).converge();

  assert.equal(world.remote("api").pulls[0].title, message.slice(0, 256));
});
