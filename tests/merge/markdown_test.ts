import assert from "node:assert/strict";
import * as fc from "fast-check";
import { mergeMarkdown } from "../../src/merge/markdown.ts";
import { InheritWorld } from "../support/inherit.ts";
import { QUICK } from "../support/seed.ts";

const replaced = (text: string, fragment: string, options = {}) =>
  mergeMarkdown(text, fragment, { section: "S", level: 2, ...options });

Deno.test("inherit keeps the links at a changelog's foot when it replaces the last section", async () => {
  await using world = new InheritWorld();
  const changelog = (license: string) => `## [1.0]\n\n## License\n\n${license}\n\n[1.0]: /v1\n[0.9]: /v0\n`;
  world.folder.write({ "CHANGELOG.md": changelog("ISC"), "license.md": "MIT\n" });
  world.config({ markdown: { source: "license.md", dest: "CHANGELOG.md", section: "License" } });

  const files = await world.converge();

  assert.equal(files["CHANGELOG.md"], changelog("MIT"));
});

Deno.test("a replaced section keeps the definitions that are in use, and those at the file's foot", () => {
  const table = [
    // Above the section, its body, the fragment, what becomes of the body, and below it.
    ["", "old\n\n<!-- links -->\n[a]: /a\n\n[b]: /b", "new", "new\n\n<!-- links -->\n[a]: /a\n\n[b]: /b", ""],
    ["", "old\n\n<!-- a note -->", "new", "new", ""],
    ["", "old\n\n[a]: /a\n[b]: /b", "new\n\n[A]: /new", "new\n\n[A]: /new\n\n[b]: /b", ""],
    ["", "new\n\n[a]: /a\n[b]: /b", "new\n\n[a]: /a", "new\n\n[a]: /a\n[b]: /b", ""],
    ["", "old\n\n[^1]: A note\n\n    goes on\n[b]: /b", "new", "new\n\n[^1]: A note\n\n    goes on\n[b]: /b", ""],
    ["", "old\n\n[a]: /a", "", "[a]: /a", ""],
    ["[x][Two  Words]\n", "[two words]: /a\n[b]: /b\n\nold [b]", "new", "new\n\n[two words]: /a", "\n## Z\n"],
    ["", "> [a]: /a\n\n```\n[b]: /b\n```", "[a] [b]", "[a] [b]\n\n[a]: /a", "\n## Z\n"],
    ["[a]\n", "> [a]:\n> /a\n> 'title'", "new", "new\n\n[a]:\n/a\n'title'", "\n## Z\n"],
    ["", "[a]: /a\n\n[^1]: See [a]\n[^2]: Not used", "new", "new\n\n[a]: /a\n\n[^1]: See [a]", "\n## Z[^1]\n"],
  ];
  for (const [above, body, fragment, after, below] of table) {
    for (const ending of ["\n", "\r\n"]) {
      const whole = (inside: string) => `${above}## S\n\n${inside}\n${below}`.replaceAll("\n", ending);
      assert.equal(replaced(whole(body), fragment), whole(after));
    }
  }
});

Deno.test("any replacement leaves each label that is in use with one definition", async () => {
  const blocks = (...all: string[]) => fc.shuffledSubarray(all).map((some) => some.join("\n\n"));
  const body = blocks("old", "- item", "<!-- c -->", "[a]: /a\n[b]: /b", "[^n]: A note");
  const fragments = blocks("new", "- item", "<div>", "<!-- c -->", "[a]: /new", "[^n]: Another");
  await fc.assert(
    fc.property(body, fragments, fc.constantFrom("", "\n## Z", "\n\nZ\n-"), (old, fragment, below) => {
      const result = replaced(`[a] [b] [^n]\n\n## S\n${old}${below}\n`, fragment);
      for (const label of ["[a]:", "[b]:", "[^n]:"]) {
        assert.equal(result.split(label).length - 1, Number((old + fragment).includes(label)));
      }
      assert.ok(result.includes(fragment) && result.includes(below.trim()));
    }),
    QUICK,
  );
});

Deno.test("a block that is never closed is refused, before it takes other sections along", () => {
  assert.throws(() => replaced("## S\n\n```\nold\n\n## Z\n\nown\n", "new"), /^.*: it has a code fence/);
  assert.throws(() => replaced("## S\n\n<!-- old\n", "new", { append: true }), /^.*: it has a code fence/);
  assert.throws(() => replaced("## S\n\n## Z\n", "```\nnew", { append: true }), /the fragment has a code fence/);
});

Deno.test("a block that is never closed is replaced if it hides no heading", () => {
  assert.equal(replaced("## S\n\n```\nold\n", "new"), "## S\n\nnew\n");
});

Deno.test("HTML gets the blank line that keeps the next heading one", () => {
  assert.equal(replaced("## S\nold\n## Z\n", "<div>new</div>"), "## S\n<div>new</div>\n\n## Z\n");
});
