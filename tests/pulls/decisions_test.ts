import assert from "node:assert/strict";
import * as fc from "fast-check";
import { duration } from "../../src/cli/options.ts";
import { waitBeforeWrite } from "../../src/github/pacer.ts";
import { bumpBetween } from "../../src/pulls/updates/bump.ts";
import { currentChecks } from "../../src/pulls/read/checks.ts";
import { decide } from "../../src/pulls/act/decide.ts";
import { readUpdates } from "../../src/pulls/updates/dependency_updates.ts";
import { isOurUpdate } from "../../src/pulls/act/updating.ts";
import { QUICK, soupOf } from "../support/seed.ts";

Deno.test("the size of a step between versions", () => {
  const table = {
    patch: [
      "1.2.3 1.2.4",
      "v1.2.3 v1.2.10",
      "1.2.3.4 1.2.3.5",
      "3.1.1-alpine 3.1.2-alpine",
      "^1.2.3 1.2.3",
      "4.1.100.Final 4.1.101.Final",
    ],
    minor: ["1.2.3 1.10.0", "^1.2.3 ^1.3.0", "0.1.0 0.2.0", "4 4.1", "1.0.0-rc.1 1.1.0"],
    major: ["1.9.9 2.0.0", "3 4", "2024.1 2025.1", "~>1.0 ~>2.0"],
    undefined: [
      "2.0.0 1.9.0",
      "a1b2c3d e4f5a6b",
      "1234567 2345678",
      "1.0.0 1.0.1-beta.1",
      "latest next",
      ">=1,<2 >=1,<3",
      "1.x 2.x",
    ],
  };
  for (const [size, pairs] of Object.entries(table)) {
    for (const pair of pairs) assert.equal(String(bumpBetween(...pair.split(" "))), size, pair);
  }
});

const read = (author, title, body = "", message = "") =>
  readUpdates({ author, title, body, commits: [{ message }] })?.map(({ name, to, bump }) => `${name} ${to} ${bump}`)
    .join("; ");

Deno.test("Dependabot's updates are read from the title, the body and the commit together", () => {
  const group = "Bump the npm group with 2 updates";
  const metadata = (name, size) =>
    `x\n\n---\nupdated-dependencies:\n- dependency-name: ${name}\n  update-type: version-update:semver-${size}\n...`;
  const table = [
    [["chore(deps-dev): bump @types/node from 20.1.0 to 20.2.0 in /web"], "@types/node 20.2.0 minor"],
    [["Update rake requirement from ~> 12.3 to ~> 13.0"], "rake ~> 13.0 major"],
    [["Update x requirement from <2,>=1 to >=1,<3"], "x >=1,<3 undefined"],
    [[
      "Bump a from 1.0.0 to 1.0.1",
      "Bumps [a](u) from 1.0.0 to 1.0.1.\r\n<details>\r\nBumps b from 1 to 9.\r\n</details>",
    ], "a 1.0.1 patch"],
    [["Bump a from 1.0.0 to 1.0.1", "Bumps [a](u) from 1.0.0 to 2.0.0."], "a 1.0.1 patch; a 2.0.0 major"],
    [["Bump @s/a from 1.0.0 to 1.0.1", "", metadata('"@s/a"', "major")], "@s/a 1.0.1 major"],
    [["Bump a from 1.0.0 to 1.0.1", "", metadata("b", "patch")], undefined],
    [
      [group, "Updates `a` from 1.0.0 to 1.0.1\n<details>\n</details>\n\nUpdates `b` from 1.0.0 to 2.0.0"],
      "a 1.0.1 patch; b 2.0.0 major",
    ],
    [
      [group, "| Package | From | To |\n| --- | --- | --- |\n| [a](u) | `1.0` | `1.1` |\n| b | `2` | `3` |"],
      "a 1.1 minor; b 3 major",
    ],
    [[group, "Updates `a` from 1.0.0 to 1.0.1\n\n_Description has been truncated_"], undefined],
    [["Bump u[s] from 1.0 to 1.1", "Bumps [u[s]](url) from 1.0 to 1.1."], "u[s] 1.1 minor"],
    [["Bump a and b", "Updates `a` from 1.0.0 to 1.0.1\n\nRemoves `b`"], undefined],
    [["Bump a and b", "Updates `a` from 1.0.0 to 1.0.1\n\nUpdates `b` to 3.0.0"], undefined],
  ];
  for (const [texts, expected] of table) assert.equal(read("dependabot[bot]", ...texts), expected, texts.join());
});

