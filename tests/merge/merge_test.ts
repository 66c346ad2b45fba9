import assert from "node:assert/strict";
import * as fc from "fast-check";
import { getStaticTOMLValue, parseTOML } from "toml-eslint-parser";
import { parse as parseYaml, stringify } from "yaml";
import { decodeExactly, editText } from "../../src/merge/encoding.ts";
import { mergeText } from "../../src/merge/merge.ts";
import { parseJson } from "../../src/merge/json.ts";
import { sectionsText } from "../../src/merge/toml_text.ts";
import { QUICK } from "../support/seed.ts";

const APPEND = { arrays: "append" };

const CASES = {
  json: [
    [
      '{\n\t// why\n\t"a": 1.0, // one\n\t"b": {"c": 1} // two\n}\n',
      '{"a": 1, "b": {"d": [1]}, "$schema": {"e": 1e3}}',
      '{\n\t// why\n\t"a": 1.0, // one\n\t"b": {"c": 1, "d": [1]}, // two\n\t"$schema": {\n\t\t"e": 1e3\n\t}\n}\n',
    ],
    [
      '{\n    "a": [\n        1,\n    ],\n    "b": {},\n}',
      '{"a": [2, 1], "b": {"c": null}}',
      '{\n    "a": [\n        1,\n        2,\n    ],\n    "b": {\n        "c": null\n    },\n}',
      APPEND,
    ],
    ['{"id": 12345678901234567890, "a": ["x"]}', '["w"]', '{"id": 12345678901234567890, "a": ["w", "x"]}', {
      ...APPEND,
      atStart: true,
      path: ["a"],
    }],
    ['{"a": [{"b": 1}]}', '{"c": 2}', '{"a": [{"b": 1, "c": 2}]}', { path: ["a", 0] }],
    ["// nothing yet", '{"a": 1}', '// nothing yet\n{\n  "a": 1\n}\n'],
  ],
  yaml: [
    [
      "# top\non:\n  push: # why\njobs:\n  a:\n    run: |\n      x\n\n# end\n",
      "on: {push: {branches: [main]}}\njobs: {a: {at: '06:00', ok: 'yes', v: 1.10}}",
      '# top\non:\n  push: # why\n    branches:\n      - main\njobs:\n  a:\n    run: |\n      x\n    at: "06:00"\n    ok: "yes"\n    v: 1.10\n\n# end\n',
    ],
    [
      "a:   'x'  # keep\nb: [1, 2]\nc: >\n  folded\n  text\nd: ${{ secrets.X }}",
      "a: z\nb: [1, 2, 3]\ne: 1",
      "a:   'z'  # keep\nb: [1, 2, 3]\nc: >\n  folded\n  text\nd: ${{ secrets.X }}\ne: 1",
    ],
    [
      "l:\n- a # first\n- k: 1\nz: !Ref x\n",
      "l: [b, a, {k: 1}]\nw: !Sub y",
      "l:\n- a # first\n- k: 1\n- b\nz: !Ref x\nw: !Sub y\n",
      APPEND,
    ],
    ["l:\n  - a # first\n  - b\n", "l: [a, c]", "l:\n  - a # first\n  - c\n"],
    ["a: &x {k: 1}\nb: *x\n", "b: {j: 2}", "a: &x {k: 1}\nb:\n  k: 1\n  j: 2\n"],
    ["---\n# only a comment\n", "a: 1", "---\n# only a comment\na: 1\n"],
  ],
  toml: [
    [
      '# top\n[package]\nname = "x" # why\n\n[dependencies]\na = { version = "1" }\n\n# last\n[tool.z]\nk = 1\n',
      'edition = 1.0\n[package]\nname = "y"\n[dependencies]\na.optional = true\nb = { version = "2" }\n[tool.ruff]\nx = 1979-05-27',
      '# top\nedition = 1.0\n\n[package]\nname = "y" # why\n\n[dependencies]\na = { version = "1", optional = true }\nb = { version = "2" }\n\n# last\n[tool.z]\nk = 1\n\n[tool.ruff]\nx = 1979-05-27\n',
    ],
    [
      'l = [\n  "a", # first\n]\nd.e = 1\n\n[[bin]]\nname = "a"\n',
      'l = ["b"]\nd.f = 2\n[[bin]]\nname = "b"',
      'l = [\n  "a", # first\n  "b",\n]\nd.e = 1\nd.f = 2\n\n[[bin]]\nname = "a"\n\n[[bin]]\nname = "b"\n',
      APPEND,
    ],
    ["[[e]]\n", "i = 1\n[[e]]\nj = 2", "i = 1\n\n[[e]]\nj = 2\n"],
    ["[a]\nb = 1", "c = 2", '[a]\nb = 1\n\n[x."y z"]\nc = 2', { path: ["x", "y z"] }],
  ],
  ini: [
    ["x = 1 ; why\ny = 1 # why\n", 'x = "a"\ny =', 'x = "a" ; why\ny = # why\n'],
    ["x = 1 # why\ny = ; why\n", "x =\n  a\n  b\ny = 2", "x =\n  a\n  b # why\ny = 2 ; why\n"],
    ["a: 1\n", "b = x=y", "a: 1\nb = x=y\n"],
    [
      "; top\nroot = true\n\n[*]\nIndent_Size = 4 ; why\n\n[*.md]\ntrim = false\n",
      "[*]\nindent_size=2\ncharset=utf-8\n[Makefile]\nindent_style=tab",
      "; top\nroot = true\n\n[*]\nIndent_Size = 2 ; why\ncharset = utf-8\n\n[*.md]\ntrim = false\n\n[Makefile]\nindent_style = tab\n",
    ],
    [
      "[options]\nneeds =\n    a\n    b>=1\nx = 1\n",
      "[options]\nneeds =\n    c\ncolor = #fff",
      "[options]\nneeds =\n    c\nx = 1\ncolor = #fff\n",
    ],
    [
      '[remote "o"]\n\tfetch = a\n',
      'top = 1\n[remote "o"]\nfetch = a\nfetch = b',
      'top = 1\n\n[remote "o"]\n\tfetch = a\n\tfetch = b\n',
    ],
  ],
};

