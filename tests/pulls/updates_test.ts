import assert from "node:assert/strict";
import * as fc from "fast-check";
import semver from "semver";
import { similarity } from "../../src/pulls/select/similarity.ts";
import { bumpBetween, largestBump } from "../../src/pulls/updates/bump.ts";
import { readUpdates } from "../../src/pulls/updates/dependency_updates.ts";
import { dependabot, PullWorld, renovate } from "../support/pulls.ts";
import { QUICK } from "../support/seed.ts";

function sizeOf(author, title, body = "", ...messages) {
  const updates = readUpdates({ author, title, body, commits: messages.map((message) => ({ message })) });
  return updates && largestBump(updates.map(({ bump }) => bump));
}
const byDependabot = (...texts) => sizeOf("dependabot[bot]", ...texts);
const byRenovate = (...texts) => sizeOf("renovate[bot]", ...texts);
const table = (headings, ...rows) =>
  [headings, headings.replace(/[^|]+/g, "---"), ...rows].map((row) => `| ${row} |\n`).join("");

Deno.test("a version is sized whole, wherever a bot writes it", () => {
  const cases = [
    ["1.2.3", "1.2.4", "patch"],
    ["~> 1.2.3", "~> 1.2.4", "patch"],
    ["= 1.2.3", "= 1.2.4", "patch"],
    [">=1.2.3", ">=1.2.4", "patch"],
    ["~=1.2.3", "~=1.2.4", "patch"],
    ["1.2.3", "1.3", "minor"],
    ["~> 1.2.0", "~> 1.2", "minor"],
    ["v4.0.0", "v4", "minor"],
    ["2024.7.4", "2025.1.31", "major"],
    ["^3.5", "^3.5 || ^4.0"],
    ["^3.5", "^3.5.1 | ^4.0"],
    ["^3.5", "^3.5.1|^4.0"],
    ["^3.5", "^3.5.1 || dev-main"],
    ["^2.0 || ^3.5", "^3.5.1"],
    ["~> 1.0", "~> 1.0.1 or ~> 2.0"],
    [">=1.2.3", ">=1.2.4 <3"],
    [">= 1.2.3", ">= 1.2.4, < 3"],
    ["1.2.3", "1.2.4, 2.0.0"],
    ["1.2.3", "1.2.4 - 2.0.0"],
    ["1.2.3", "1.2.4 and later"],
    ["1.2.3", "[1.2.4,2.0)"],
    ["[1.2.3, 2.0)", "[1.2.4, 3.0)"],
    ["1.2.3", "1.2.*"],
    ["1.2.3", "1.+"],
    ["~1.2.3", "^1.2.4", "major"],
    ["1.2.3", "^1.2.4", "major"],
    ["==1.2.3", ">=1.2.4", "major"],
    ["<1.2.3", "<1.2.4"],
    ["3.1.1-alpine", "3.1.2", "major"],
    ["31.1.0-android", "31.1.1-jre"],
    ["2.0.0-rc.1", "2.0.0", "major"],
    ["1.0.0-beta", "1.0.1-beta", "major"],
    ["1.2.3", "1.2.4rc1"],
    ["1.2.3", "1!1.2.4"],
    ["2024.1.1", "2024.1.30", "major"],
    ["2024.7.4", "2024.2.2"],
    ["1.2.3", ">=1.2.3"],
    ["3.12-slim", "3.12"],
    ["3.12-slim", "3.12-slim"],
  ];
  for (const [from, to, size] of cases) {
    const change = `\`${from}\` -> \`${to}\``;
    const sizes = {
      title: byDependabot(`Update acme/lib requirement from ${from} to ${to} in /web`),
      sentence: byDependabot("Bump acme/lib", `Bumps [acme/lib](u) from ${from} to ${to}.`),
      row: byDependabot("Bump the all group with 1 update", table("Package | From | To", `a | ${from} | ${to}`)),
      renovate: byRenovate("Update all", table("Package | Change", `a | ${change.replaceAll("|", "\\|")}`)),
      unescaped: byRenovate("Update all", table("Package | Change", `a | ${change}`)),
    };
    for (const [place, found] of Object.entries(sizes)) assert.equal(found, size, `${place}: ${change}`);
  }
});