Deno.test("Renovate's updates are read from its table, every row or none", () => {
  const table = (...rows) =>
    `| Package | Type | Update | Change |\n|---|---|---|---|\n${rows.map((row) => `| ${row} |`).join("\n")}\n`;
  const cases = [
    [table("[@&#8203;s/a](u) ([source](u)) | dev | minor | [`^1.1.0` -> `^1.2.0`](u)"), "@s/a ^1.2.0 minor"],
    [table("a | x | patch | `1.0.0` → `1.0.1`", "b | action | major | `v3` → `v4`"), "a 1.0.1 patch; b v4 major"],
    [table("a | x | major | `1.0.0` -> `1.0.1`"), "a 1.0.1 major"],
    [table("a | x | replacement | `1.0.0` -> `1.0.1`"), "a 1.0.1 undefined"],
    [table("a | x | patch | `1.0.0` -> `1.0.1`", " |  | lockFileMaintenance | All locks refreshed"), undefined],
    ["| Package | Change | Age |\n|---|---|---|\n| a | `1.0` -> `1.1` | [![ag", undefined],
    [`${table("a | x | patch | `1.0.0` -> `1.0.1`")}\n> PR body was truncated to here.`, undefined],
    ["| Update | Change |\n|---|---|\n| lockFileMaintenance | All locks refreshed |", undefined],
  ];
  for (const [body, expected] of cases) assert.equal(read("renovate[bot]", "Update all", body), expected, body);
  assert.equal(read("ci-user", "Update", `${cases[0][0]}\n - [ ] <!-- rebase-check -->`), cases[0][1]);
});

Deno.test("in any group, among any release notes, every update is found and no other", async () => {
  const version = fc.tuple(fc.nat(20), fc.nat(20), fc.nat(20)).map((parts) => parts.join("."));
  const updates = fc.uniqueArray(fc.tuple(fc.stringMatching(/^(@[a-z]+\/)?[a-z][a-z.-]{0,8}$/), version, version), {
    minLength: 1,
    selector: ([name]) => name,
  });
  const notes = fc.array(
    fc.constantFrom("Updates `x` from 1 to 9", "| a | b |", "<details>\nx\n</details>", "[", "Removes `y`", ""),
  ).map((lines) => lines.join("\n"));
  await fc.assert(
    fc.property(updates, notes, (all, noise) => {
      const body = all.map(([name, from, to]) =>
        `Updates \`${name}\` from ${from} to ${to}\n<details>\n${noise}\n</details>\n`
      ).join("\n");
      const expected = all.map(([name, from, to]) => `${name} ${to} ${bumpBetween(from, to)}`).join("; ");
      assert.equal(read("dependabot[bot]", `Bump the all group with ${all.length} updates`, body), expected);
    }),
    QUICK,
  );
});