Deno.test("a merge changes only what it must, in either line ending, and a second one nothing", () => {
  for (const [format, cases] of Object.entries(CASES)) {
    for (const [text, fragment, expected, options] of cases) {
      for (const ending of text.includes("\n") ? ["\n", "\r\n"] : ["\n"]) {
        const result = mergeText(format, text.replaceAll("\n", ending), fragment, options);
        assert.equal(result, expected.replaceAll("\n", ending));
        assert.equal(mergeText(format, result, fragment, options), result);
      }
    }
  }
});

Deno.test("what cannot be read, or not be edited safely, is refused", () => {
  const table = [
    ["json", '{\n"a": }', '{"a": 1}', /line 2 is not valid JSON/],
    ["json", "[".repeat(100_000), "[]", /nested/],
    ["yaml", "a: 1\n b: [", "a: 2", /not valid YAML/],
    ["yaml", "a: 1\n---\nb: 1", "a: 2", /several YAML documents/],
    ["yaml", "a: &x {k: 1}\nb: *x", "a: {k: 2}", /other values too/],
    [
      "yaml",
      [..."abcdefgh"].map((name, at) => `${name}: &${name} [${Array(9).fill(at ? `*${"abcdefgh"[at - 1]}` : 1)}]`).join(
        "\n",
      ),
      "z: 1",
      /once aliases are expanded/,
    ],
    ["yaml", "- hosts: all", "a: 1", /a list where the fragment has a mapping/],
    ["yaml", "on: [push]", "on: { issues: }", /a list where/],
    ["yaml", "a: 1", "prose", /single value/],
    ["toml", "a = 1\na = 2", "a = 3", /line 2 is not valid TOML/],
    ["toml", "[a]\nb = 1", "a = 1", /a is a table/],
    ["ini", "k\n\tj = 2", "k = 1", /other values too/],
    ["ini", "[open\na = 1", "a = 2", /line 1 is not valid INI/],
  ];
  for (const [format, text, fragment, message] of table) {
    assert.throws(() => mergeText(format, text, fragment), message, text.slice(0, 40));
  }
  assert.throws(() => mergeText("json", '{"a": 1}', "{}", { path: ["a", "b"] }), /no mapping/);
});

Deno.test("an INI comment is no part of a key", () => {
  const table = [
    ["k = 2 ; note\n", "k", "k ; note\n"],
    ["k ; note\n", "k = 2", "k = 2 ; note\n"],
    ["k: 1 # a=b\n", "k: 2", "k: 2 # a=b\n"],
    ["bug #1 = a\n", "bug #2 = b", "bug #1 = a\nbug #2 = b\n"],
  ];
  for (const [text, fragment, merged] of table) assert.equal(mergeText("ini", text, fragment), merged);
});

Deno.test("an empty value keeps what is there, and an indented INI line goes on with the value above", () => {
  assert.equal(
    mergeText("yaml", "on:\n  push: { branches: [main] }\n", "on: { push: }"),
    "on:\n  push: { branches: [main] }\n",
  );
  assert.equal(
    mergeText("ini", "[o]\nneeds = a>=1\n    b>=2\nz = 1\n", "[o]\nneeds = c>=1\n    d>=2"),
    "[o]\nneeds = c>=1\n    d>=2\nz = 1\n",
  );
});

