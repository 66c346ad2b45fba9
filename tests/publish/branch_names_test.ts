import assert from "node:assert/strict";
import { branchNameProblem } from "../../src/config/branch_name.ts";
import { CampaignWorld, shell } from "../support/campaign.ts";
import { reposWith } from "../support/files.ts";

const ID = "ab".repeat(20);
const LONGEST = "x".repeat(244);
const EDIT = "edit --path a --find old -m Change";
const OLD = { files: { a: "old\n" } };
const FILES = [{ path: "a", content: "new" }];

Deno.test("a name that no branch can have is told why", () => {
  const reasons = {
    "": /empty/,
    "HEAD": /current commit/,
    "-a": /starts with "-"/,
    "a b": /space/,
    "a..b": /holds "\.\."/,
    "a@{1}": /holds "@\{"/,
    "a//b": /two in a row/,
    "a/.b": /starts with "\."/,
    "a.lock/b": /"\.lock"/,
    "a.": /ends with "\."/,
    "refs/heads/a": /"refs\/"/,
    [ID]: /commit's id/,
    ["F".repeat(64)]: /commit's id/,
    ["é".repeat(123)]: /246 bytes, and GitHub takes 244/,
  };
  for (const [name, reason] of Object.entries(reasons)) assert.match(branchNameProblem(name), reason);
  assert.deepEqual(["a/b.c", "é", "a@b", `${ID}0`, "a/refs/b", LONGEST].filter(branchNameProblem), []);
});

Deno.test("a flag with such a name is a usage error, before any request", async () => {
  await using world = await CampaignWorld.having({ api: OLD });
  for (
    const line of [
      "campaign init --name",
      `campaign ${EDIT} --replace new --branch`,
      `campaign ${EDIT} --replace new --push --base`,
      "campaign deps --branch",
      "campaign merge --branch",
      "inherit update --pr --branch",
      "apply --branch",
    ]
  ) {
    for (const name of [ID, `${LONGEST}x`]) {
      const { code, stderr } = await world.run([...line.split(" "), name]);
      assert.deepEqual({ code, requests: world.github.seen("api") }, { code: 2, requests: [] }, line);
      assert.match(stderr, /is invalid/);
    }
  }
});

Deno.test("a turbolift folder whose name is no branch's is refused", async () => {
  await using world = await CampaignWorld.having({ api: {} });
  const folder = world.folder.at("my change").write({ ".turbolift": "", "repos.txt": "acme/api" });

  const { stderr } = await world.run(["campaign", "clone"], {}, { cwd: folder.dir });

  assert.match(stderr, /"turbolift-my change" is not a branch name: it holds a space[^]*Rename the folder/);
  assert.equal(folder.has("work"), false);
});

Deno.test("a policy of any format that gives or makes such a name writes nothing", async () => {
  await using world = await reposWith({ api: {} });
  const infra = (name: string, spec: object) => ({
    apiVersion: "gh-infra/v1",
    kind: "FileSet",
    metadata: { owner: "acme", name },
    spec: { repositories: ["api"], files: FILES, via: "pull_request", ...spec },
  });
  const xfg = (path: string, more = {}) => ({
    id: "org",
    files: { [path]: { content: "new" } },
    repos: [{ git: world.github.urlOf("acme/api") }],
    ...more,
  });
  const native = (api: object) => ({ organization: "acme", repositories: { api } });
  const written = /p\.yml:\d+: .*is not a branch name: GitHub/;
  for (
    const [policy, reason] of [
      [native({ default_branch: ID }), written],
      [native({ files: FILES, delivery: { branch: ID } }), written],
      [native({ files: FILES, default_branch: "ghorgsync" }), /needs the branches ghorgsync and ghorgsync\/files/],
      [infra("base", { branch: ID }), written],
      [xfg("a", { prOptions: { branch: ID } }), written],
      [{ [`acme/api@${ID}`]: ["p.yml"] }, written],
    ]
  ) {
    world.folder.write({ "p.yml": JSON.stringify(policy) });
    const { code, stderr } = await world.command("apply --yes p.yml");
    assert.match(stderr, reason);
    assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  }

  world.folder.write({ "p.yml": JSON.stringify(infra("yarn.lock", {})) });
  await world.converge("p.yml --branch locks");
  await world.converge("p.yml --via push");
});

Deno.test("the sync.yml of the repo .github gets a branch that git takes", async () => {
  await using world = await reposWith({ api: {} });
  world.folder.write({ a: "new", ".github/sync.yml": "acme/api: [a]" });

  await world.converge(".github/sync.yml", { GITHUB_REPOSITORY: "acme/.github" });

  assert.equal(world.remote("api").pulls[0].branch, "repo-sync/github/default");
});