Deno.test("Dependabot's usual titles keep their size", () => {
  const body = "Bumps [a](u) from 1.0.0 to 1.0.1. **This one fixes a flaw.**";
  const tails = [
    "",
    " in /my app/v2.0",
    " in the npm group",
    " in /web in the npm group across 1 directory",
    " (via audit fix) in /web",
    " [security]",
    " (#12)",
  ];
  for (const start of ["Bump", "build(deps-dev): bump", "[Security] Bump", "⬆️ Bump", "deps:", "[deps]"]) {
    for (const tail of tails) assert.equal(byDependabot(`${start} a from 1.0.0 to 1.0.1${tail}`, body), "patch", tail);
  }
  const both = "Updates `a` from 1.0.0 to 1.0.1\nUpdates `b` from 2.0.0 to 2.0.1";
  const groups = [
    ["Bump a and b in /web", "Bumps [a](u) and b. These dependencies go together."],
    ["Bump a and b", "Bumps a to 1.0.1 and updates ancestor dependency b. These dependencies go together."],
    ["Bump a and 1 other", ""],
    ["Update requirements for a and b", "Updates the requirements on a and b to permit a newer one."],
    ["Bump org.acme dependency set from 1.0.0 to 1.0.1", "Bumps `org.acme` dependency set from 1.0.0 to 1.0.1."],
    ["Bump a across 2 directories", "Bumps a across 2 directories:\n\n- `/x`: 1.0.0 → 1.0.1\n- `/y`: 1.0.0 → 1.0.1"],
    [
      "Bump the npm group across 2 directories with 2 updates",
      "Bumps the npm group with 2 updates in the / directory: [a](u) and [b](u).",
    ],
  ];
  for (const [title, intro] of groups) assert.equal(byDependabot(title, `${intro}\n${both}`), "patch", title);
});

Deno.test("one part of Dependabot's text that is read never covers for another", () => {
  const [title, small] = ["Bump a from 1.0.0 to 1.0.1", "Updates `a` from 1.0.0 to 1.0.1\n"];
  const spread = "Bump the npm group across 2 directories with 1 update";
  const cases = [
    [["Bump a and b", small]],
    [["Bump a and 2 others", small]],
    [["Bump a to 2.0.0", small]],
    [["Update a requirement to ^1.0.1 || ^2.0", small]],
    [["Bump the web framework from 1.0 to 2.0", small]],
    [[`${title} in /web and b from 1.0.0 to 2.0.0`]],
    [[title, "Bumps b to 1.7.2, 2.8.0"]],
    [[title, "Pinned b at 2.0.0."]],
    [[title, "Pinned a at 2.0.0."]],
    [[title, "Pinned a at 1.0.1 and b at 2.0.0."]],
    [[title, "Pinned [a](u) at 1.0.1."], "patch"],
    [[title, "Updated [a](u) from 1.0.0 to 1.0.1."], "patch"],
    [["deps: a from 0.9.0 to 1.0.1", small]],
    [["deps: b from 1.0.0 to 1.0.1", small]],
    [["deps: a from 1.0.0 to 1.0.1 and b to 2.0.0", small]],
    [["deps: a to 1.0.1", small], "patch"],
    [[title, "Also b: 1.0.0 → 2.0.0"]],
    [[title, "Bumps a and b. These dependencies go together."]],
    [[title, table("Dependency | Old | New", "b | 1.0.0 | 2.0.0")]],
    [[title, `Updates \`b\` from 1.0.0 to 1.0.1${" ".repeat(5000)}|| 2.0.0`]],
    [[spread, `${small}...\n\n_It has been truncated_`]],
    [[spread, `${small}<details>\nUpdates \`a\` from 1.0.0 to 2.0.0`]],
    [[spread, `${small}_It has been truncated_`, `x\n\n${small}`], "patch"],
    [[title, "Updated [b](u) from 1.0.0 to 2.0.0."], "major"],
    [[title, "Updates `b` from 1.0.0 to 2.0.0 <details>notes</details>"], "major"],
    [[title, "Bumps a across 2 directories:\n- `/x`: 1.0.0 → 1.0.1\n- `/y`: 0.9.0 → 1.0.1"], "major"],
    [[title, "", "Bump a from 1.0.0 to 2.0.0"], "major"],
    [[title, "", title, "Bump b from 1.0.0 to 2.0.0"], "major"],
    [[title, "", "x\n\n- dependency-name: a\n  dependency-version: 2.0.0\n"], "major"],
  ];
  for (const [texts, size] of cases) assert.equal(byDependabot(...texts), size, texts.join().slice(0, 200));
});

