import assert from "node:assert/strict";
import * as fc from "fast-check";
import { progressLine } from "../../src/ui/progress.ts";
import { formatBytes, printable, printableJson, redact } from "../../src/ui/text.ts";
import { QUICK } from "../support/seed.ts";

Deno.test("no control character reaches the terminal, and JSON still holds the text", async () => {
  const text = fc.string({ unit: fc.constantFrom("a", "é", "\x1b", "\r", "\n", "\x7f", "\x9b", "\u202e", "\\", '"') });
  await fc.assert(
    fc.property(text, (value) => {
      const json = printableJson({ value }, (same) => same);
      assert.doesNotMatch(printable(value) + json.replaceAll("\n", ""), /[\p{Cc}\u202e]/u);
      assert.deepEqual(JSON.parse(json), { value });
    }),
    QUICK,
  );
});

Deno.test("secrets and the logins in URLs are hidden", () => {
  assert.equal(
    redact("s3cret at https://me:p@ss@host/a@b and git@host:a/b", ["s3cret"]),
    "*** at https://***@host/a@b and git@host:a/b",
  );
});

Deno.test("sizes read as the Go program prints them", () => {
  assert.deepEqual([0, 1023, 1024, 1.5 * 2 ** 20, 2 ** 50].map(formatBytes), [
    "0 B",
    "1023 B",
    "1.0 KiB",
    "1.5 MiB",
    "1024.0 TiB",
  ]);
});

Deno.test("the progress bar never wraps, even with an echoed Ctrl-C", async () => {
  await fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 5000 }),
      fc.nat(),
      fc.integer({ min: 11, max: 200 }),
      (total, done, columns) => {
        const line = progressLine(done % (total + 1), total, columns).map((part) =>
          typeof part === "string" ? part : part[1]
        );
        assert.ok(`${line.join("")}^C`.length <= columns);
      },
    ),
    QUICK,
  );
});
