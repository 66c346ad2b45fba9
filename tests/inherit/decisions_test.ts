import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Part } from "../../src/config/part.ts";
import { writeAll } from "../../src/config/write_files.ts";
import { readConfig } from "../../src/inherit/config/operations.ts";
import { newerThan } from "../../src/inherit/versions.ts";
import { mergeMarkdown } from "../../src/merge/markdown.ts";
import { parsePath } from "../../src/merge/path.ts";
import { MergeError } from "../../src/merge/tree.ts";
import { Clone } from "../support/clone.ts";
import { QUICK } from "../support/seed.ts";

Deno.test("which tags are newer", () => {
  const tags = ["v0.1.1", "v0.2.0", "v1", "v1.2.0", "1.3.0", "v2", "v2.0.0", "v2.1.0-beta", "cli-v1.5.0", "latest"];
  for (
    const [ref, compatible, latest] of [
      ["v1.0.0", "1.3.0", "v2.0.0"],
      ["v0.1.0", "v0.1.1", "v2.0.0"],
      ["v2.0.0-rc.1", "v2.0.0", "v2.0.0"],
      ["v1", undefined, "v2"],
      ["cli-v1.0.0", "cli-v1.5.0", "cli-v1.5.0"],
      ["v2.0.0"],
      ["main"],
      ["1234567"],
    ]
  ) assert.deepEqual(newerThan(ref, tags), { compatible, latest }, ref);
});

Deno.test("what a config may not say, and the first format", () => {
  const read = (text: string) => readConfig(Part.of({ cwd: "/", env: Deno.env }, text, "c"), () => {});
  for (
    const [text, message] of [
      ["- repo: { url: https://h/a/b }", /c:1: repo.ref: is required/],
      ["- repo: { url: https://h/a/b, ref: --upload-pack=x }", /not a tag/],
      ['- repo: { url: "https://${SECRET}@h/a/b", ref: v1 }', /variable in a URL/],
      ["- repo:\n  url: https://h/a/b", /c:1: repo: has no value/],
      ["- include: ['**[.rs']", /not a glob/],
      ["- rename: [{ a: $1 }]", /names no group/],
      ["- self: [{ self: [{ include: [a] }] }]", /cannot be nested/],
      ["- self: []", /no operation/],
      ["- xml: { source: a, dest: b }", /c:1: xml: XML is not supported/],
      ["- { include: [a], exclude: [b] }", /each item is one operation/],
      ["- { include: [a], if_exists: preserve }", /if_exists: unknown key/],
      ["- { include: [a], if-exits: preserve }", /if-exits: unknown key/],
      ["- repo: { url: ./a, wiht: [] }", /wiht: unknown key/],
      ["- repo: { url: ./a, rev: v1 }", /rev: unknown key/],
      ["- yaml: { auto-merge: a, arrayMode: append }", /arrayMode: unknown key/],
      ["- markdown: { auto-merge: a, sectoin: S }", /sectoin: unknown key/],
      ["- { repo: { url: ./a }, with: [] }", /with: it has no effect here/],
      ["- repo: { url: ./a, if-exists: preserve }", /if-exists: it has no effect here/],
      ["- yaml: { source: a }", /needs source and dest/],
      ["- yaml: { source: a, dest: ../b }", /not a path within a repo/],
      ["- tools: [{ ./x: '*' }]", /not a program's name/],
      ["- template-vars: { a__b: c }", /no template can name/],
    ]
  ) assert.throws(() => read(text), message);
  assert.deepEqual(
    read("rename: [{ a: b }]\ninclude: [a]\nupstream: [{ url: https://h/a/b, ref: v1, exclude: [c] }]").map((
      { kind },
    ) => kind),
    ["repo", "include", "rename"],
  );
});

Deno.test("any path reads back from each of its spellings", async () => {
  const name = fc.string({ unit: fc.constantFrom("a", ".", "[", "]", '"', "'", "\\", " ", "0"), minLength: 1 });
  const step = fc.oneof(
    fc.nat(99).map((index) => [index, `[${index}]`]),
    name.map((key) => [key, `.${key.replace(/[.[\]\\]/g, "\\$&")}`]),
    fc.tuple(name, fc.constantFrom('"', "'")).map((
      [key, quote],
    ) => [key, `[${quote}${key.replace(/["'\\]/g, "\\$&")}${quote}]`]),
  );
  await fc.assert(
    fc.property(
      fc.array(step),
      (steps) =>
        assert.deepEqual(
          parsePath(steps.map(([, text]) => text).join("").replace(/^\./, "")),
          steps.map(([value]) => value),
        ),
    ),
    QUICK,
  );
  for (const text of ["a[", 'a["x]', "a]"]) assert.throws(() => parsePath(text), /cannot be read/);
});

Deno.test("where a Markdown fragment goes", () => {
  const text = "---\ntitle: x\n---\n# Top\n\nA\n---\nold\n\n### Deep\n\n## B ##\n";
  for (
    const [options, expected] of [
      [{ section: "A" }, text.replace("old\n\n### Deep", "new")],
      [{ section: "A", append: true }, text.replace("## B", "new\n\n## B")],
      [{ section: "A", append: true, atStart: true }, text.replace("old", "\nnew\n\nold")],
      [{ section: "B" }, `${text}\nnew\n`],
      [{ section: "C", createsSection: true, atStart: true }, text.replace("A\n---", "## C\n\nnew\n\nA\n---")],
      [{}, `${text}\nnew\n`],
    ]
  ) assert.equal(mergeMarkdown(text, "new\n", { level: 2, ...options }), expected);
  assert.throws(() => mergeMarkdown(text, "new", { section: "Deep", level: 2 }), /no heading "## Deep"/);
});

Deno.test("any Markdown merge settles, and an append keeps every line", async () => {
  const lines = fc.array(
    fc.constantFrom(
      "",
      "text",
      "- item",
      "# T",
      "## S",
      "## U",
      "### D",
      "```",
      "    code",
      "---",
      "<!--",
      "-->",
      "> ## S",
    ),
    { maxLength: 8 },
  );
  await fc.assert(
    fc.property(
      lines,
      lines,
      fc.boolean(),
      fc.boolean(),
      fc.constantFrom("\n", "\r\n"),
      (own, shared, append, atStart, ending) => {
        const merge = (text: string) =>
          mergeMarkdown(text, shared.join("\n"), { section: "S", level: 2, createsSection: true, append, atStart });
        let result;
        try {
          result = merge(own.join(ending));
        } catch (error) {
          return assert.ok(error instanceof MergeError && /```|<!--|---|- item|code/.test([...own, ...shared].join()));
        }
        assert.equal(merge(result), result);
        const rest = result.split(/\r?\n/).values();
        assert.ok(!append || own.filter(Boolean).every((line) => rest.some((other) => other === line)));
      },
    ),
    QUICK,
  );
});

Deno.test("files are written all together, or not at all", () => {
  const folder = new Clone(Deno.makeTempDirSync(), {}).write({ a: "old", "taken/inside": "" });
  const before = folder.snapshot();

  assert.throws(() =>
    writeAll(["a", "new/deep/b", "taken"].map((path) => ({ place: folder.at(path).dir, bytes: new Uint8Array(1) })))
  );

  assert.deepEqual([folder.snapshot(), folder.names()], [before, ["a", "taken"]]);
  folder.remove(".");
});