Deno.test("of several runs of one check the newest counts, and nothing else is hidden", () => {
  const run = (conclusion, minute, { workflow = "CI", event = "push", startedAt = `T${minute}` } = {}) => ({
    __typename: "CheckRun",
    name: "test",
    status: conclusion ? "COMPLETED" : "QUEUED",
    conclusion,
    startedAt: startedAt?.replace("T", "2024-01-01T00:0") ?? null,
    checkSuite: {
      createdAt: workflow ? `T${minute}` : "T0",
      app: { databaseId: 1 },
      workflowRun: workflow && { event, workflow: { id: workflow, name: workflow } },
    },
  });
  const suite = (conclusion, minute) => ({ ...run(conclusion, minute), ...run(conclusion, minute).checkSuite });
  const table = [
    [[run("SUCCESS", 2), run("FAILURE", 1)], [], "success"],
    [[run("FAILURE", 1), run("SKIPPED", 2)], [], "failure neutral"],
    [[run("SUCCESS", 1), run("FAILURE", 2)], [], "failure"],
    [[run("SUCCESS", 1), run("FAILURE", 1)], [], "success failure"],
    [[run("SUCCESS", 2, { event: "pull_request" }), run("FAILURE", 1)], [], "success failure"],
    [[run("FAILURE", 1, { workflow: null }), run("SUCCESS", 2, { workflow: null })], [], "success"],
    [[run("SUCCESS", 1, { workflow: null }), run(null, 2, { workflow: null, startedAt: null })], [], "unfinished"],
    [[run("SUCCESS", 1)], [suite("SUCCESS", 1), suite(null, 2)], "success unfinished"],
    [[run("SUCCESS", 2)], [suite("CANCELLED", 1), suite("SUCCESS", 2)], "success"],
    [
      [run("ACTION_REQUIRED", 1), run("STALE", 1), run("SOMETHING_NEW", 1)],
      [suite("FAILURE", 1)],
      "failure failure failure",
    ],
  ];
  for (const [contexts, suites, expected] of table) {
    assert.equal(currentChecks(contexts, suites).map(({ result }) => result).join(" "), expected);
  }
});

const RULES = { requiredChecks: [], requiredApprovals: 0, methods: ["merge"] };
const READY = {
  ...{
    state: "OPEN",
    author: "hubot",
    title: "",
    body: "",
    head: "a",
    headCommittedAt: 0,
    commits: [],
    commitCount: 0,
    ownComments: [],
  },
  ...{
    mergeable: "MERGEABLE",
    mergeState: "CLEAN",
    behindBy: 0,
    checks: [],
    approvals: 0,
    changesRequestedBy: [],
    rules: RULES,
  },
};

Deno.test("whatever the flags, a merge is decided only for a pull request that is ready", async () => {
  const mostly = (usual, ...others) =>
    fc.oneof({ weight: 12, arbitrary: fc.constant(usual) }, fc.constantFrom(...others));
  const check = fc.record({
    name: fc.constantFrom("a", "b"),
    result: mostly("success", "neutral", "failure", "unfinished"),
  });
  const pull = fc.record({
    head: mostly("a", "b"),
    isDraft: mostly(false, true),
    isFromFork: mostly(false, true),
    mergeable: mostly("MERGEABLE", "CONFLICTING", "UNKNOWN"),
    mergeState: mostly("CLEAN", "BLOCKED", "BEHIND", "DIRTY", "UNKNOWN", "SOMETHING_NEW"),
    behindBy: mostly(0, 1, undefined),
    checks: fc.oneof({ weight: 12, arbitrary: fc.array(check, { maxLength: 2 }) }, fc.constant({ unreadable: "no" })),
    reviewDecision: mostly(null, "REVIEW_REQUIRED", "CHANGES_REQUESTED"),
    rules: mostly(RULES, { ...RULES, requiredChecks: [{ name: "c" }] }, { ...RULES, requiredApprovals: 1 }),
    hasQueue: fc.boolean(),
    allowsAutoMerge: fc.boolean(),
  });
  const options = fc.record({
    auto: fc.boolean(),
    approve: fc.boolean(),
    skipRebase: fc.boolean(),
    waitMs: fc.constantFrom(undefined, 1),
  });
  let merges = 0;
  await fc.assert(
    fc.property(pull, options, (traits, flags) => {
      const { kind } = decide({ ...READY, ...traits }, { verb: "merge", ...flags }, { head: "a" }, Date.now());
      const isReady = traits.head === "a" && !traits.isDraft && !traits.isFromFork &&
        traits.mergeable === "MERGEABLE" &&
        traits.mergeState === "CLEAN" && (traits.behindBy === 0 || flags.skipRebase || traits.hasQueue) &&
        traits.rules === RULES &&
        !traits.reviewDecision && Array.isArray(traits.checks) && traits.checks.every(({ result }) =>
          /success|neutral/.test(result)
        );
      assert.equal(kind === "merge" || kind === "enqueue", isReady);
      merges += Number(isReady);
    }),
    { ...QUICK, numRuns: 5 * QUICK.numRuns },
  );
  assert.ok(merges > 100);
});

