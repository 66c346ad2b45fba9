import assert from "node:assert/strict";
import { dependabot, PullWorld, renovate } from "../support/pulls.ts";

const MERGE = "merge --source-branch change-";
const run = (name, result, rest = {}) => ({ name, result, ...rest });
const guarded = (by, rules, rest = {}) => ({ repo: { protection: { by, ...rules } }, ...rest });
const entriesOf = (table) => Object.fromEntries(Object.entries(table).map(([name, [entry]]) => [name, entry]));
const column = (table, index) =>
  Object.fromEntries(Object.entries(table).map(([name, row]) => [name, row[index] ?? row[1]]));

Deno.test("only what is ready merges, although an admin could merge it all", async () => {
  const many = Array.from({ length: 130 }, (_, index) => run(`job ${index}`, index === 129 ? "TIMED_OUT" : "SUCCESS"));
  const table = {
    ready: [{}, "merged"],
    "no-checks": [{ checks: [] }, "merged"],
    neutral: [{ checks: [run("a", "SKIPPED"), run("b", "NEUTRAL")] }, "merged"],
    superseded: [{ checks: [run("test", "SUCCESS", { run: 2 }), run("test", "FAILURE", { run: 1 })] }, "merged"],
    "well-guarded": [guarded("classic", { checks: ["test"], upToDate: true }), "merged"],
    failing: [{ checks: [run("test", "SUCCESS"), run("optional", "CANCELLED")] }, "skip: checks failing"],
    "failing-status": [{ checks: [run("ci/other", "ERROR", { kind: "status" })] }, "skip: checks failing"],
    "failing-on-page-2": [{ checks: many }, "skip: checks failing"],
    "same-job-name": [{
      checks: [run("test", "FAILURE", { workflow: "A" }), run("test", "SUCCESS", { workflow: "B", run: 5 })],
    }, "skip: checks failing"],
    "failed-to-start": [{
      checks: [run("test", "SUCCESS"), run("", "STARTUP_FAILURE", { kind: "suite", workflow: "B" })],
    }, "skip: checks failing"],
    running: [{ checks: [run("test", "IN_PROGRESS")] }, "skip: checks pending"],
    "never-started": [guarded("classic", { checks: ["e2e"] }), "skip: required checks missing"],
    "never-started-ruleset": [guarded("ruleset", { checks: ["e2e"] }), "skip: required checks missing"],
    "wrong-app": [guarded("ruleset", { checks: ["test"], checksApp: 99 }), "skip: required checks missing"],
    unreviewed: [guarded("classic", { approvals: 1 }), "skip: review required"],
    "unreviewed-ruleset": [guarded("ruleset", { approvals: 1 }), "skip: review required"],
    "other-rule": [guarded("ruleset", { unmet: true }), "skip: blocked by branch rules"],
    objected: [{}, "skip: changes requested"],
    behind: [{ behind: true }, "skip: branch behind default"],
    conflict: [{ behind: true, files: { "README.md": "mine\n" } }, "skip: merge conflict"],
  };
  await using world = await PullWorld.having(entriesOf(table));
  world.pull("objected").reviews.push({ author: "mona", state: "CHANGES_REQUESTED", commit: "0" });
  await world.add("draft", { isDraft: true });
  await world.add("archived", { repo: { archived: true } });
  await world.add("other-branch", { branch: "feature" });
  await world.add("other-branch", { base: "feature" });

  const rehearsal = await world.pr(`${MERGE} --dry-run`);
  assert.deepEqual(world.github.writes, []);
  const { code, actions, reasons } = await world.pr(MERGE);

  assert.deepEqual([code, actions], [0, column(table, 1)]);
  assert.deepEqual(rehearsal.actions, JSON.parse(JSON.stringify(actions).replaceAll('"merged"', '"would merge"')));
  assert.deepEqual(world.inState("MERGED"), ["neutral#1", "no-checks#1", "ready#1", "superseded#1", "well-guarded#1"]);
  assert.equal(world.remote("ready").git("show", "main:change-1.txt"), "change");
  assert.deepEqual([reasons["same-job-name"], reasons["failing-on-page-2"], reasons["never-started"]], [
    "A / test",
    "CI / job 129",
    "e2e",
  ]);
  for (const { path, body } of world.github.writes) assert.equal(body.sha, world.pull(path.split("/")[3]).head);

  await world.pr(MERGE);
  assert.deepEqual(world.github.writes, [], "a second run changes nothing");
});

