import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parse } from "yaml";
import { mergeText } from "../../src/merge/merge.ts";
import { QUICK } from "../support/seed.ts";

const APPEND = { arrays: "append" };
const BLOCK = "run: |\n  x\n";

/** Each row holds in either line ending, and a second merge changes nothing. */
function assertMerges(table) {
  for (const [text, fragment, expected, options] of table) {
    for (const ending of text.includes("\n") ? ["\n", "\r\n"] : ["\n"]) {
      const result = mergeText("yaml", text.replaceAll("\n", ending), fragment, options);
      assert.equal(result, expected.replaceAll("\n", ending));
      assert.equal(mergeText("yaml", result, fragment, options), result);
    }
  }
}

Deno.test("a block scalar keeps its value at the end of a file that has no last line ending", () => {
  assertMerges([
    ["a: 1", BLOCK, `a: 1\n${BLOCK}`],
    ["a: 1\nrun: y", BLOCK, `a: 1\n${BLOCK}`],
    ["a: 1\n", "run: |\n  x", "a: 1\nrun: x\n"],
    ["a: 1\nrun: |\n  x", "b: 2", "a: 1\nb: 2\nrun: |\n  x"],
    ["run: |-\n  x", "b: 2", "run: |-\n  x\nb: 2"],
    ["- run: >+\n    x", "b: 2", "- b: 2\n  run: >+\n    x", { path: [0] }],
    ["l:\n- |+ # why\n  x", "l: [z]\nb: 2", "l:\n- |- # why\n  x\n- z\nb: 2", APPEND],
    ["l:\n- |\n  x", "l: [w, z]", "l:\n- w\n- z"],
  ]);
});

Deno.test("a block scalar neither takes in nor loses the comments and blank lines after it", () => {
  assertMerges([
    ["a:\n  b: 1\n  # about a\n# end\n", BLOCK, `a:\n  b: 1\n  # about a\n${BLOCK}# end\n`],
    ["run: y # why\n    # more\n", BLOCK, 'run: "x\\n" # why\n    # more\n'],
    ["a: 1\n      \n", BLOCK, 'a: 1\nrun: "x\\n"\n      \n'],
    ["a: |+\n  x\n\n", "b: 2", "a: |+\n  x\n\nb: 2\n"],
    ["a: |\n  x\n     \n", "b: 2", "a: |\n  x\n     \nb: 2\n"],
    ["a: 1\n\n", "b: |+\n  x\n\n", 'a: 1\nb: "x\\n\\n"\n\n'],
  ]);
});

Deno.test("anchors, tags, complex keys and directives are merged around, and merged in", () => {
  assertMerges([
    ["&k a: 1\nb: *k\n", "a: 2\nc: 3", "&k a: 2\nb: *k\nc: 3\n"],
    ["m:\n  !!str &k a: 1\n", "m: {c: 3}", "m:\n  !!str &k a: 1\n  c: 3\n"],
    ["o: !!omap\n- a: 1\n", "z: 1", "o: !!omap\n- a: 1\nz: 1\n"],
    ["z: 1\n", "o: !!omap [a: 1]", "z: 1\no: !!omap\n  - a: 1\n"],
    ["s: !!set\n  ? a\n", "s: !!set {b}", "s: !!set\n  ? a\n  b: null\n"],
    ["a: !Ref x # why\nb: &b !Or\n  - 1\n", "a: x\nb: [1]", "a: x # why\nb: &b\n  - 1\n"],
    ["a: 1\n", "i: !!python/name:a.b", "a: 1\ni: !!python/name:a.b\n"],
    ["{a: 1}\n", "s: !Sub a-${b}", '{a: 1, s: !Sub "a-${b}"}\n'],
    ["? [a, b]\n: 1\n? c\n", "? - a\n  - b\n: 2\nc: 3", "? [a, b]\n: 2\n? c\n: 3\n"],
    ["1: a\n'1': b\n", "1: c", "1: c\n'1': b\n"],
    ["l: [&x a]\n", "l: [b]", "l: [b, &x a]\n", { ...APPEND, atStart: true }],
    ["%YAML 1.1\n---\na: 1\n...\n---\n", "b: 2", "%YAML 1.1\n---\na: 1\nb: 2\n...\n---\n"],
    ["a:   # one\nl:\n# two\n- x\n- w\n", "a: {k: 1}\nl: [z]", "a:   # one\n  k: 1\nl:\n# two\n- z\n"],
  ]);
});

Deno.test("a key that comes from << is merged into, not hidden", () => {
  const text = "d: &d\n  env: {A: 1}\n  x: 1\njob:\n  <<: *d\n";
  assertMerges([
    [text, "job: {env: {B: 2}, x: 1}", `${text}  env:\n    A: 1\n    B: 2\n`],
    ["b: {k: 0}\n", "a: &a {k: 1}\nb: {<<: *a}", "b: {k: 1}\na:\n  k: 1\n"],
  ]);
});

Deno.test("a YAML refusal gives the true cause", () => {
  const table = [
    ["a: &x\n  k: 1\nb: *x\n", "a: {j: 2}", /line 3 has the alias \*x/],
    ["a: &x [*x]\n", "b: 1", /\*x is inside the value that it refers to/],
    ["o: !!omap [a: 1]\n", "o: {b: 2}", /a list tagged !!omap where the fragment has a mapping/],
    ["s: !reference [a, b]\n", "s: [c]", /a tagged list cannot be added to/],
    ["s: !!set {a}\n", "s: {b: 1}", /a mapping tagged !!set/],
    ["m: {a: 1}\n", "m: !override {b: 2}", /the fragment has a mapping tagged !override/],
  ];
  for (const [text, fragment, message] of table) {
    assert.throws(() => mergeText("yaml", text, fragment, APPEND), message);
  }
});

Deno.test("any text reaches YAML unchanged, wherever comments and blanks are", async () => {
  const filler = fc.array(fc.constantFrom("", "   ", "       ", "# c", "  # c", "      # c"), { maxLength: 2 });
  const own = fc.constantFrom(
    "k: 1",
    "k: # c",
    "k: |\n    x",
    "k: |+\n    x",
    "k: >-\n    x",
    "k:\n  - x",
    "&a k: [x]",
  );
  const words = fc.string({ unit: fc.constantFrom(..."x \n\t#:?='\u0085\u2028"), maxLength: 5 });
  await fc.assert(
    fc.property(own, filler, words, fc.constantFrom(["z"], ["m", "z"], ["m", "k"]), (entry, after, value, path) => {
      const text = `${["m:", `  ${entry}`, ...after].join("\n")}\n`;
      const expected = parse(text);
      (path.length > 1 ? expected.m : expected)[path.at(-1)] = value;

      const result = mergeText("yaml", text, JSON.stringify(value), { path });

      assert.deepEqual(parse(result), expected);
      assert.doesNotMatch(result, /[\u0085\u2028]/);
    }),
    QUICK,
  );
});
