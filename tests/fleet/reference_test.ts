import assert from "node:assert/strict";
import * as fc from "fast-check";
import { matchesAny, parseNamePattern, parseNameRegex } from "../../src/fleet/names.ts";
import { isOnOurHost, parseReference } from "../../src/fleet/reference.ts";
import { compileRegex } from "../../src/config/pattern.ts";
import { expanded } from "../../src/inherit/address.ts";
import { parsePullReference } from "../../src/pulls/select/pull_url.ts";
import { envOf } from "../support/in_process.ts";
import { QUICK, soupOf, unlessRefused } from "../support/seed.ts";

// Without a PATH there is no ssh to ask, so no alias resolves.
const on = (variables = {}) => ({ cwd: Deno.cwd(), env: envOf({ PATH: "", ...variables }) });

const URLS = [
  "https://github.com/O/N",
  "https://github.com/O/N.git/",
  "HTTPS://WWW.GitHub.com/O/N.GIT",
  "https://me:secret@github.com:443/O/N",
  "http://github.com/O/N/tree/main/x",
  "https://github.com/O/N/pull/3/files#diff-1",
  "https://github.com/O/N?tab=readme-ov-file#readme",
  "github.com/O/N",
  "www.github.com/O/N/issues",
  "github.com:443/O/N",
  "git@github.com:O/N.git",
  "github.com:O/N",
  "org-1@github.com:/O/N",
  "git@github.com-work:O/N",
  "ssh://git@github.com:22/O/N",
  "ssh://git@ssh.github.com:443/O/N.git",
  "git+ssh://git@github.com/O/N",
  "git+https://github.com/O/N.git",
  "git://github.com/O/N",
  "https://api.github.com/repos/O/N/pulls/3",
  "https://raw.githubusercontent.com/O/N/main/README.md",
];

Deno.test("each URL of a repo gives its owner and name, and is on that host alone", async () => {
  const names = [fc.stringMatching(/^[a-f\d][a-f\d-]{0,8}$/), fc.stringMatching(/^\.?[a-f\d_-][a-f\d._-]{0,8}$/)];
  await fc.assert(
    fc.property(fc.constantFrom(...URLS), ...names, (url, owner, name) => {
      const reference = parseReference(url.replace("O/N", `${owner}/${name}`));
      assert.deepEqual([reference?.owner, reference?.name], [owner, name]);
      assert.deepEqual([on(), on({ GH_HOST: "git.example" })].map((run) => isOnOurHost(reference, run)), [true, false]);
    }),
    QUICK,
  );
});

Deno.test("a host that only looks like ours is another host", () => {
  for (
    const url of [
      "https://gitlab.example/acme/api",
      "https://github.com@git.example/acme/api",
      "https://github.com.git.example/acme/api",
      "https://github.com:8443/acme/api",
      "https://gist.github.com/acme/api",
      "git@github.com-x.example:acme/api",
      "git@githubber:acme/api",
      "git@work:acme/api",
    ]
  ) assert.equal(isOnOurHost(parseReference(url), on()), false, url);
  assert.ok(isOnOurHost(parseReference("git.example/api/v3/repos/acme/api"), on({ GH_HOST: "git.example" })));
});

Deno.test("what is not one repo is no reference", () => {
  for (
    const text of [
      ...["", "..", "a b", "api,web", "acme/api#1", "acme/api@main", "a/b/c", "../api", "file:///acme/api"],
      ...["https://github.com/acme", "github.com/acme", "https://github.com/orgs/acme/repositories"],
      ...["https://github.com/acme/api/,acme/web", "https://github.com/acme/api?a;web", "git@github.com:a/b/c"],
    ]
  ) assert.equal(parseReference(text), undefined, text);
});