Deno.test("every column and row of Renovate's table counts, and so does its title", () => {
  const small = "`1.0.0` -> `1.0.1`";
  const usual = table("Package | Change", `a | ${small}`);
  const cases = [
    ["fix(deps): update dependency a to v1.0.1 [security]", usual, "patch"],
    ["Update all non-major dependencies (main)", usual, "patch"],
    ["Update a Docker tag to v1.2.4", table("Package | Change", "a | `1.2.3-alpine` → `1.2.4-alpine`"), "patch"],
    ["Update a", table("Datasource | Package | Change | [Age](u)", `npm | a | ${small} | [![age](u)](u)`), "patch"],
    ["Update dependency a to v1.1.x", table("Package | Change", "a | `1.0.0` -> `1.1.0`"), "minor"],
    ["Update dependency a to v2.x", usual, "major"],
    ["Update dependency a to v2", usual, "major"],
    ["Update all (major)", usual, "major"],
    ["Update a", table("Package | Kind | Change", `a | major | ${small}`), "major"],
    ["Update a", table("Package | Change | Locked", `a | ${small} | 1.0.0 -> 2.0.0`), "major"],
    ["Update all", `${usual}\n${table("Manager | Package | Change", "npm | b | `1.0.0` -> `2.0.0`")}`, "major"],
    ["Update a", table("Package | Change | Current value | New value", `a | ${small} | ~1.0.0 | ^1.0.1`), "major"],
    ["Update a", table("Package | Update type | Change", `a | digest | ${small}`)],
    ["Replace a with b", table("Package | Change", `[a](u) → [b](u) | ${small}`)],
    ["Update all", `${usual}\n${table("Image | Tags", "b | `1` -> `2`")}`],
    ["Update all", `${usual}\n| b | \`1.0.0\` -> \`2.0.0\` |`],
    ["Update all", `${usual}b | \`1.0.0\` -> \`2.0.0\``],
  ];
  for (const [title, body, size] of cases) assert.equal(byRenovate(title, body), size, `${title}\n${body}`);
});

Deno.test("a requirement that passes as a patch admits no new version outside its minor", async () => {
  const numbers = fc.array(fc.nat(2), { minLength: 1, maxLength: 3 }).map((parts) => parts.join("."));
  const bound = fc.tuple(fc.constantFrom("", "", "^", "^", "~", ">=", "<", "="), numbers).map((parts) =>
    parts.join("")
  );
  const range = fc.oneof(
    { weight: 5, arbitrary: bound },
    fc.tuple(bound, fc.constantFrom(" || ", " ", " - "), bound).map((parts) => parts.join("")),
  );
  const steps = [0, 1, 2, 3];
  const versions = steps.flatMap((x) => steps.flatMap((y) => steps.map((z) => `${x}.${y}.${z}`)));
  let passed = 0;
  await fc.assert(
    fc.property(range, range, (from, to) => {
      const size = byDependabot(`Update a requirement from ${from} to ${to}`);
      assert.equal(size, bumpBetween(from, to));
      if (size !== "patch") return;
      passed++;
      const { major, minor } = semver.minVersion(from);
      const added = versions.filter((version) => semver.satisfies(version, to) && !semver.satisfies(version, from));
      assert.deepEqual(added.filter((version) => !version.startsWith(`${major}.${minor}.`)), []);
    }),
    { ...QUICK, numRuns: 20 * QUICK.numRuns },
  );
  assert.ok(passed > 10);
});

/** Each text is a title, and after a line break a body. */
function scoreOf(one, other, file = "package.json") {
  const [source, candidate] = [[one, "api"], [other, "web"]].map(([text, repo]) => {
    const [title, ...body] = text.split("\n");
    return { repo, author: "mona", title, body: body.join("\n"), files: [file], commits: [], commitCount: 0 };
  });
  return similarity(source, candidate).score;
}

