import assert from "node:assert/strict";
import { PolicyWorld, ruleset } from "../support/policy.ts";
import { ORG } from "../support/world.ts";

Deno.test("a missing repo is created: private, with a clean first branch, and all that is declared", async () => {
  await using world = await PolicyWorld.having({});
  world.policy({
    repositories: {
      fresh: {
        description: "New",
        default_branch: "trunk",
        labels: [{ name: "bug", color: "ff0000" }],
        reconcile: { labels: "authoritative" },
        rulesets: [ruleset("main")],
      },
      open: { visibility: "public", license_template: "mit", has_issues: true },
    },
  });

  assert.match(await world.sync("plan"), /repo fresh\n {2}\+ create: private\n/);
  await world.converge("--repo fresh --repo open");

  const [fresh, open] = [world.remote("fresh"), world.remote("open")];
  assert.deepEqual([
    fresh.visibility,
    fresh.defaultBranch,
    fresh.git("ls-tree", "trunk"),
    fresh.labels.map(({ color }) => color),
    fresh.rulesets.length,
  ], ["private", "trunk", "", ["ff0000"], 1]);
  assert.partialDeepStrictEqual(fresh.settings, {
    description: "New",
    has_issues: false,
    has_wiki: false,
    vulnerability_alerts: true,
  });
  assert.deepEqual([open.visibility, open.git("ls-tree", "--name-only", "main"), open.settings.has_issues], [
    "public",
    "LICENSE",
    true,
  ]);
});

Deno.test("a fork is waited for, and keeps its upstream's branches", async () => {
  await using world = await PolicyWorld.having({});
  const tool = await world.github.addRepo("opensource", "tool", { defaultBranch: "master" });
  world.policy({
    defaults: { default_branch: "main" },
    repositories: { ours: { upstream: world.github.urlOf("opensource/tool"), description: "Ours" } },
  });

  await world.converge();

  const ours = world.remote("ours");
  assert.deepEqual([ours.fork, ours.tip("master"), ours.defaultBranch, ours.settings.description], [
    true,
    tool.tip(),
    "master",
    "Ours",
  ]);
  const { failures } = await world.policy({ repositories: { far: { upstream: "https://forge.example/a/b.git" } } })
    .command("apply --yes");
  assert.match(failures.far, /on another host/);
});

Deno.test("a migration brings every branch and tag and nothing else, and one that was cut short is finished", async () => {
  await using world = await PolicyWorld.having({});
  const legacy = await world.github.addRepo("elsewhere", "legacy", { defaultBranch: "master" });
  await legacy.commit({ b: "b" }, { branch: "a-feature" });
  legacy.git("tag", "v1.0", "master");
  legacy.git("update-ref", "refs/pull/1/head", "a-feature");
  world.policy({
    repositories: {
      app: { source: world.github.urlOf("elsewhere/legacy"), default_branch: "main" },
      lost: { source: world.github.urlOf("elsewhere/nothing") },
    },
  });
  world.github.inject("git", /receive-pack/, () => new Response("no", { status: 400 }), 1);

  const { failures } = await world.command("apply --yes");
  assert.deepEqual([Object.keys(failures), world.github.find(ORG, "lost"), world.remote("app").git("for-each-ref")], [
    ["app", "lost"],
    undefined,
    "",
  ]);
  await world.converge("--repo app");

  const app = world.remote("app");
  assert.deepEqual(app.git("for-each-ref", "--format=%(refname)").split("\n"), [
    "refs/heads/a-feature",
    "refs/heads/main",
    "refs/tags/v1.0",
  ]);
  assert.deepEqual([app.tip("main"), app.defaultBranch, app.visibility, world.folder.at(".ghorgsync.d/tmp").names()], [
    legacy.tip(),
    "main",
    "private",
    [],
  ]);
});

Deno.test("a repo that was renamed is reported and left alone; one that may be hidden is not created", async () => {
  await using world = await PolicyWorld.having({
    api: { labels: [{ name: "own", color: "ededed" }] },
    secret: { visibility: "private" },
  });
  world.github.move(world.remote("api"), ORG, "core");
  world.forAll({ labels: [], reconcile: { labels: "authoritative" } }, {
    repositories: { api: { labels: [{ name: "own" }] }, secret: {} },
  });
  const GITHUB_TOKEN = world.github.issueToken({ user: "octocat", owners: [ORG], scopes: ["public_repo"] });

  const { code, said } = await world.command("apply --yes", { GITHUB_TOKEN });

  assert.deepEqual([code, world.writes], [1, []]);
  assert.match(said.api, /it is now acme\/core/);
  assert.match(said.secret, /^unknown repository: .*may exist/);
});

Deno.test("a personal account works, even where the file calls it an organization", async () => {
  await using world = await PolicyWorld.having({});
  await world.github.addRepo("octocat", "dots", { files: null });
  world.policy({
    organization: "octocat",
    repositories: {
      dots: { has_wiki: false, collaborators: {}, reconcile: { collaborators: "authoritative" } },
      notes: {},
    },
  });

  await world.converge();

  assert.deepEqual(
    world.github.repos.map(({ fullName, visibility, settings }) => [fullName, visibility, settings.has_wiki]),
    [["octocat/dots", "public", false], ["octocat/notes", "private", false]],
  );
});

Deno.test("a migration starts none of its workflows, and makes no repo that it could not fill", async () => {
  await using world = await PolicyWorld.having({});
  await world.github.addRepo("elsewhere", "legacy", { files: { ".github/workflows/deploy.yml": "on: push\n" } });
  world.policy({ repositories: { app: { source: world.github.urlOf("elsewhere/legacy") } } });
  const wasOn = [];
  world.github.inject("git", /\/git-receive-pack$/, () => void wasOn.push(world.remote("app").actions.enabled));

  assert.match((await world.command("apply --yes")).failures.app, /"workflow" scope/);
  assert.equal(world.github.find(ORG, "app"), undefined);
  world.github.grantOf(world.token).scopes.push("workflow");
  world.github.inject("git", /service=git-receive-pack/, () => new Response("no", { status: 400 }), 1);
  assert.deepEqual([(await world.command("apply --yes")).code, world.remote("app").actions.enabled], [1, true]);
  await world.sync("apply", "--yes");

  assert.deepEqual([wasOn, world.remote("app").actions.enabled], [[false], true]);
});
