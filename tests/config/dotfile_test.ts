import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { stringify } from "yaml";
import { decodeText } from "../../src/config/text_file.ts";
import { parseYaml } from "../../src/config/yaml_file.ts";
import { readDotfile } from "../../src/fleet/dotfile.ts";
import { ConfigError } from "../../src/ui/errors.ts";
import { QUICK } from "../support/seed.ts";
import { World } from "../support/world.ts";

const read = (text, warn = assert.fail) => readDotfile(parseYaml(text, "f"), warn);

Deno.test("text reads the same however it was saved", () => {
  const text = "# café “quoted”\norganization: acme\n";
  const utf16 = (source) => Buffer.from(source, "utf16le");
  const forms = [
    Buffer.from(`\ufeff${text}`),
    Buffer.from(text.replaceAll("\n", "\r\n")),
    Buffer.from(text.replaceAll("\n", "\r")),
    Buffer.from(`${text}\x1a`),
    utf16(`\ufeff${text}`),
    utf16(`\ufeff${text}`).swap16(),
    utf16(text),
    Buffer.from(text.replace("“", "\x93").replace("”", "\x94"), "latin1"),
  ];
  for (const bytes of forms) assert.equal(decodeText(bytes), text);
  assert.equal(decodeText(Buffer.from("PK\x03\x04\0\0")), undefined);
});

Deno.test("scalars keep their text, and empty keys their defaults", () => {
  const { owner, settings } = read(
    "---\norganization: 007\nuser: ''\nexclude_repos:\n  - 5319e7\n  -\n  - no\ntopics:\ninclude_forks: ~\n---\n",
  );
  assert.deepEqual([owner.name, settings.exclude_repos, settings.topics, settings.include_forks], [
    "007",
    ["5319e7", "no"],
    undefined,
    true,
  ]);
  assert.deepEqual(read("<<: {user: a, topics: &t [x]}\nuser: b\nlanguages: *t").settings.languages, ["x"]);
});

Deno.test("an error names the line, the cause and the way out", () => {
  const laughs = "a0: &a0 [x]\n" +
    Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]\n`).join("");
  const table = [
    ["", /^f: organization or user is required/],
    ['organization: ""', /^f:1: organization or user is required/],
    ["organization: a\nuser: b", /^f:2: .*mutually exclusive/],
    ["organization:acme", /expected "key: value"/],
    ["organization: acme/api", /^f:1: organization: "acme\/api" is not a GitHub account name/],
    ["user: a\ninclude_public: false\ninclude_private: false", /^f:3: .*both false/],
    ["user: a\ninclude_forks: nope", /^f:2: include_forks: "nope" is not a yes or a no/],
    ["user: a\nexclude_repos:\n  - ok\n  - '(open'", /^f:4: exclude_repos: invalid pattern "\(open"/],
    ["user: a\nexclude_repos: ['(?<!x)y']", /invalid pattern.*no lookaround/s],
    ["user: a\nexclude_repos: ['']", /empty pattern/],
    ["user: a\nexclude_repos: one, two", /^f:2: .*can match no repo name/],
    ["user: a\nexclude_repos: [acme/api]", /^f:2: exclude_repos: acme\/api does not belong to a\n/],
    ["user: a\nexclude_repos: [^a/api]", /without the owner/],
    ["user: a\nexclude_repos: [“^x”]", /can match no repo name/],
    ["user: a\nexclude_repos:\n  - *-old", /^f:3: \*-old refers to no anchor.*single quotes/s],
    ["user: a\nexclude_repos:\n  - !keep", /^f:3: unknown tag/],
    ["user: a\nexclude_repos:\n  - [a-z]", /^f:3: exclude_repos: expected a single value/],
    ["user: a\nexclude_repos:\n\t- x", /^f:3: invalid YAML.*spaces/s],
    ["user: a\n\u00a0topics: [x]", /^f:2: a no-break space/],
    ["user:\u00a0a\ntopics: [x]", /^f:1: a no-break space/],
    ["user: a\nuser: b", /^f:2: "user" is set twice/],
    ["user: a\n---\nuser: b", /^f:2: a second YAML document/],
    ["user: a\nprotocol: git", /^f:2: protocol: .*https or ssh/s],
    ["user: a\nclone_depth: -1", /^f:2: clone_depth/],
    ["user: a\nclone_filter: --upload-pack=x", /^f:2: clone_filter/],
    [`user: a\nexclude_repos: ['${"(a)".repeat(2000)}']`, /longer than 4096/],
    [`x: ${"[".repeat(100_000)}`, /^f:1: nested more than 64/],
    [`x:\n  ${"- ".repeat(100_000)}`, /^f:2: nested more than 64/],
    [laughs, /more than 1000000 values/],
  ];
  for (const [text, expected] of table) {
    assert.throws(() => read(text), (error) => {
      assert.ok(error instanceof ConfigError && error.hint, error.stack);
      assert.match(`${error.message}\n${error.hint}`, expected);
      return true;
    });
  }
});

Deno.test("any structure reads back as written, and any text gives settings or a config error", async () => {
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      fc.string({ minLength: 5 }),
      fc.array(tie("tree")),
      fc.dictionary(fc.stringMatching(/^\w+$/), tie("tree"), { noNullPrototype: true }),
    ),
  }));
  await fc.assert(fc.property(tree, (value) => assert.deepEqual(parseYaml(stringify(value), "f").value, value)), QUICK);

  const piece = fc.constantFrom(
    ..."user|topics|exclude_repos|__proto__|<<|: |\n|  |- |[|]|{|}|'|\"|&a |*a|!|#|?|x|,".split("|"),
  );
  await fc.assert(
    fc.property(fc.array(piece, { maxLength: 20, size: "max" }), (pieces) => {
      try {
        assert.ok(read(pieces.join(""), () => {}).owner.name);
      } catch (error) {
        assert.ok(error instanceof ConfigError, error.stack);
      }
    }),
    QUICK,
  );
});

Deno.test("a config error exits 1 before any request; an unknown key only warns, with a suggestion", async () => {
  await using world = await World.with(["api"]);
  for (
    const [text, message] of [["exclude_repos: ['[']", /^config error: .ghorgsync:2: /], [
      "#".repeat(2 ** 23),
      /larger than 8.0 MiB/,
    ]]
  ) {
    world.configure(text);
    const { code, stderr } = await world.run();
    assert.deepEqual([code, world.github.requests, world.folder.names()], [1, [], [".ghorgsync"]]);
    assert.match(stderr, message);
  }

  world.configure("exlude_repos: [api]");
  const { code, stdout, stderr } = await world.run();
  assert.equal(stderr, 'warning: .ghorgsync:2: unknown key "exlude_repos" is ignored. Did you mean "exclude_repos"?\n');
  assert.deepEqual([code, /cloned: 1/.test(stdout)], [0, true]);
});