Deno.test("a pull request from a branch of the greatest length can be updated", async () => {
  await using world = await CampaignWorld.having({ api: OLD });

  await world.passes(`${EDIT} --replace one --branch ${LONGEST}`);
  assert.deepEqual(await world.passes(`${EDIT} --replace two --branch ${LONGEST}`), { api: "updated" });

  const api = world.remote("api");
  assert.deepEqual([api.file("a", LONGEST), api.refs("heads")], ["two\n", ["main", LONGEST]]);
});

Deno.test("a branch that is in the way is named, and nothing is written", async () => {
  await using world = await CampaignWorld.having({ above: OLD, below: OLD });
  await world.remote("above").commit({}, { branch: "fix" });
  await world.remote("below").commit({}, { branch: "fix/a/b/c" });
  world.listing(["acme/above", "acme/below"]).folder.write({ ".campaign": "version: 1\nbranch: fix/a\n" });

  for (
    const [line, rest] of [
      [`${EDIT} --replace new --branch fix/a --dry-run`],
      [`${EDIT} --replace new --branch fix/a`],
      ["run --branch fix/a -m Change", shell("touch b")],
      ["clone"],
    ]
  ) {
    const { code, said } = await world.campaign(line, rest);
    assert.match(said.above, /fix\/a cannot be made beside fix: [^]*rename or delete fix\./);
    assert.match(said.below, /fix\/a cannot be made beside fix\/a\/b\/c:/);
    assert.deepEqual({ code, writes: [...world.github.writes, ...world.pushes] }, { code: 1, writes: [] });
  }
  await world.passes("edit --path a --find absent --replace new -m Change --branch fix/a");
});

Deno.test("one that gets in the way later is named too", async () => {
  await using world = await CampaignWorld.cloned({ api: OLD });
  world.work("api").commit({ a: "new" });
  await world.remote("api").commit({}, { branch: "bump/late" });
  await world.passes(`${EDIT} --replace one --branch other`);
  await world.remote("api").commit({}, { branch: "other-ghorgsync-scratch/a" });

  assert.match((await world.campaign("create-prs")).said.api, /bump cannot be made beside bump\/late/);
  assert.match(
    (await world.campaign(`${EDIT} --replace two --branch other`)).said.api,
    /beside other-ghorgsync-scratch\/a/,
  );
});

Deno.test("a plan names the branch that is in the way of its files, or of a rename", async () => {
  await using world = await reposWith({ api: {}, web: {} });
  await world.remote("api").commit({}, { branch: "ghorgsync" });
  await world.remote("web").commit({}, { branch: "trunk/old" });
  world.policy({ repositories: { api: { files: FILES }, web: { default_branch: "trunk" } } });

  const { code, said } = await world.command("apply --yes");

  assert.match(said.api, /ghorgsync\/files cannot be made beside ghorgsync:/);
  assert.match(said.web, /default_branch: the branch trunk cannot be made beside trunk\/old/);
  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
});

Deno.test("a branch is not in the way of its own rename, and hides no other that is", async () => {
  await using world = await reposWith({ alone: {}, crowded: {} });
  for (const repo of world.github.repos) {
    repo.setTip("release/main", repo.tip());
    repo.setDefaultBranch("release/main");
  }
  await world.remote("crowded").commit({}, { branch: "release/x" });

  const { code, said } = await world.forAll({ default_branch: "release" }).command("apply --yes");

  assert.match(said.crowded, /default_branch: the branch release cannot be made beside release\/x/);
  assert.deepEqual({ code, writes: world.writes.length, renamed: world.remote("alone").defaultBranch }, {
    code: 1,
    writes: 1,
    renamed: "release",
  });
});

Deno.test("a migration makes no repo for a source with a name that GitHub would refuse", async () => {
  await using world = await reposWith({});
  (await world.github.addRepo("elsewhere", "tagged")).git("update-ref", `refs/tags/${ID}`, "main");
  await (await world.github.addRepo("elsewhere", "nested")).commit({}, { branch: "trunk/old" });
  const from = (name: string) => ({ source: world.github.urlOf(`elsewhere/${name}`), default_branch: "trunk" });
  world.policy({ repositories: { tagged: from("tagged"), nested: from("nested") } });

  const { failures } = await world.command("apply --yes");

  assert.match(failures.tagged, /has the tag abab\w+: GitHub refuses/);
  assert.match(failures.nested, /trunk cannot be made beside trunk\/old/);
  assert.deepEqual(world.writes, []);
});
