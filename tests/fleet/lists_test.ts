import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parseRepoList } from "../../src/fleet/lists/read.ts";
import { QUICK, soupOf, unlessRefused } from "../support/seed.ts";

function read(text: string, file = "f") {
  const warnings = [];
  const repos = parseRepoList(text, file, (warning) => warnings.push(warning));
  return {
    names: repos.map(({ owner, name }) => owner ? `${owner}/${name}` : name).join(" "),
    warnings: warnings.join("\n"),
    repos,
  };
}

const TERMINAL = `NAME      DESCRIPTION   INFO          UPDATED
acme/api  The API, v2  public, fork  about 1 hour ago
acme/web                private       about 2 days ago
`;
const both = (make) => ["api", "web"].map(make);
const rest = (name) => ({
  name,
  full_name: `acme/${name}`,
  owner: { login: "acme", url: "https://api.github.com/users/acme" },
  html_url: `https://git.example:8443/acme/${name}`,
  url: `https://git.example:8443/api/v3/repos/acme/${name}`,
  git_url: `git://git.example/acme/${name}.git`,
  ssh_url: `git@github.com:acme/${name}.git`,
  organization: { login: "acme" },
  parent: { full_name: "globex/other" },
});

Deno.test("each format gives the same two repos", () => {
  const table = [
    "# ours, all\n acme/api \n\nhttps://github.com/acme/web.git/ # the site; old",
    '"acme/api",\n- acme/web\n',
    'acme/api\t"Stray #1\tpublic\t2024-01-01T00:00:00Z\nacme/web\tacme/other"\tprivate, archived\t2024-01-01T00:00:00Z\n',
    `\nShowing 2 of 2 repositories in @acme\n\n${TERMINAL}`,
    TERMINAL.replace(/.*\n/, "").replace("acme/api", "\x1b[1macme/api\x1b[0m"),
    JSON.stringify(both((name) => ({ nameWithOwner: `acme/${name}` }))),
    JSON.stringify(both((name) => ({ name, owner: { id: "x", login: "acme" } }))),
    JSON.stringify(both((name) => ({ sshUrl: `git@github.com:acme/${name}.git` }))),
    JSON.stringify(both((name) => `acme/${name}`), null, 2),
    JSON.stringify({ total_count: 2, items: both(rest) }),
    JSON.stringify({ owner: "acme", repos: both((name) => ({ name })), warnings: [] }),
    JSON.stringify({ data: { organization: { repositories: { nodes: both(rest) } } } }),
    both((name) => JSON.stringify([rest(name)])).join(""),
    both((name) => JSON.stringify({ title: "x", repository: rest(name) })).join("\n"),
    'Team,Repo name,Notes\ncore,acme/api,"a, ""b""\nacme/no,c"\n,,\nweb,"acme/web",\n',
    "sep=;\nowner;name;stars\nacme;api;1,5\nowner;name;stars\nacme;web;2",
    "name,repo,url\nPayments,acme/api,https://pay.example\nSite,acme/web,",
    "| Repo | Notes |\n|---|---|\n| acme/api | a, b |\n| acme/web | |",
    "```text\nacme/api\nacme/web\n```",
    "Repo name\nacme/api\nacme/web",
  ];
  for (const text of table) {
    const { names, warnings } = read(text);
    assert.deepEqual({ names, warnings }, { names: "acme/api acme/web", warnings: "" }, text);
  }
});

Deno.test("a field that names the host counts as a URL's host does", () => {
  for (
    const [text, host] of [
      ["name,host\napi,gitlab.example", "gitlab.example"],
      ["Host name;repo\nGit.Example:8443;acme/api", "git.example:8443"],
      ["name,server_url\napi,https://www.github.com/", "github.com"],
      ["url,host\nhttps://github.com/acme/api,api.github.com", "github.com"],
      ["name,host\napi,", undefined],
      ['[{"name":"api","hostname":"gitlab.example"}]', "gitlab.example"],
      ['{"host":"gitlab.example","repos":["api"]}', "gitlab.example"],
    ]
  ) assert.deepEqual(read(text).repos.map((repo) => [repo.name, repo.host]), [["api", host]], text);
});

