import assert from "node:assert/strict";
import { createPatch, parsePatch } from "diff";
import * as fc from "fast-check";
import { patchAsGhInfra } from "../../src/files/formats/gh_infra_patch.ts";
import { QUICK } from "../support/seed.ts";

const patched = (text: string, patch: string) => patchAsGhInfra(text, parsePatch(patch)[0].hunks, patch.endsWith("\n"));

Deno.test("gh-infra: a patch gives what that tool gives, or nothing where it refuses", () => {
  for (
    const [hunk, expected] of [
      ["@@ -2,0 +3 @@\n+x\n", "a\nx\nb\nc\n"],
      ["@@ -3 +3,2 @@\n c\n+x", "a\nb\nc\nx"],
      ["@@ -3 +3 @@\n-c\n+x\n\\ No newline at end of file\n", "a\nb\nx"],
      ["@@ -1 +1 @@\n-b\n+x\n", undefined],
      ["@@ -1 +1 @@\n-a\r\n+x\r\n", undefined],
    ]
  ) assert.equal(patched("a\nb\nc\n", `--- a/f\n+++ b/f\n${hunk}`), expected, hunk);
});

Deno.test("gh-infra: the usual diff of any two texts turns the first into the second", async () => {
  const lines = fc.array(fc.constantFrom("a\n", "b\n", "\n", "c\r\n", "- d\n"), { minLength: 1, maxLength: 20 });
  await fc.assert(
    fc.property(lines, lines, fc.constantFrom("", "end"), (first, second, last) => {
      const [before, after] = [first.join(""), second.join("") + last];
      assert.equal(patched(before, createPatch("f", before, after)), after);
    }),
    QUICK,
  );
});
