import assert from "node:assert/strict";
import * as fc from "fast-check";
import { withOwnRegions } from "../../src/files/regions.ts";
import { QUICK } from "../support/seed.ts";

Deno.test("a repo's regions survive any change to the shared text", async () => {
  const lines = fc.array(fc.stringMatching(/^[a-z #:]{0,8}$/), { maxLength: 3 }).map((list) =>
    list.map((line) => `${line}\n`).join("")
  );
  const file = ([a, b, c], [x, y]) =>
    `${a}# Begin custom: x\n${x}# End custom: x\n${b}  # Begin custom: y\n${y}  # End custom: y\n${c}`;
  const [outer, inner] = [fc.tuple(lines, lines, lines), fc.tuple(lines, lines)];
  await fc.assert(
    fc.property(
      outer,
      inner,
      outer,
      inner,
      (shared, start, old, own) => assert.equal(withOwnRegions(file(shared, start), file(old, own)), file(shared, own)),
    ),
    QUICK,
  );
});
