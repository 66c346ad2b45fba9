import assert from "node:assert/strict";
import { TEST_MERGE } from "../sandbox/hosted_pull.ts";
import { dependabot, PullWorld, renovate } from "../support/pulls.ts";
import { HAS_TERMINAL, runOnTerminal } from "../support/terminal.ts";

const lodash = (rest = {}) => dependabot("lodash", "4.17.20", "4.17.21", rest);
const needsReview = { repo: { protection: { by: "classic", approvals: 1 } } };

Deno.test("--like merges the same update elsewhere and then the source, approving only where that is needed", async () => {
  await using world = await PullWorld.having({
    "a-source": lodash(),
    "needs-review": lodash(needsReview),
    "needs-review-fails": lodash({ ...needsReview, checks: [{ name: "test", result: "FAILURE" }] }),
    subfolder: dependabot("lodash", "4.17.15", "4.17.21", { files: { "web/package.json": "x", "web/yarn.lock": "x" } }),
    "other-target": dependabot("lodash", "4.17.20", "5.0.0"),
    "major-to-same": dependabot("lodash", "3.10.1", "4.17.21"),
    "other-package": dependabot("axios", "4.17.20", "4.17.21"),
    "other-ecosystem": lodash({ files: { "requirements.txt": "x" } }),
    impostor: lodash({ author: "dependabot" }),
    tampered: lodash(),
  });
  await world.pull("tampered").push({ "package.json": "evil" }, { author: "mona" });

  const { code, stdout } = await world.run([
    "pr",
    "merge",
    "--like",
    `${world.url("a-source")}/files/diff`,
    "--yes",
    "--verbose",
  ]);

  assert.deepEqual([code, world.inState("MERGED")], [0, ["a-source#1", "needs-review#1", "subfolder#1"]]);
  assert.deepEqual(
    world.github.writes.filter(({ path }) => path.endsWith("reviews")).map(({ path, body }) => [path, body.commit_id]),
    [
      ["/repos/acme/needs-review/pulls/1/reviews", world.pull("needs-review").head],
    ],
  );
  assert.match(stdout, /subfolder#1 +0\.83 +same update \(lodash 4.17.15 to 4.17.21\), files 0\.33, same author/);
  assert.match(stdout, /Not the same:[^]*other-target#1 +0\.00 +it updates lodash 4.17.20 to 5.0.0/);
});

Deno.test("no threshold makes unrelated Renovate updates alike, and a merged source still serves", async () => {
  await using world = await PullWorld.having({
    api: renovate("eslint", "8.1.0", "8.2.0"),
    docs: renovate("vite", "8.1.0", "8.2.0"),
    web: renovate("eslint", "8.0.0", "8.2.0"),
  });
  world.pull("api").merge("merge");

  const { actions, matches } = await world.pr(`close --like ${world.url("api")} --threshold 0 --yes`);

  assert.deepEqual([actions, matches.web.score, world.inState("OPEN")], [{ web: "closed" }, 1, ["docs#1"]]);
});

Deno.test("a person's change matches only their own, under --threshold and --override", async () => {
  const typo = (rest = {}) => ({ author: "octocat", title: "Fix typo", files: { "README.md": "fixed\n" }, ...rest });
  await using world = await PullWorld.having({
    api: typo(),
    docs: typo({ title: "Fix a typo or two" }),
    own: typo(needsReview),
    theirs: typo({ author: "mona" }),
    unrelated: typo({ title: "Add a feature", files: { "feature.ts": "x" } }),
  });
  const like = `merge --like ${world.url("api")} --yes`;

  assert.deepEqual([(await world.pr(`${like} --override 0123456789abcdef`)).code, world.github.writes], [1, []]);
  assert.deepEqual(Object.keys((await world.pr(`${like} --threshold 0.95 --dry-run`)).actions), ["api", "own"]);
  const { actions, reasons } = await world.pr(`${like} --override 9a272b12fdaea535 --exclude api`);

  assert.deepEqual(actions, { docs: "merged", own: "skip: review required" });
  assert.match(reasons.own, /cannot approve your own/);
});

Deno.test("another bot's update matches only the same package and version, and each match shows its title", async () => {
  const steward = (name, from, to) => ({
    author: "scala-steward",
    title: `Update ${name} to ${to}`,
    body: `Updates [org.example:${name}](https://example.com) from \`${from}\` to \`${to}\`\n\nlabels: commit-count:1`,
    files: { "build.sbt": `${name} ${to}\n` },
  });
  await using world = await PullWorld.having({
    api: steward("cats-core", "2.9.0", "2.9.1"),
    same: { ...steward("cats-core", "2.8.0", "2.9.1"), title: "Update cats-core to 2.9.1 in main" },
    "major-to-same": steward("cats-core", "1.6.0", "2.9.1"),
    "other-version": steward("cats-core", "2.9.0", "3.0.0"),
    "other-package": steward("zio", "2.0.0", "2.1.0"),
  });

  const { code, stdout } = await world.run(["pr", "merge", "--like", world.url("api"), "--threshold", "0", "--yes"]);

  assert.deepEqual({ code, merged: world.inState("MERGED") }, { code: 0, merged: ["api#1", "same#1"] });
  assert.match(stdout, /same#1 +0\.9\d .*same author +Update cats-core to 2\.9\.1 in main\n/);
});

Deno.test("under equal titles, the bodies tell a person's updates apart", async () => {
  const deps = (body) => ({ author: "octocat", title: "Update dependencies", body, files: { "package.json": body } });
  await using world = await PullWorld.having({
    api: deps("Moves lodash to 4.17.21."),
    same: deps("Moves lodash to 4.17.21."),
    "other-version": deps("Moves lodash to 5.0.0."),
    "other-package": deps("Moves axios to 4.17.21."),
  });

  await world.pr(`close --like ${world.url("api")} --yes`);

  assert.deepEqual(world.inState("CLOSED"), ["api#1", "same#1"]);
});

Deno.test("a refused approval stops only what still needs one, and --fix updates first", async () => {
  await using world = await PullWorld.having({
    api: lodash(),
    "approved-meanwhile": lodash(needsReview),
    refused: lodash(needsReview),
    stale: lodash({ behind: true }),
  });
  const [meanwhile, stale] = [world.pull("approved-meanwhile"), world.pull("stale")];
  world.github.inject("api", /reviews$/, ({ path }) => {
    if (path.includes("meanwhile")) {
      meanwhile.reviews.push({ author: "mona", state: "APPROVED", commit: meanwhile.head });
    }
    return Response.json({ message: "Unprocessable Entity", errors: ["Actions may not approve"] }, { status: 422 });
  });
  stale.onRead = () =>
    stale.comments.length > 0 && stale.history.behindBy > 0 && stale.push(lodash().files, { from: stale.repo.tip() });

  const { code, actions, reasons } = await world.pr(`merge --like ${world.url("api")} --yes --fix`);

  assert.deepEqual([code, actions], [0, {
    api: "merged",
    "approved-meanwhile": "merged",
    refused: "skip: review required",
    stale: "merged",
  }]);
  assert.match(reasons.refused, /approval was refused: .*Actions may not approve/);
});

Deno.test("it asks first: no changes nothing, and yes covers only what was shown, as it is by then", {
  ignore: !HAS_TERMINAL,
}, async () => {
  await using world = await PullWorld.having({
    api: lodash(),
    "fails-meanwhile": lodash(),
    "pushed-meanwhile": lodash(),
  });
  const question = /would merge[^]*Merge 3 pull requests\? \[y\/N\]/;

  await runOnTerminal(world, ["pr", "merge", "--source-branch", "lodash", "--confirm"], [[question, "\n"]]);
  assert.deepEqual(world.github.writes, []);

  const meanwhile = async () => {
    await world.pull("pushed-meanwhile").push({ "package.json": "other" });
    world.pull("fails-meanwhile").checks.set(world.pull("fails-meanwhile").head, [{ name: "test", result: "FAILURE" }]);
    return "y\n";
  };
  const { screen } = await runOnTerminal(world, ["pr", "merge", "--like", world.url("api")], [[question, meanwhile]]);

  assert.deepEqual(world.inState("MERGED"), ["api#1"]);
  assert.match(screen, /skip: checks failing[^]*skip: head moved/);
});

Deno.test("updates that cannot be read match only if they are listed alike, and one of two approvals is not given", async () => {
  const group = (row, rest = {}) =>
    renovate("all", "1", "2", { body: `| Package | Change |\n|---|---|\n| ${row} |\n| node | pinned |`, ...rest });
  const eslint = "eslint | `8.1.0` -> `8.1.1`";
  await using world = await PullWorld.having({
    api: group(eslint),
    other: group("react | `17.0.0` -> `19.0.0`"),
    same: group(eslint, { repo: { protection: { by: "ruleset", approvals: 2 } } }),
  });

  assert.deepEqual((await world.pr(`merge --like ${world.url("api")} --yes`)).actions, {
    api: "merged",
    same: "skip: review required",
  });
  assert.deepEqual(world.pull("same").reviews, []);
});

Deno.test("checks of a hidden App and of the test merge count, and no approval is given in vain", async () => {
  const demands = (protection) => lodash({ repo: { protection: { by: "ruleset", ...protection } } });
  await using world = await PullWorld.having({
    hidden: lodash({ checks: [{ name: "scan", result: "SUCCESS", workflow: null, isAppHidden: true }] }),
    passes: { ...demands({ checks: ["ci"] }), checks: [] },
    fails: lodash(),
    discussed: demands({ approvals: 1, resolvedThreads: true }),
    behind: { ...demands({ upToDate: true }), behind: true },
  });
  world.pull("passes").checks.set(TEST_MERGE, [{ name: "ci", result: "SUCCESS", kind: "status" }]);
  world.pull("fails").checks.set(TEST_MERGE, [{ name: "ci", result: "FAILURE", kind: "status" }]);
  world.pull("discussed").threads.push({ author: "mona", body: "Why?" });

  const { code, actions } = await world.pr(`merge --like ${world.url("hidden")} --yes --skip-rebase`);

  assert.deepEqual([code, world.inState("MERGED"), actions.fails], [
    0,
    ["behind#1", "hidden#1", "passes#1"],
    "skip: checks failing",
  ]);
  assert.deepEqual([actions.discussed, world.pull("discussed").reviews], ["skip: review required", []]);
});
