import assert from "node:assert/strict";
import { PASSING } from "../sandbox/hosted_pull.ts";
import { dependabot, PullWorld } from "../support/pulls.ts";

/** CI as it is: at first a new head has no check at all, then a running one, then the result. */
function withCi(pull, result = "SUCCESS") {
  const stages = [[], [{ name: "test", result: "IN_PROGRESS" }], [{ name: "test", result }]];
  const reads = new Map([[pull.head, Infinity]]);
  pull.onRead = () => {
    const stage = reads.get(pull.head) ?? 0;
    if (stage < stages.length) pull.checks.set(pull.head, stages[stage]);
    reads.set(pull.head, stage + 1);
  };
}

Deno.test("--wait updates, waits for the new head's checks and merges, one at a time in each repo", async () => {
  const bump = dependabot("x", "1.0.0", "1.0.1", { behind: true, branch: "change-bot" });
  await using world = await PullWorld.having({
    bot: bump,
    breaks: { behind: true },
    pushed: { behind: true },
    two: { behind: true },
  });
  await world.add("two");
  for (const pull of [world.pull("two"), world.pull("two", 2)]) withCi(pull);
  withCi(world.pull("breaks"), "FAILURE");
  const [bot, pushed] = [world.pull("bot"), world.pull("pushed")];
  bot.onRead = () =>
    bot.comments.length > 0 && bot.history.behindBy > 0 &&
    bot.push(bump.files, { from: bot.repo.tip(), message: bump.title });
  pushed.onRead = () => pushed.pendingUpdate && (pushed.pendingUpdate = undefined, pushed.push({ "sneaked.txt": "x" }));

  const { code, actions } = await world.pr("merge --source-branch change- --wait 1m");

  assert.deepEqual([code, actions], [0, {
    bot: "merged",
    breaks: "skip: checks failing",
    pushed: "skip: head moved",
    two: "merged",
    "two#2": "merged",
  }]);
  const inTwo = world.github.writes.filter(({ path }) => path.includes("/two/")).map(({ path }) =>
    path.split("/pulls/")[1]
  );
  assert.deepEqual(inTwo, ["1/update-branch", "1/merge", "2/update-branch", "2/merge"]);
  for (const pull of [bot, world.pull("two"), world.pull("two", 2)]) assert.deepEqual(pull.headChecks, PASSING);
  assert.deepEqual(bot.comments.map(({ body }) => body), ["@dependabot rebase"]);
});

Deno.test("when the wait runs out there is a last look, and nothing unchecked merges then or in the next run", async () => {
  const running = { checks: [{ name: "test", result: "IN_PROGRESS" }] };
  await using world = await PullWorld.having({ "just-in-time": running, "no-ci": { behind: true }, slow: running });
  const pull = world.pull("just-in-time");
  let firstRead;
  pull.onRead = () =>
    performance.now() - (firstRead ??= performance.now()) >= 2000 && pull.checks.set(pull.head, PASSING);

  const { actions } = await world.pr("merge --source-branch change- --wait 2s");

  assert.deepEqual(actions, {
    "just-in-time": "merged",
    "no-ci": "skip: branch updated, awaiting checks",
    slow: "skip: checks pending",
  });
  assert.match((await world.pr("merge --source-branch change-")).reasons["no-ci"], /the commit before had checks/);
  assert.deepEqual(world.inState("MERGED"), ["just-in-time#1"]);
});

Deno.test("a check that was still running before the update is waited for after it", async () => {
  const lint = { name: "lint", result: "SUCCESS" };
  await using world = await PullWorld.having({
    api: { behind: true, checks: [lint, { name: "e2e", result: "PENDING", kind: "status" }] },
  });
  const pull = world.pull("api");
  pull.onRead = () => pull.checks.has(pull.head) || pull.checks.set(pull.head, [lint]);

  const { actions, reasons } = await world.pr("merge --source-branch change- --wait 1s");

  assert.deepEqual([actions.api, reasons.api], ["skip: branch updated, awaiting checks", "e2e"]);
});