const key = fc.constantFrom("a", "b", "c", "on", "1", "x y", "a.b");
const scalar = fc.oneof(
  fc.boolean(),
  fc.integer(),
  fc.constantFrom("", "yes", "a: b # c", "two\nlines\n", " x\n\n", "it's", '"', "[", "é🎉", "- x", "1.0", "a,b"),
);
const { table: tables } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, scalar, fc.array(tie("value"), { maxLength: 3 }), tie("table")),
  table: fc.dictionary(key, tie("value"), { maxKeys: 4, noNullPrototype: true }),
}));
const isTable = (value) => typeof value === "object" && !Array.isArray(value);
const deepMerged = (old, fragment) =>
  isTable(old) && isTable(fragment)
    ? {
      ...old,
      ...Object.fromEntries(Object.entries(fragment).map(([name, value]) => [name, deepMerged(old[name], value)])),
    }
    : fragment;

const clashes = (old, fragment) =>
  isTable(old) && isTable(fragment)
    ? Object.keys(fragment).some((name) => clashes(old[name], fragment[name]))
    : typeof old === "object" && typeof fragment === "object" && isTable(old) !== isTable(fragment);

const STYLES = [
  ["json", (value) => JSON.stringify(value), JSON.parse],
  ["json", (value) => JSON.stringify(value, null, 4), JSON.parse],
  ["yaml", (value) => `# top\n${stringify(value, { indentSeq: false })}# end\n`, parseYaml],
  ["yaml", (value) => stringify(value, { indent: 4 }), parseYaml],
  ["yaml", (value) => stringify(value, { collectionStyle: "flow" }), parseYaml],
  [
    "toml",
    (value) => `# top\n${sectionsText(["t"], parseJson(JSON.stringify(value)).value)}\n`,
    (text) => getStaticTOMLValue(parseTOML(text)).t,
  ],
];

Deno.test("any merge reads back as the deep merge of the two, and settles", async () => {
  for (const [format, write, read] of STYLES) {
    await fc.assert(
      fc.property(
        tables,
        tables,
        fc.constantFrom("replace", "append", "append_unique"),
        fc.boolean(),
        (old, fragment, arrays, atStart) => {
          let result;
          try {
            result = mergeText(format, write(old), write(fragment), { arrays, atStart });
          } catch (error) {
            if (format === "toml" && /has something else there/.test(error.message)) return;
            if (/where the fragment has a/.test(error.message) && clashes(old, fragment)) return;
            throw error;
          }
          if (arrays === "replace") assert.deepEqual(read(result), deepMerged(read(write(old)), read(write(fragment))));
          assert.equal(mergeText(format, result, write(fragment), { arrays, atStart }), result);
          assert.equal(result.startsWith("# top"), write(old).startsWith("# top"));
        },
      ),
      QUICK,
    );
  }
});

Deno.test("any INI merge keeps every comment, takes the fragment's values, and settles", async () => {
  const line = fc.oneof(
    fc.constantFrom("[a]", "[b]", "; note", ""),
    fc.tuple(fc.constantFrom("k", "K", "j"), fc.constantFrom(" = ", "="), fc.constantFrom("1", "2", "a b", "")).map((
      parts,
    ) => parts.join("")),
  );
  const file = fc.array(line, { maxLength: 8 }).map((lines) => lines.join("\n"));
  await fc.assert(
    fc.property(file, file, (text, fragment) => {
      const result = mergeText("ini", text, `${fragment}\n[b]\nnew = 7`);
      assert.deepEqual([result.split("; note").length, /^new ?= ?7$/m.test(result)], [
        text.split("; note").length,
        true,
      ]);
      assert.equal(mergeText("ini", result, `${fragment}\n[b]\nnew = 7`), result);
    }),
    QUICK,
  );
});

Deno.test("a file keeps its encoding, and any text comes back byte for byte", async () => {
  const grown = (bytes) => [...editText(new Uint8Array(bytes), (text) => `${text}é`)];
  assert.deepEqual(grown([0xef, 0xbb, 0xbf, 0x61]), [0xef, 0xbb, 0xbf, 0x61, 0xc3, 0xa9]);
  assert.deepEqual(grown([0xff, 0xfe, 0x61, 0]), [0xff, 0xfe, 0x61, 0, 0xe9, 0]);
  assert.deepEqual(grown([0x80]), [0x80, 0xe9]);
  assert.throws(() => grown([0xcf, 0xf0, 0xe8]), /neither UTF-8 nor Windows-1252/);
  assert.deepEqual(grown([0x97, 0x97, 0x97]), [0x97, 0x97, 0x97, 0xe9]);
  assert.throws(() => grown([0x89, 0]), /not a text file/);
  await fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      const decoded = decodeExactly(bytes);
      if (decoded) assert.deepEqual(decoded.encode(decoded.text), bytes);
    }),
    QUICK,
  );
});

Deno.test("a file whose lines end in CR alone is refused for that reason", () => {
  assert.throws(() => editText(new TextEncoder().encode("a: 1\rb: 2\r"), (text) => text), /end in CR alone/);
});