Deno.test("--strict-checks and --skip-rebase move the bar, but not past GitHub's own", async () => {
  await using world = await PullWorld.having({
    neutral: { checks: [run("a", "SKIPPED")] },
    behind: { behind: true },
    "must-be-current": guarded("ruleset", { checks: ["test"], upToDate: true }, { behind: true }),
    "lax-classic": guarded("classic", { linearHistory: true }, { behind: true }),
  });

  assert.deepEqual((await world.pr(`${MERGE} --strict-checks --skip-rebase`)).actions, {
    behind: "merged",
    "lax-classic": "merged",
    "must-be-current": "skip: branch behind default",
    neutral: "skip: checks failing",
  });
});

Deno.test("the merge method is one that the repo and its rules both allow", async () => {
  await using world = await PullWorld.having({
    any: {},
    linear: guarded("classic", { linearHistory: true }),
    none: { repo: { mergeMethods: ["merge"], protection: { by: "ruleset", methods: ["squash"] } } },
    "rebase-only": guarded("ruleset", { methods: ["rebase"] }),
    "squash-only": { repo: { mergeMethods: ["squash"] } },
  });

  const { actions } = await world.pr(`${MERGE} --merge-method squash --repo squash-only --repo rebase-only`);
  assert.deepEqual(actions, { "rebase-only": "skip: merge method not allowed", "squash-only": "merged" });
  assert.equal((await world.pr(MERGE)).actions.none, "skip: merge method not allowed");
  assert.deepEqual(["any", "linear", "rebase-only", "squash-only"].map((name) => world.pull(name).mergedBy), [
    "merge",
    "squash",
    "rebase",
    "squash",
  ]);
});

Deno.test("a head that moves after it was checked is skipped, and never tried again", async () => {
  await using world = await PullWorld.having({ early: {}, late: {}, steady: {} });
  world.pull("early").onRead =
    () => (world.pull("early").onRead = undefined, world.pull("early").push({ "sneaked.txt": "x" }));
  world.github.inject("api", /late.*merge$/, async () => void await world.pull("late").push({ "sneaked.txt": "x" }));

  const { code, actions } = await world.pr(MERGE);

  assert.deepEqual([code, actions], [0, { early: "skip: head moved", late: "skip: head moved", steady: "merged" }]);
  assert.deepEqual([world.inState("MERGED"), world.github.writes.length], [["steady#1"], 2]);
});

Deno.test("a merge state that is still being computed is asked for again, a bounded number of times", async () => {
  await using world = await PullWorld.having({ never: {}, slow: {} });
  world.pull("slow").unknownReads = 1;
  world.pull("never").unknownReads = Infinity;

  assert.deepEqual((await world.pr(MERGE)).actions, { never: "skip: merge state unknown", slow: "merged" });
});

Deno.test("two pull requests in one repo go one after the other, the second read again", async () => {
  await using world = await PullWorld.having({ clash: { files: { "a.txt": "1" } }, lax: {}, strict: {} });
  await world.add("clash", { files: { "a.txt": "2" } });
  for (const name of ["lax", "strict"]) await world.add(name);

  const foreseen = await world.pr(`${MERGE} --repo strict --dry-run`);
  assert.deepEqual(foreseen.actions, { strict: "would merge", "strict#2": "skip: branch behind default" });
  assert.deepEqual((await world.pr(`${MERGE} --repo strict`)).actions, {
    strict: "merged",
    "strict#2": "skip: branch behind default",
  });
  const { actions } = await world.pr(`${MERGE} --exclude strict --skip-rebase`);
  assert.deepEqual(actions, { clash: "merged", "clash#2": "skip: merge conflict", lax: "merged", "lax#2": "merged" });
});