Deno.test("another package or version scores 0 in any phrasing, and the same one scores 1", async () => {
  const phrasings = [
    "Update NAME to NEW",
    "Update NAME, other-lib to NEW in series/2.x",
    "Update other-lib, NAME to NEW",
    "Update NAME to version NEW",
    "🚨 [security] Update NAME OLD → NEW (minor)",
    "[Snyk] Security upgrade NAME from OLD to NEW",
    "Pin NAME to latest version NEW",
    "Upgrade to NAME NEW",
    "Upgrade to vNEW of NAME",
    "Use NAME@NEW",
    "Require NAME>=NEW",
    "NAME NEW",
    "NAME: OLD -> NEW",
    "chore(NAME): bump to NEW",
    "Aktualisiere NAME auf NEW",
    "Allow NAME ^1.0 || ^NEW",
    "Bump left from 1.0.0 to 1.0.1 and NAME to NEW",
    "Bump left from 1.0.0 to 1.0.1\nAlso moves NAME to NEW.",
    "Update to NEW\nThis is about NAME.",
    "Update NAME\nFixed in NEW.",
    "Weekly maintenance\nUpdates `NAME` from **OLD** to **NEW**.",
    "Automated change\n- NAME NEW",
    "Update the client for NAME to NEW",
    "Fix the build\n- NAME==NEW",
    "Update dependencies\n- NAME NEW",
    "Update dependencies\n| Name | Old | New |\n|-|-|-|\n| NAME | OLD | NEW |",
    "Update dependencies\n<details>\nNAME NEW\n</details>",
    "Update dependencies\nSee https://example.com/NAME/releases/tag/vNEW",
    `Update dependencies\n${"Some words. ".repeat(300)}\nBumps NAME to NEW`,
    "pre-commit autoupdate\n- [example.com/NAME: vOLD → vNEW](u)",
  ];
  const name = fc.constantFrom("zio", "cats-core", "react", "react-dom", "@types/node", "org.acme:core", "log4j2");
  const version = fc.tuple(fc.integer({ min: 1, max: 3 }), fc.nat(2), fc.nat(2)).map((parts) => parts.join("."));
  const two = (arbitrary) => fc.uniqueArray(arbitrary, { minLength: 2, maxLength: 2 });
  await fc.assert(
    fc.property(two(name), two(version), fc.constantFrom("build.sbt", "tools.txt"), (names, versions, file) => {
      for (const phrasing of phrasings) {
        const text = (name, to) => phrasing.replace("NAME", name).replace("OLD", "0.9.0").replace("NEW", to);
        const scores = [[0, 0], [1, 0], [0, 1]].map(([n, v]) =>
          scoreOf(text(names[0], versions[0]), text(names[n], versions[v]), file)
        );
        assert.deepEqual(scores, [1, 0, 0], phrasing);
      }
    }),
    { ...QUICK, numRuns: QUICK.numRuns / 10 },
  );
});