Deno.test("a pattern is understood, refused, or read with a warning", () => {
  const names = ["api", "app", "my-api", "web"];
  const table = [
    ...["API", "api.git", "acme/api", " api ", "https://github.com/acme/api/pulls", "^(acme/)?api$"].map((
      text,
    ) => [text, "api"]),
    ["^[^/ ]+-", "my-api"],
    [String.raw`^\w{3}$`, "api app web"],
    ["api.*", "api my-api"],
    ["api*", "api app my-api", /looks like a glob.*'\^api'/],
    ["ap?", "api app my-api", /looks like a glob.*'\^ap\.\$'/],
    ["^web$|acme/api", "web", /a part of/],
    ["^(web| api)$", "web", /a part of/],
    ...[
      "^acme/",
      String.raw`acme\/api`,
      "acme/*x",
      "api,web",
      "api web",
      "{api,web}",
      "!api",
      "..",
      "a[/,]",
      String.raw`a\sb`,
      "'api'",
    ]
      .map((text) => [text, /can match no repo name/]),
    ["*-service", /glob.*'-service\$'/s],
  ];
  for (const [text, expected, warning = /^$/] of table) {
    const warnings = [];
    const read = () => parseNamePattern(text, { nameOf: ({ name }) => name, warn: (one) => warnings.push(one) });
    if (expected instanceof RegExp) {
      assert.throws(read, ({ message, hint }) => expected.test(`${message} ${hint}`), text);
    } else assert.equal(names.filter(matchesAny([read()])).join(" "), expected, text);
    assert.match(warnings.join(), warning, text);
  }
});

Deno.test("no expression that matches a name is refused", async () => {
  const pieces = [
    "a",
    "/",
    ",",
    "|",
    "(",
    ")",
    "(?:",
    "?",
    "*",
    "+",
    "{0,2}",
    "{2}",
    "[^/]",
    "[a/]",
    "\\/",
    "\\x61",
    "\\Qa\\E",
    "^",
    "$",
  ];
  await fc.assert(
    fc.property(soupOf(...pieces), (text) => {
      const matches = unlessRefused(() => compileRegex(text));
      const pattern = unlessRefused(() => parseNameRegex(text, { nameOf: ({ name }) => name, warn() {} }));
      assert.ok(pattern || text.includes("/*") || !["a", "a".repeat(50)].some((name) => matches?.(name)));
    }),
    { ...QUICK, numRuns: 10 * QUICK.numRuns },
  );
});

Deno.test("the forms of a pull request", () => {
  const tails = ["", "/", "/files", "/commits", "/files/diff", "?w=1", "#issuecomment-1", ".diff", "#4"];
  const urls = ["www.github.com/acme/a.js/pull/123", "https://api.github.com/repos/acme/a.js/pulls/123"];
  for (const text of [...tails.map((tail) => `https://github.com/acme/a.js/pull/123${tail}`), ...urls]) {
    assert.deepEqual(parsePullReference(text, on()), { owner: "acme", repo: "a.js", number: 123, isUrl: true }, text);
  }
  assert.deepEqual(parsePullReference("acme/api#1", on()), { owner: "acme", repo: "api", number: 1, isUrl: false });
  assert.deepEqual(parsePullReference("api#1", on()), { owner: undefined, repo: "api", number: 1, isUrl: false });
  const pages = ["", "/issues/1", "/issues/1#2", "/pull/1x", "/pull/99999999999"];
  for (
    const text of [
      "#1",
      "1",
      "api#0",
      "api#1,web#2",
      ...pages.map((page) => `https://github.com/acme/api${page}`),
    ]
  ) {
    assert.throws(() => parsePullReference(text, on()), /is not the URL/, text);
  }
  assert.throws(
    () => parsePullReference("https://github.com@git.example/acme/api/pull/1", on()),
    /is not on github.com/,
  );
});

Deno.test("inherit makes a page's URL one to clone, and leaves a clone URL or a path as it is", () => {
  const pages = [
    "acme/api",
    "github.com/acme/api",
    "https://www.github.com/acme/api/tree/main/x",
    "https://github.com/acme/api?tab=a",
  ];
  for (const text of pages) assert.equal(expanded(text, on().env), "https://github.com/acme/api", text);
  for (
    const text of ["https://github.com/acme/api.git", "git@work:acme/api", "https://git.example/a/b/c.git", "./a/b"]
  ) {
    assert.equal(expanded(text, on().env), text);
  }
  assert.equal(expanded("git.example/a/b/c/-/tree/main", on().env), "https://git.example/a/b/c");
});