Deno.test("each fault of a write is met as it should be, and none stops the rest", async () => {
  const workflow = { files: { ".github/workflows/ci.yml": "x" } };
  const names = ["answer-lost", "base-moved", "base-restless", "down", "limited", "refused", "request-lost", "z-fine"];
  await using world = await PullWorld.having({ ...Object.fromEntries(names.map((name) => [name, {}])), workflow });
  const answer = (status, message, headers = {}) => () => Response.json({ message }, { status, headers });
  const on = (name, fault, times?) => world.github.inject("api", new RegExp(`/${name}/.*merge$`), fault, times);
  on("answer-lost", () => (world.pull("answer-lost").merge("merge"), answer(502, "Bad Gateway")()));
  on("request-lost", answer(504, "Timeout"), 1);
  on("down", answer(500, "Server Error"));
  on("base-moved", answer(405, "Base branch was modified. Review and try the merge again."), 1);
  on("base-restless", answer(405, "Base branch was modified. Review and try the merge again."));
  on("limited", answer(403, "You have exceeded a secondary rate limit", { "retry-after": "0" }), 1);
  on("refused", answer(403, "Resource not accessible"));

  const { code, stdout } = await world.run(["pr", ...MERGE.split(" ")]);

  assert.equal(code, 1);
  assert.deepEqual(world.inState("OPEN"), ["base-restless#1", "down#1", "refused#1", "workflow#1"]);
  const attempts = Object.fromEntries(
    [...names, "workflow"].map((name) => [name, world.github.seen("api", new RegExp(`/${name}/`)).length]),
  );
  assert.deepEqual(Object.values(attempts), [1, 2, 3, 3, 2, 1, 2, 1, 1], JSON.stringify(attempts));
  assert.deepEqual(stdout.match(/\[.*?\]/g), [...Array(5).fill("[merged]"), ...Array(4).fill("[merge failed]")]);
  assert.match(stdout, /workflow#1 \[merge failed\] .*"workflow" scope/);
  assert.match(stdout, /repos: 9 \| pull requests: 9 \| merged: 5 \| skipped: 0 \| failed: 4\n$/);
});

Deno.test("what cannot be read is reported and exits 1; it is never taken for empty", async () => {
  await using world = await PullWorld.having({ blocked: { repo: { blocked: true } }, fine: {}, forbidden: {} });
  world.pull("forbidden").checksForbidden = true;

  const { code, actions, document } = await world.pr(MERGE);

  assert.deepEqual([code, actions], [1, { fine: "merged", forbidden: "skip: checks unreadable" }]);
  assert.equal(document.repositories[0].skip_reason, "API error: Repository access blocked");
});

Deno.test("an App, which may not read classic protection, still sees what it requires", async () => {
  await using world = await PullWorld.having({
    met: guarded("classic", { checks: ["test"] }),
    unmet: guarded("classic", { checks: ["e2e"] }),
  });

  const { actions } = await world.pr(MERGE, { GITHUB_TOKEN: world.github.issueToken({ owners: ["acme"] }) });

  assert.deepEqual(actions, { met: "merged", unmet: "skip: required checks missing" });
});

Deno.test("a fork's pull request needs --include-forks, and then its own checks count", async () => {
  await using world = await PullWorld.having({ api: { branch: "unrelated" } });
  const fork = await world.github.addFork(world.remote("api"), "stranger");
  await world.add("api", { fork, checks: [run("test", "FAILURE")] });
  await world.add("api", { fork });

  assert.deepEqual((await world.pr(MERGE)).actions, { "api#2": "skip: fork", "api#3": "skip: fork" });
  assert.deepEqual((await world.pr(`merge ${world.url("api", 3)}`)).actions, { "api#3": "skip: fork" });
  assert.deepEqual((await world.pr(`${MERGE} --include-forks`)).actions, {
    "api#2": "skip: checks failing",
    "api#3": "merged",
  });
});

Deno.test("a merge queue is joined, which is no merge: the branch stays", async () => {
  await using world = await PullWorld.having({
    direct: {},
    queue: guarded("ruleset", { queue: true }, { behind: true }),
  });

  const { actions, document } = await world.pr(`${MERGE} --delete-source-branch`);

  assert.deepEqual([actions, document.summary.merged_success], [{ direct: "merged", queue: "queued" }, 1]);
  const queued = world.pull("queue");
  assert.deepEqual([queued.isQueued, queued.state, world.remote("queue").tip("change-1")], [true, "OPEN", queued.head]);
  assert.ok(world.github.writes.some(({ body }) => body.variables?.input.expectedHeadOid === queued.head));
  assert.equal(world.remote("direct").tip("change-1"), undefined);
  assert.deepEqual([(await world.pr(MERGE)).actions, world.github.writes], [{ queue: "skip: already queued" }, []]);
});

Deno.test("--auto hands over only what GitHub will wait for in full", async () => {
  const auto = (rules, checks, allowsAutoMerge = true) => ({
    repo: { allowsAutoMerge, protection: { by: "ruleset", ...rules } },
    checks,
  });
  const table = {
    ready: [auto({}, undefined), "merged"],
    required: [auto({ checks: ["test"] }, [run("test", "QUEUED")]), "auto-merge on", "skip: auto-merge already on"],
    review: [auto({ approvals: 1 }, undefined), "auto-merge on", "skip: auto-merge already on"],
    optional: [auto({ checks: ["test"] }, [run("test", "QUEUED"), run("lint", "QUEUED")]), "skip: checks pending"],
    failing: [auto({ approvals: 1 }, [run("lint", "FAILURE")]), "skip: checks failing"],
    "not-allowed": [auto({ checks: ["test"] }, [run("test", "QUEUED")], false), "skip: checks pending"],
  };
  await using world = await PullWorld.having(entriesOf(table));

  const { actions, reasons } = await world.pr(`${MERGE} --auto --merge-method squash`);

  assert.deepEqual([actions, world.pull("required").autoMerge], [column(table, 1), "SQUASH"]);
  assert.match(reasons["not-allowed"], /does not allow auto-merge/);
  const { ready: _, ...again } = column(table, 2);
  assert.deepEqual([(await world.pr(`${MERGE} --auto`)).actions, world.github.writes], [again, []]);
});

Deno.test("--max-bump lets through only updates whose size is known and small enough", async () => {
  const table = {
    patch: [dependabot("lodash", "4.17.20", "4.17.21"), "merged"],
    minor: [renovate("eslint", "8.1.0", "8.2.0"), "merged"],
    major: [dependabot("lodash", "3.10.1", "4.17.21"), "skip: bump too large"],
    digest: [renovate("node", "a1b2c3d", "e4f5a6b"), "skip: bump unreadable"],
    amended: [dependabot("lodash", "4.17.20", "4.17.21"), "skip: bump unreadable"],
    person: [dependabot("lodash", "4.17.20", "4.17.21", { author: "hubot" }), "skip: bump unreadable"],
  };
  await using world = await PullWorld.having(entriesOf(table));

  await world.pull("amended").push({ "package.json": "lodash 9" }, { committer: "mona" });

  const { actions } = await world.pr("merge --source-branch dependabot/ --source-branch renovate/ --max-bump minor");

  assert.deepEqual(actions, column(table, 1));
});

Deno.test("URLs pick exactly their pull requests, and a wrong one changes nothing", async () => {
  await using world = await PullWorld.having({ api: {}, docs: {}, web: { isDraft: true } });

  for (const [url, code] of [[world.url("api", 9), 1], ["https://localhost/acme/api/pull/1", 2]]) {
    assert.deepEqual([(await world.pr(`merge ${world.url("api")} ${url}`)).code, world.github.writes], [code, []]);
  }
  const { actions } = await world.pr(`merge ${world.url("api")}/files ${world.url("api")} ${world.url("web")}`);

  assert.deepEqual([actions, world.inState("MERGED")], [{ api: "merged", web: "skip: draft PR" }, ["api#1"]]);
  assert.deepEqual(world.github.seen("api", /^\/orgs/), []);
  assert.deepEqual((await world.pr(`merge ${world.url("api")}`)).actions, { api: "skip: not open" });
});

Deno.test("ghprmerge's variables and JSON document", async () => {
  await using world = await PullWorld.having({
    a: dependabot("x", "1.0.0", "1.0.1", { behind: true }),
    b: { branch: "dependabot/fake" },
    c: {},
  });
  world.folder.remove(".ghorgsync");

  const env = { GITHUB_ORG: "acme", GHPRMERGE_AUTHOR: "dependabot[bot]", GHPRMERGE_MIN_MERGE_DELAY: "1" };
  const { document: { metadata: { start_time, end_time, ...metadata }, ...rest } } = await world.pr(
    "merge --source-branch bot/ --repo-limit 2",
    env,
  );

  assert.ok(Date.parse(start_time) <= Date.parse(end_time));
  const modes = { mode: "merge mode", merge: true, rebase: false, close: false, dry_run: false };
  assert.deepEqual(metadata, {
    org: "acme",
    source_branch: "bot/",
    ...modes,
    repo_limit: 2,
    repo_limit_desc: "2 repositories max",
  });
  const repo = (name, more = {}) => ({
    name,
    full_name: `acme/${name}`,
    default_branch: "main",
    pull_requests: [],
    ...more,
  });
  const pull = {
    number: 1,
    url: world.url("a"),
    head_branch: "dependabot/npm_and_yarn/x-1.0.1",
    title: "Bump x from 1.0.0 to 1.0.1",
    head_repo_full_name: "acme/a",
    action: "skip: branch behind default",
    reason: "1 commit behind main",
    skip_reason: "branch behind default",
  };
  const zeros = ["merged_success", "merge_failed", "rebased_success", "rebase_failed", "closed_success", "close_failed"]
    .map((key) => [key, 0]);
  assert.deepEqual(rest, {
    repositories: [
      repo("a", { pull_requests: [pull] }),
      repo("b"),
      repo("c", { skipped: true, skip_reason: "repo limit reached" }),
    ],
    summary: {
      repos_processed: 2,
      repos_skipped: 1,
      candidates_found: 1,
      ...Object.fromEntries(zeros),
      skipped: 1,
      skipped_by_reason: { "branch behind default": 1 },
    },
  });
});

Deno.test("writes go one at a time, and keep the gap that is set", async () => {
  await using world = await PullWorld.having({ a: {}, b: {}, c: {}, d: {} });
  const times = [];
  world.github.inject("api", /merge$/, () => void times.push(performance.now()));

  await world.pr(`${MERGE} --match [ab]`, { GHORGSYNC_WRITE_DELAY_MS: "400" });
  await world.pr(`${MERGE} --min-merge-delay 1`);

  assert.ok(times[1] - times[0] >= 400 && times[3] - times[2] >= 1000, times.join());
});

Deno.test("wrong usage of pr is refused before any request", async () => {
  await using world = new PullWorld();
  const table = [
    ["merge", /say which pull requests/],
    ["close --source-branch=", /would match every branch/],
    [`merge ${world.url("a")} --source-branch x`, /in one way/],
    [`merge ${world.url("a")} --topic x`, /Leave out/],
    [`${MERGE} --confirm`, /no terminal.*\n.*--yes/],
    [`close --like ${world.url("a")}`, /no terminal/],
    [`${MERGE} --wait soon`, /such as 90s/],
    [`${MERGE} --threshold 0.5`, /require --like/],
  ];
  await Promise.all(table.map(async ([args, reason]) => {
    const { code, stderr } = await world.pr(args);
    assert.deepEqual([code, reason.test(stderr)], [2, true], `${args}: ${stderr}`);
  }));
  assert.match((await world.pr("report", { GITHUB_TOKEN: undefined })).stderr, /needs a token/);
  assert.deepEqual(world.github.requests, []);
});

Deno.test("a merge that is held up is decided anew before it is sent again", async () => {
  await using world = await PullWorld.having({ limited: {}, lost: {} });
  const answers = { limited: { status: 429, headers: { "retry-after": "0" } }, lost: { status: 502 } };
  for (const [name, answer] of Object.entries(answers)) {
    const pull = world.pull(name);
    world.github.inject(
      "api",
      new RegExp(`${name}.*merge$`),
      () => (pull.checks.set(pull.head, [run("test", "FAILURE")]), new Response(null, answer)),
      1,
    );
  }

  assert.deepEqual((await world.pr(MERGE)).actions, { limited: "skip: checks failing", lost: "skip: checks failing" });
});
