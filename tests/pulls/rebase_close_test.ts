import assert from "node:assert/strict";
import { dependabot, PullWorld, renovate } from "../support/pulls.ts";

const behind = { behind: true, branch: "change-1" };

Deno.test("rebase updates a person's branch, asks a bot for its own, and asks only once", async () => {
  await using world = await PullWorld.having({
    conflict: { ...behind, files: { "README.md": "mine\n" } },
    current: {},
    dependabot: dependabot("x", "1", "2", behind),
    "dependabot-edited": dependabot("x", "1", "2", behind),
    person: { ...behind, checks: [{ name: "test", result: "FAILURE" }] },
    renovate: renovate("x", "1", "2", behind),
    "renovate-edited": renovate("x", "1", "2", behind),
  });
  for (const name of ["dependabot-edited", "renovate-edited"]) {
    await world.pull(name).push({ "fix.txt": "x" }, { author: "mona" });
  }
  const [botHead, body] = [world.pull("dependabot").head, world.pull("renovate").body];

  const { code, actions, document } = await world.pr("rebase --source-branch change-");

  assert.deepEqual([code, actions], [0, {
    conflict: "skip: merge conflict",
    current: "skip: up to date",
    dependabot: "rebase requested",
    "dependabot-edited": "skip: branch edited",
    person: "rebased",
    renovate: "rebase requested",
    "renovate-edited": "skip: branch edited",
  }]);
  assert.deepEqual([document.summary.rebased_success, document.summary.rebase_requested], [1, 2]);
  assert.deepEqual([world.pull("person").history.behindBy, world.pull("dependabot").head], [0, botHead]);
  assert.equal(world.pull("renovate").body, body.replace("[ ]", "[x]"));

  const again = await world.pr("rebase --source-branch change-");
  assert.deepEqual([again.actions.dependabot, again.actions.renovate, world.github.writes], [
    ...Array(2).fill("skip: rebase already requested"),
    [],
  ]);
  assert.deepEqual(world.pull("dependabot").comments.map(({ body }) => body), ["@dependabot rebase"]);
});

Deno.test("--recreate discards edits only on request, an App is warned, and a lost answer makes no second comment", async () => {
  await using world = await PullWorld.having({ api: dependabot("x", "1", "2", behind) });
  const pull = world.pull("api");
  await pull.push({ "fix.txt": "x" }, { author: "mona" });
  world.github.inject("api", /comments$/, ({ body }) => {
    pull.comments.push({ author: "sandbox-app[bot]", body: body.body, createdAt: new Date().toISOString() });
    return new Response(null, { status: 502 });
  }, 1);

  const { actions, stderr } = await world.pr("rebase --source-branch change- --recreate", {
    GITHUB_TOKEN: world.github.issueToken({ owners: ["acme"] }),
  });

  assert.deepEqual([actions, pull.comments.map(({ body }) => body)], [{ api: "rebase requested" }, [
    "@dependabot recreate",
  ]]);
  assert.match(stderr, /warning: Dependabot may refuse commands from an App/);
});

Deno.test("close takes them ready or not, and deletes a branch only if nothing is lost with it", async () => {
  await using world = await PullWorld.having({
    failing: { checks: [{ name: "test", result: "FAILURE" }] },
    pushed: {},
    stacked: {},
    upstream: { branch: "x" },
  });
  await world.add("stacked", { base: "change-1", branch: "on-top" });
  const [ours, theirs] = await Promise.all(
    ["octocat", "stranger"].map((owner) => world.github.addFork(world.remote("upstream"), owner)),
  );
  for (const fork of [ours, theirs]) await world.add("upstream", { fork });
  world.github.inject("api", /pushed\/pulls/, () => {
    world.github.inject(
      "api",
      /graphql/,
      async () => void await world.remote("pushed").commit({ "late.txt": "x" }, { branch: "change-1" }),
      1,
    );
  });
  const close = "close --source-branch change- --delete-source-branch --include-forks";

  assert.deepEqual([(await world.pr(`${close} --dry-run`)).document.summary.would_close, world.github.writes], [5, []]);
  const { code, reasons } = await world.pr(close);

  assert.deepEqual(world.inState("OPEN"), ["stacked#2", "upstream#1"]);
  const branches = ["failing", "pushed", "stacked"].map((name) => world.remote(name).tip("change-1")).concat(
    ours.tip("change-2"),
    theirs.tip("change-3"),
  );
  assert.deepEqual(branches.map(Boolean), [false, true, true, false, true]);
  assert.match(reasons.stacked, /kept: 1 open pull request uses it/);
  assert.match(reasons.pushed, /kept: it has new commits/);
  assert.deepEqual([code, /could not be deleted/.test(reasons["upstream#3"])], [1, true]);
});

Deno.test("Renovate's box is not ticked over a commit that arrived during the run", async () => {
  await using world = await PullWorld.having({
    a: renovate("x", "1", "2", behind),
    b: renovate("x", "1", "2", behind),
  });
  world.github.inject(
    "api",
    /\/a\/pulls/,
    async () => void await world.pull("b").push({ "fix.txt": "x" }, { author: "mona" }),
  );

  assert.equal((await world.pr("rebase --source-branch change-")).actions.b, "skip: head moved");
  assert.match(world.pull("b").body, /\[ \]/);
});