Deno.test("what is not read is named in a warning", () => {
  for (
    const [text, expected] of [
      ["acme/api,Go\nacme/web,Rust", /no header, so only column 1/],
      ["1;acme/api\n2;acme/web", /only column 2/],
      [`$ gh repo list acme\n${TERMINAL}`, /^f:1: this line is above the header/],
      [`Showing 2 of 80 repositories in @acme\n${TERMINAL}`, /only 2 of 80/],
    ]
  ) {
    assert.equal(read(text).names, "acme/api acme/web");
    assert.match(read(text).warnings, expected);
  }
});

Deno.test("a list that is ambiguous or damaged is refused at its line", () => {
  for (
    const [text, expected] of [
      ["api,web", /^f:1: "api,web" is not a repo name/],
      ["api\napi, web", /^f:2: "api, web" is not a repo name/],
      ["api web", /^f:1: /],
      ["api\tweb\ncli\tdocs", /^f:1: /],
      ["acme/api,web", /^f:1: /],
      ["acme/api;acme/web\nacme/cli;acme/docs", /^f:1: /],
      ["acme/api,Go\nacme/web,Go\nnot one,Go", /^f:3: /],
      ["cli\nrepo,notes\napi,x", /^f:2: /],
      [TERMINAL.replace("acme/web", "acme/w..."), /^f:3: .* is cut short/],
      ["notes,repo\na,b,api", /^f:2: this row has 3 cells/],
      ["repo,notes\n,a", /^f:2: this entry names no repo/],
      ['repo,notes\napi,"open\nweb,b', /^f:2: a quote is not closed/],
      ['repo,notes\napi,"open\nweb,"b"\ncli,c', /^f:2: a quote is not closed/],
      ["name,url\napi,https://github.com/acme/web", /^f:2: this entry names both/],
      ['[\n{"name":"api"},\n{"id":1}]', /^f:3: this entry names no repo/],
      ['[{"name":"api"},\n{"name":"we', /^f:2: invalid JSON/],
      ["url,host\nhttps://github.com/acme/api,gitlab.example", /^f:2: this entry names both/],
      ["url,host\ngit@gitlab.example:acme/api,github.com", /^f:2: this entry names both/],
      ["name,host\napi,our own", /^f:2: "our own" is not a host name/],
      ["name  notes  host\napi  gitlab.example", /^f:2: this row has 2 cells/],
      ['{"message":"Not Found"}', /^f:1: this entry names no repo/],
      ["[".repeat(100_000), /nested more than 64/],
    ]
  ) assert.throws(() => read(text), { message: expected }, text.slice(0, 80));
});

Deno.test("a table gives its repos whatever its other cells hold", async () => {
  const row = fc.tuple(soupOf("a", ",", ";", '"', "\n", "#", " ", "acme/x"), fc.stringMatching(/^[a-f]{1,6}$/));
  await fc.assert(
    fc.property(fc.array(row), fc.constantFrom(",", ";", "\t"), fc.boolean(), (rows, delimiter, isLast) => {
      const lines = [["notes", "repo"], ...rows].map(([note, name]) =>
        [`"${note.replaceAll('"', '""')}"`, name][isLast ? "slice" : "toReversed"]().join(delimiter)
      );
      const found = delimiter === "\t" ? unlessRefused(() => read(lines.join("\n"))) : read(lines.join("\n"));
      if (found) assert.equal(found.names, rows.map(([, name]) => name).join(" "));
    }),
    QUICK,
  );
});

Deno.test("any text gives repos or a refusal", async () => {
  const soup = soupOf(
    "api",
    "a/b",
    "repo",
    "url",
    ",",
    ";",
    "\t",
    "|",
    "  ",
    "\n",
    '"',
    "#",
    "[",
    "]",
    "{",
    "}",
    ":",
    "---",
  );
  await fc.assert(fc.property(soup, (text) => void unlessRefused(() => read(text))), {
    ...QUICK,
    numRuns: 20 * QUICK.numRuns,
  });
});

Deno.test("a long or odd list is read in linear time", () => {
  const started = performance.now();
  for (const piece of [" ", '"', ",", '"a\t\n', "a/b,c/d\n", '{"name":"a"}\n', "\n", "\x1b["]) {
    unlessRefused(() => read(`${piece.repeat(20_000)}x y`));
  }
  assert.ok(performance.now() - started < 10_000);
});