Deno.test("packages and versions without a dotted number are told apart too", () => {
  const pairs = [
    ["Bump lodash", "Bump axios"],
    ["Update lodash", "Update axios", "tools.txt"],
    ["Update request", "Update requests"],
    ["Update lodash", "Update lodash and axios"],
    ["Remove lodash", "Remove axios"],
    ["Fix vulnerability in lodash", "Fix vulnerability in axios"],
    ["Add lodash 4.0", "Remove lodash 4.0"],
    ["Update a to 1.0", 'Revert "Update a to 1.0"'],
    ["Update pin to 1.0", "Update use to 1.0"],
    ["Update a to 1.0 RC1", "Update a to 1.0 RC2"],
    ["Update tzdata 20240101", "Update tzdata 20250101"],
    ["Use Node 20", "Use Node 22"],
    ["Use Node 20 workflows", "Use Node 22 workflows"],
    ["Node 20 tests", "Node 22 tests"],
    ["Update Node (22 LTS)", "Update Node (24 LTS)"],
    ["Move from Node 18 to Node 22", "Move from Node 18 to Node 24"],
    ["Copy from template 2.0 to src", "Copy from template 3.0 to src"],
    ["Add lodash 4.0 to shop 2.0", "Add lodash 5.0 to shop 2.0"],
    ["Fix vulnerability in request", "Fix vulnerability in requests"],
    ["Move to JDK-17", "Move to JDK-21"],
    ["Update AWS SDK to 2", "Update Azure SDK to 2"],
    ["Update docker to 27", "Update gem to 27"],
    ["Update react to latest", "Update react to next"],
    ["Move to Debian bookworm", "Move to Debian trixie", "Dockerfile"],
    ["Update checkout to a1b2c3d", "Update checkout to e4f5a6b"],
    ["Update changelog for 1.0.0", "Update changelog for 2.0.0", "CHANGELOG.md"],
    ["Bump a from ^3.5 to ^3.6", "Bump a from ^3.5 to ^3.6 || ^4.0"],
    ["Update dependencies\n- lodash", "Update dependencies\n- lodash\n- axios"],
    ["Fix 1 vulnerability\nSNYK-JS-LODASH-1", "Fix 1 vulnerability\nSNYK-JS-AXIOS-2"],
    ["Security fix\nUpdates lodash.", "Security fix\nUpdates axios."],
    ["Update core to 2.0\nUpdates org.a:core to 2.0", "Update core to 2.0\nUpdates org.b:core to 2.0"],
  ];
  for (const [one, other, file] of pairs) {
    assert.deepEqual([scoreOf(one, other, file), scoreOf(other, one, file)], [0, 0], other);
  }
});

Deno.test("a person's equal changes match, whatever else differs between repos", () => {
  const pairs = [
    ["Fix typo\nNoticed in v1.2.3, see #12.", "Fix typo\nNoticed in v4.5.6, see #345.", "README.md"],
    ["Move from Node 18 to Node 22", "Move from Node 20 to Node 22"],
    ["Move to Node 22 from Node 18", "Move to Node 22 from Node 20"],
    ["Spring Boot 3.1 → Spring Boot 3.3", "Spring Boot 3.2 → Spring Boot 3.3"],
    ["Sync 3 files from template", "Sync 2 files from template"],
    ["chore: reformat 1 file", "chore: reformat 12 files"],
    ["Add a header to 3 files", "Add a header to 5 files"],
    ["Pin GitHub Actions (1 workflow)", "Pin GitHub Actions (5 workflows)"],
    ["Update CI\nChanged 3 files.", "Update CI\nChanged 5 files."],
    ["Update CI\nFiles changed: 3", "Update CI\nFiles changed: 5"],
    ["Update CI\nCoverage is 81.5%.", "Update CI\nCoverage is 77.2%."],
    ["Update CI\nRaises coverage to 81.5 % in 3.2s", "Update CI\nRaises coverage to 77.2 % in 4.1s"],
    ["Fix typo", "Fix typos"],
    ["Fix broken policy", "Fix broken policies"],
    ["Update CI workflow", "Update CI workflows"],
    ["Bump certifi from 2024.2.2 to 2024.7.4", "Bump certifi from 2024.6.2 to 2024.7.4"],
    ["Bump a from ^1.2.3 to ^1.2.4", "Bump a from ~1.2.3 to ^1.2.4"],
    ["Bump a from 2.0.0-rc.1 to 2.0.0", "Bump a from 2.0.0-rc.2 to 2.0.0"],
    ["Fix 2 typos", "Fix 3 typos", "README.md"],
    ["Update license header", "Update license headers", "main.c"],
    ["OPS-12: Add CODEOWNERS", "OPS-345: Add CODEOWNERS", "CODEOWNERS"],
    ["Sync template (2024-01-02)\nAs of a1b2c3d.", "Sync template (2024-01-03)\nAs of e4f5a6b."],
    ["Fix CI for api\nRan 12 tests.", "Fix CI for web\nRan 34 tests.", ".github/workflows/ci.yml"],
    ["Upgrade api to Node 20", "Upgrade web to Node 20"],
    ["Update lodash to 4.17.21", "chore: update lodash to v4.17.21"],
    ["Update lodash to 4.17.21 in /a", "Update lodash to 4.17.21 in /b"],
    ["Update lodash to 4.17.21\nTested with Node 20.1.", "Update lodash to 4.17.21\nTested with Node 20.2."],
    ["Bump lodash from 4.17.20 to 4.17.21", "Bump lodash from 4.17.15 to 4.17.21 to fix the audit"],
    ["Update lodash 4.17.20 → 4.17.21", "Update lodash 4.16.0 → 4.17.21"],
    ["Update dependencies\nCloses #1", "Update dependencies\nCloses #2"],
  ];
  for (const [one, other, file] of pairs) assert.ok(scoreOf(one, other, file) >= 0.8, other);
});

