import assert from "node:assert/strict";
import { decideStep } from "../../src/sync/update/decide.ts";
import { branchesDiffer, branchesFollowed, caseClashes, refspecsFor } from "../../src/sync/fetch/fetch_plan.ts";
import { originOf } from "../../src/sync/local_work/provenance.ts";

Deno.test("the step for each state of a clone", () => {
  const at = (ahead, behind) => ({ local: { ahead, behind } });
  const stay = { kind: "stay" };
  const move = (checkout, advance, bringsNews) => ({ kind: "move", checkout, advance, bringsNews });
  const table = [
    [at(0, 0), stay],
    [at(0, 2), move(false, true, true)],
    [at(1, 0), stay],
    [at(1, 2), stay],
    [{ ...at(0, 2), busy: true }, stay],
    [{ ...at(0, 0), head: "elsewhere" }, move(true, false, false)],
    [{ ...at(0, 2), head: "elsewhere" }, move(true, true, true)],
    [{ ...at(1, 2), head: "elsewhere" }, move(true, false, false)],
    [{ head: "elsewhere" }, move(true, true, false)],
    [{ head: "elsewhere", busy: true }, stay],
    [{ ...at(0, 2), head: "elsewhere", heldElsewhere: true }, { kind: "held-elsewhere" }],
    [{ head: "unborn" }, move(false, true, true)],
    [{ ...at(0, 0), head: "unborn" }, move(true, false, false)],
    [{ head: "unborn", upstreamExists: false }, stay],
  ];
  for (const [state, step] of table) {
    const whole = { busy: false, head: "on-default", upstreamExists: true, heldElsewhere: false, ...state };
    assert.deepEqual(decideStep(whole), step, JSON.stringify(state));
  }
});

Deno.test("the other modes never switch", () => {
  const behind = { local: { ahead: 0, behind: 2 } };
  const table = [
    ["fetch-only", behind, "stay"],
    ["fetch-only", { head: "unborn" }, "stay"],
    ["current-branch", behind, "move"],
    ["current-branch", { ...behind, busy: true }, "stay"],
    ["current-branch", { ...behind, head: "elsewhere" }, "advance-in-place"],
    ["current-branch", { ...behind, head: "elsewhere", busy: true }, "advance-in-place"],
    ["current-branch", { ...behind, head: "elsewhere", busy: true, paused: true }, "stay"],
    ["current-branch", { ...behind, head: "elsewhere", heldElsewhere: true }, "held-elsewhere"],
    ["current-branch", { local: { ahead: 1, behind: 2 }, head: "elsewhere" }, "stay"],
    ["current-branch", { head: "elsewhere" }, "stay"],
    ["current-branch", { head: "unborn" }, "move"],
    ["current-branch", { ...behind, head: "unborn" }, "advance-in-place"],
  ];
  for (const [mode, state, kind] of table) {
    const whole = { busy: false, head: "on-default", upstreamExists: true, heldElsewhere: false, ...state };
    assert.equal(decideStep(whole, mode).kind, kind, JSON.stringify([mode, state]));
  }
});

Deno.test("a reflog entry shows a commit to be the server's only if it names the server", () => {
  const sha = "a".repeat(40);
  const [branch, tracking] = ["refs/heads/topic", "refs/remotes/origin/topic"];
  const table = [
    [branch, "clone: from https://github.com/acme/api.git", "received"],
    [branch, "clone: from /home/me/api", undefined],
    [branch, "branch: Created from refs/remotes/origin/topic", "received"],
    [branch, "branch: Created from laptop/topic", undefined],
    [branch, "branch: Created from HEAD", undefined],
    [branch, `branch: Created from ${sha}`, undefined],
    [branch, `branch: Created from ${sha}`, "received", true],
    [branch, "pull --ff-only: Fast-forward", "received", true],
    [branch, "pull ../other topic: Fast-forward", undefined, true],
    [branch, "fetch origin pull/7/head:topic: storing ref", "received"],
    [branch, "merge origin/topic: Fast-forward", "received"],
    [branch, "merge other: Fast-forward", undefined],
    [branch, "ghorgsync: Fast-forward", "received"],
    [branch, "reset: moving to HEAD~", undefined],
    [branch, "commit (amend): pull origin: Fast-forward", "madeHere"],
    [branch, "merge origin/main: Merge made by the 'ort' strategy.", "madeHere"],
    ["HEAD", "pull --rebase (pick): Add a test", "madeHere"],
    ["HEAD", "checkout: moving from main to origin/topic", "received"],
    [tracking, "fetch --prune: forced-update", "received"],
    [tracking, "update by push", "madeHere"],
    ["refs/remotes/laptop/topic", "fetch laptop: storing head", undefined],
  ];
  for (const [ref, message, origin, tracksServer = false] of table) {
    assert.equal(originOf({ ref, message }, ["origin"], tracksServer), origin, message);
  }
});

const server = (branches) => ({ branches: new Map(Object.entries(branches)), tags: new Map() });

Deno.test("whatever the clone's refspecs, a fetch writes to remote-tracking refs only", () => {
  const all = "+refs/heads/*:refs/remotes/origin/*";
  const table = [
    [[all], [], [all]],
    [["+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"], [], [all]],
    [["+refs/*:refs/*"], [], [all]],
    [["+refs/heads/main:refs/heads/main", "+refs/heads/gone:refs/x"], [], [
      "+refs/heads/main:refs/remotes/origin/main",
    ]],
    [[all, "^refs/heads/tmp/*"], [], [all, "^refs/heads/tmp/*"]],
    [[all, "+refs/pull/*/head:refs/remotes/origin/pr/*"], [], [all, "^refs/heads/pr/*"]],
    [[all], ["+refs/heads/*:refs/remotes/origin/fork/*"], [all, "^refs/heads/fork/*"]],
    [["+refs/heads/gone:refs/remotes/origin/gone"], [], []],
  ];
  for (const [own, others, expected] of table) {
    assert.deepEqual(
      refspecsFor("origin", branchesFollowed("origin", { own, others }), server({ main: "1" })),
      expected,
    );
  }
});

Deno.test("branches differ when a fetch would add, move or prune one that is followed", () => {
  const table = [
    [["*"], [], { main: "1" }, { main: "1" }, false],
    [["*"], [], { main: "1" }, { main: "2" }, true],
    [["*"], [], { main: "1" }, { main: "1", new: "1" }, true],
    [["*"], [], { main: "1", old: "1" }, { main: "1" }, true],
    [["*"], ["pr/*"], { main: "1", "pr/7": "1" }, { main: "1" }, false],
    [["main"], [], { main: "1" }, { main: "1", new: "1" }, false],
    [["main", "old"], [], { main: "1", old: "1" }, { main: "1" }, false],
    [["ab*ba"], [], {}, { aba: "1" }, false],
  ];
  for (const [wanted, unwanted, local, remote, differ] of table) {
    const found = branchesDiffer({ wanted, unwanted }, new Map(Object.entries(local)), server(remote));
    assert.equal(found, differ, JSON.stringify({ wanted, local, remote }));
  }
});

Deno.test("branch names clash by case in any of their steps", () => {
  assert.deepEqual(caseClashes(["main", "Fix", "fix"]), ["Fix", "fix"]);
  assert.deepEqual(caseClashes(["Feature/a", "feature/b"]), ["Feature/a", "feature/b"]);
  assert.deepEqual(caseClashes(["feature/a", "feature/b", "main"]), []);
});
