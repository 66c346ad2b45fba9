// What version 0.1 left behind: saved plans, and pull requests on branches whose generated names have changed.
import assert from "node:assert/strict";
import { reposWith } from "../support/files.ts";
import type { PolicyWorld } from "../support/policy.ts";

const xfg = (world: PolicyWorld, path: string, content: string) => ({
  ...{ id: "org", files: { [path]: { content } }, prOptions: { merge: "manual" } },
  repos: [{ git: world.github.urlOf("acme/api") }],
});

/** Each config gives one file this content. */
const RENAMED: Array<[path: string, former: string, now: string, (world: PolicyWorld, content: string) => object]> = [
  [".gitignore", "chore/sync-config", "chore/sync-", (world, content) => xfg(world, ".gitignore", content)],
  ["a", "repo-sync/work/default", "repo-sync/centre/default", (world, content) => {
    world.folder.write({ a: content, ".git/config": '[remote "origin"]\nurl = git@github.com:acme/centre.git\n' });
    return { "acme/api": ["a"] };
  }],
  ["a", "gh-infra/sync-acme-ci/base", "gh-infra/sync-acme-ci-base", (_, content) => ({
    ...{ apiVersion: "gh-infra/v1", kind: "FileSet", metadata: { owner: "acme", name: "ci/base" } },
    spec: { repositories: ["api"], files: [{ path: "a", content }], via: "pull_request" },
  })],
];

function applying(world: PolicyWorld, config: object, flags = "") {
  world.folder.write({ "p.yml": JSON.stringify(config) });
  return world.converge(`p.yml ${flags}`);
}

const pullsOf = (world: PolicyWorld) => world.remote("api").pulls.map(({ branch, state }) => `${branch} ${state}`);

Deno.test("a pull request under a branch's former name is carried on until it is merged", async () => {
  for (const [path, former, now, config] of RENAMED) {
    await using world = await reposWith({ api: {} });
    await applying(world, config(world, "1\n"), `--branch ${former}`);

    world.folder.write({ "p.yml": JSON.stringify(config(world, "2\n")) });
    await world.command("plan p.yml --out saved.json");
    await world.command("apply saved.json --yes");
    assert.equal(world.remote("api").file(path, former), "2\n");
    world.remote("api").pulls[0].end("MERGED");
    await applying(world, config(world, "3\n"));

    assert.deepEqual(pullsOf(world), [`${former} MERGED`, `${now} OPEN`]);
  }
});

Deno.test("one that a person has closed stays declined, unless another branch is named", async () => {
  await using world = await reposWith({ api: {} });
  const config = xfg(world, ".gitignore", "1");
  await applying(world, config, "--branch chore/sync-config");
  world.remote("api").pulls[0].end("CLOSED");

  assert.deepEqual(await applying(world, config), []);
  await applying(world, config, "--branch other");

  assert.deepEqual(pullsOf(world), ["chore/sync-config CLOSED", "other OPEN"]);
});

Deno.test("one is closed once its files go by push", async () => {
  await using world = await reposWith({ api: {} });
  await applying(world, xfg(world, ".gitignore", "1"), "--branch chore/sync-config");

  await applying(world, xfg(world, ".gitignore", "2"), "--via push");

  assert.deepEqual(pullsOf(world), ["chore/sync-config CLOSED"]);
});

Deno.test("one for other files is named, and left alone", async () => {
  await using world = await reposWith({ api: {} });
  await applying(world, xfg(world, "other", "1"), "--branch chore/sync-config");

  await applying(world, xfg(world, ".gitignore", "1"));

  assert.match((await world.command("plan p.yml")).said.api, /from chore\/sync-config, .* is still open/);
  assert.deepEqual(world.remote("api").pulls.map(({ files }) => files), [["other"], [".gitignore"]]);
});

Deno.test("a plan of files that version 0.1 saved is applied", async () => {
  await using world = await reposWith({ api: { "d/stray": "", "d/own": "own", "docs/a": "own" }, web: {}, app: {} });
  // Written by `plan --out` at commit 695bb80, from a sync.yml, an xfg config and a policy. Only the host is filled in.
  const saved = Deno.readTextFileSync(new URL("released_plan.json", import.meta.url));
  world.folder.write({ "saved.json": saved.replace("HOST", world.github.apiUrl) });

  const { code } = await world.command("apply saved.json --yes");

  assert.equal(code, 0);
  assert.deepEqual(world.remote("api").files("repo-sync/work/default"), {
    ...{ "README.md": "", "d/a": "a\n", "d/own": "own", "docs/a": "own", NAME: "API\n" },
  });
  assert.deepEqual(Object.keys(world.remote("web").files()), [".xfg.json", "README.md", "run.sh"]);
  assert.equal(world.remote("web").mode("run.sh"), "100755");
  assert.deepEqual(JSON.parse(world.remote("app").file("a.json")), { a: 1 });
});