Deno.test("a downgrade matches only a downgrade", () => {
  const phrasings = [
    "Upgrade lodash from OLD to NEW",
    "Upgrade from OLD to NEW",
    "Move from Node OLD to Node NEW",
    "Move to Node NEW from Node OLD",
    "Update lodash to NEW\nUpdates lodash from OLD to NEW.",
    "pre-commit autoupdate\n- black: vOLD → vNEW",
  ];
  const steps = [["4.1.0", "4.10.0", "4.2.0"], ["4.0", "4.10", "4.1"], ["2.0.0-rc.1", "2.0.0", "2.0.0-rc.2"]];
  const pairs = [
    ...phrasings.flatMap((phrasing) =>
      steps.map(([older, newer, to]) =>
        [older, newer].map((from) => phrasing.replace("OLD", from).replaceAll("NEW", to))
      )
    ),
    ["Upgrade from 1.2.0 to 1.3.0", "Downgrade from 1.4.0 to 1.3.0"],
    ["Upgrade lodash to 4.2.0", "Downgrade lodash to 4.2.0"],
    ["Upgrade lodash", "Downgrade lodash"],
    ["Fix the build\nUpgrades lodash to 4.2.0.", "Fix the build\nDowngrades lodash to 4.2.0."],
  ];
  for (const [up, down] of pairs) assert.deepEqual([scoreOf(up, down), scoreOf(down, down)], [0, 1], down);
  assert.equal(scoreOf("Bump a from 4.3.0 to 4.2.0", "Bump a from 4.4.0 to 4.2.0"), 1);
  assert.equal(scoreOf("Bump a from 2024.2.2 to 2024.7.4", "Bump a from 2023.7.22 to 2024.7.4"), 0);
});

Deno.test("no text of GitHub's largest size is slow to read", () => {
  const pieces = [
    "[",
    "[]",
    "1",
    "1.",
    "1 ",
    "a ",
    "a.",
    " ",
    "| ",
    "<a",
    "<!--",
    "bump a from ",
    "to 1 ",
    ".",
    "1 to ",
    "files: 1",
    "a from 1",
  ];
  for (const piece of pieces) {
    const started = performance.now();
    const text = piece.repeat(65_000 / piece.length);
    for (const body of [text, `Bumps ${text}`]) {
      byDependabot("Bump a", body, body);
      byRenovate("Update a", body);
    }
    scoreOf(`Update dependencies\n${text}`, `Update dependencies\n${text}`);
    assert.ok(performance.now() - started < 4000, piece);
  }
});

Deno.test("--max-bump patch merges no requirement that admits more than a patch", async () => {
  const requirement = (from, to) =>
    dependabot("lib", "1", "2", {
      title: `Update acme/lib requirement from ${from} to ${to}`,
      body: "Updates the requirements on [acme/lib](https://example.com) to permit a newer one.",
    });
  await using world = await PullWorld.having({
    small: requirement("^3.5.0", "^3.5.1"),
    "small-too": renovate("lib", "3.5.0", "3.5.1"),
    either: requirement("^3.5", "^3.5 || ^4.0"),
    bounds: requirement(">=3.5.0", ">=3.5.1 <5"),
    operator: renovate("lib", "~3.5.0", "^3.5.1", { branch: "renovate/lib" }),
  });

  const { code, reasons } = await world.pr("merge --source-branch lib --max-bump patch");

  assert.deepEqual({ code, merged: world.inState("MERGED") }, { code: 0, merged: ["small#1", "small-too#1"] });
  assert.equal(reasons.either, "of no clear size: acme/lib ^3.5 to ^3.5 || ^4.0");
});
