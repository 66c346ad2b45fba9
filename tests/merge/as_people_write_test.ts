// Merges into files that are put together from the forms that people write, and not by a serializer.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parse as parseJsonc } from "jsonc-parser";
import { getStaticTOMLValue, parseTOML } from "toml-eslint-parser";
import { parse as parseYaml } from "yaml";
import { mergeText } from "../../src/merge/merge.ts";
import { parsePath } from "../../src/merge/path.ts";
import { QUICK, soupOf, unlessRefused } from "../support/seed.ts";

const linesOf = (...lines: string[]) =>
  fc.tuple(fc.array(fc.constantFrom(...lines), { maxLength: 5 }), fc.boolean())
    .map(([all, isEnded]) => all.join("\n") + (isEnded ? "\n" : ""));

const FORMATS = {
  toml: {
    read: (text) => getStaticTOMLValue(parseTOML(text)),
    texts: linesOf(
      "",
      "# note",
      "a = 1",
      "a = 'x' # note",
      "b.c = 2",
      '"b".d = 3',
      "l = []",
      "l = [\n  1, # note\n]",
      "i = { a = 1 }",
      "i = {}",
      "i.z = 1",
      "s = '''\n[t]\n# not\n'''",
      "[t]",
      "  [t.u] # note",
      "[b]",
      "[[e]]",
      "[e.f]",
    ),
  },
  yaml: {
    // The library gives a block scalar the line ending that the text lacks. The standard does not.
    read: (text) => parseYaml(text.replace(/\|(?=\n( +)x(\n(\1.*)?)*(?<!\n)$)/, "|-")) ?? {},
    texts: linesOf(
      "",
      "# note",
      "a: 1",
      "a: 'x' # note",
      "b:",
      "b: # note",
      "  c: 2",
      "  d: [1, 2]",
      "  d: {}",
      "l:\n- 1",
      "l: [\n  3, # note\n ]",
      "s: |\n  x\n",
      "s: >-\n  y",
      "s: two\n  lines",
      "? q\n: 1",
      '"a b": ~',
      "m:\n  - k: 1\n    j: 2",
    ),
  },
  json: {
    read: (text) => parseJsonc(text),
    texts: linesOf(
      "",
      "// note",
      '"a": 1,',
      '"a": "x", /* note */',
      '"b": {},',
      '"b": { "c": 1 },',
      '"b": { // note\n},',
      '"l": [],',
      '"l": [1 /* , */\n],',
      '"s": "// [",',
    ).map((text) => `{${text}\n}`),
  },
};

const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

function assertMerged(result, old, fragment) {
  if (!isTable(old) || !isTable(fragment)) {
    const isKept = fragment === undefined || (fragment === null && typeof old === "object");
    return assert.deepEqual(result, isKept ? old : fragment);
  }
  const keys = Object.keys({ ...old, ...fragment });
  assert.deepEqual(Object.keys(result).sort(), keys.sort());
  for (const key of keys) assertMerged(result[key], old[key], fragment[key]);
}

function readable(read, text: string) {
  try {
    return isTable(read(text));
  } catch {
    return false;
  }
}

for (const [format, { read, texts }] of Object.entries(FORMATS)) {
  Deno.test(`any ${format} as people write it takes a fragment, in either line ending, and settles`, async () => {
    const valid = texts.filter((text) => readable(read, text));
    await fc.assert(
      fc.property(valid, valid, fc.constantFrom("\n", "\r\n"), (written, fragment, ending) => {
        const text = written.replaceAll("\n", ending);
        let result;
        try {
          result = mergeText(format, text, fragment);
        } catch (error) {
          return assert.match(error.message, /has something else there|where the fragment has a/);
        }
        const plain = (one: string) => read(one.replaceAll("\r\n", "\n"));
        assertMerged(plain(result), plain(text), read(fragment));
        assert.equal(mergeText(format, result, fragment), result);
        if (ending === "\r\n" && written.trim().includes("\n")) assert.doesNotMatch(result, /(?<!\r)\n/);
      }),
      QUICK,
    );
  });
}

Deno.test("any INI as people write it keeps the lines that the fragment does not name, and settles", async () => {
  const own = ["; note", "", "[s]", "[t] ; note", "own = 1", "own: a=b", "flag", "list =\n    x\n    y", 'q = "a ; b"'];
  const shared = ["[s]", "[u]", "k = 1", "k=2 ; note", "k", "k # a=b", "k =", "k =\n    x", "j: 1", "\tj = 2"];
  await fc.assert(
    fc.property(linesOf(...own, ...shared), linesOf(...shared), (text, fragment) => {
      // A comment between the lines of a value goes with that value.
      if (/^; note\n+\t/m.test(text)) return;
      const result = unlessRefused(() => mergeText("ini", text, fragment));
      // An indented line can become part of the one above.
      if (result === undefined) return assert.match(text + fragment, /\t| {4}/);
      const owned = (one: string) => one.split("\n").filter((line) => /^(;|\[t|own|flag|list|q)/.test(line));
      assert.deepEqual(owned(result), owned(text));
      assert.equal(mergeText("ini", result, fragment), result);
    }),
    QUICK,
  );
});

Deno.test("any text is merged into or refused with advice, and so is any path read", async () => {
  const soup = soupOf(..."[]{}\"'=:,.#-&*!?|>\\ \n", "a", "1", "a: ", "a = ", "\r\n", "---", "<<");
  await fc.assert(
    fc.property(fc.constantFrom("json", "yaml", "toml", "ini"), soup, soup, (format, text, fragment) => {
      const result = unlessRefused(() => mergeText(format, text, fragment));
      if (result !== undefined) assert.equal(mergeText(format, result, fragment), result);
      assert.ok(unlessRefused(() => parsePath(text))?.every((step) => step !== undefined) ?? true);
    }),
    { ...QUICK, numRuns: 5 * QUICK.numRuns },
  );
});