Deno.test("a new head is adopted only if it is the update that was asked for", () => {
  const bot = {
    ...READY,
    author: "dependabot[bot]",
    title: "Bump x from 1.0.0 to 1.0.1",
    commits: [{ message: "", author: "dependabot[bot]", committer: "dependabot[bot]" }],
    commitCount: 1,
  };
  const table = [
    ["update-branch", { headParents: ["a", "base"], commitCount: 2 }, true],
    ["update-branch", { headParents: ["a"], commitCount: 2 }, false],
    ["update-branch", { headParents: ["pushed", "base"], commitCount: 3 }, false],
    ["update-branch", { headParents: ["a", "own-branch"], commitCount: 3 }, false],
    ["@dependabot rebase", {}, true],
    ["@dependabot rebase", { title: "Bump x from 1.0.0 to 2.0.0" }, false],
    ["@dependabot rebase", { commits: [{ message: "", author: "mona" }] }, false],
    ["@dependabot rebase", { commits: [{ message: "", author: "dependabot[bot]", committer: "mona" }] }, false],
    ["Renovate checkbox", { body: "- [x] <!-- rebase-check -->" }, false],
    [undefined, {}, false],
  ];
  for (const [updating, after, expected] of table) {
    assert.equal(
      isOurUpdate(bot, { ...bot, head: "b", ...after }, { head: "a", updating }),
      expected,
      JSON.stringify(after),
    );
  }
});

Deno.test("durations, and the pace of writes", () => {
  assert.deepEqual(["90", "90s", "20m", "1h30m"].map(duration), [90_000, 90_000, 1_200_000, 5_400_000]);
  for (const text of ["", "0", "5x", "-1m", "m"]) assert.throws(() => duration(text));

  const history = (count, gap) => ({
    lastWriteAt: (count - 1) * gap,
    createdAt: Array.from({ length: count }, (_, index) => index * gap),
  });
  assert.equal(waitBeforeWrite(history(1, 0), false, 1000, 300), 700);
  assert.equal(waitBeforeWrite(history(80, 100), true, 100, 8000), 52_000);
  assert.equal(waitBeforeWrite(history(500, 1000), true, 1000, 500_000), 3_100_000);
  assert.equal(waitBeforeWrite(history(500, 1000), false, 1000, 500_000), 0);
  assert.equal(waitBeforeWrite(history(500, 1000), true, 0, 500_000), 0);
});

Deno.test("a title gives its update under any prefix, and no title makes an update look smaller", async () => {
  const version = fc.tuple(fc.nat(20), fc.nat(20), fc.nat(20)).map((parts) => parts.join("."));
  const name = fc.constantFrom("left", "@scope/left", "golang.org/x/net", "org.a:b", "from", "to");
  const prefix = fc.constantFrom(
    "Bump",
    "chore(deps): bump",
    "⬆️ Upgrade",
    "[Security] Bump",
    "build(deps-dev)!: update",
  );
  const noise = soupOf("Bump ", "left", " from ", " to ", "1.0.0", "1.0.1", "[", "](", ")", "`", ",", " with 1 update");
  await fc.assert(
    fc.property(prefix, name, version, version, noise, (start, named, from, to, other) => {
      assert.equal(
        read("hubot", `${start} ${named} from ${from} to ${to} in /web`, ""),
        `${named} ${to} ${bumpBetween(from, to)}`,
      );
      const found = read("dependabot[bot]", other, "Bumps left from 1.0.0 to 2.0.0.");
      assert.ok(!found || /left 2.0.0 major/.test(found), found);
    }),
    QUICK,
  );
});
