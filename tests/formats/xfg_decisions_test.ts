import assert from "node:assert/strict";
import { layered } from "../../src/files/formats/xfg_content.ts";
import { nextManifest } from "../../src/files/manifest.ts";
import { UserError } from "../../src/ui/errors.ts";

Deno.test("xfg's array directives, in each of their spellings", () => {
  const base = { list: [{ type: "a", n: 1 }, { type: "b", n: 2 }] };
  const more = { type: "b", m: 3 };
  for (
    const [overlay, expected] of [
      [{ list: [more] }, [more]],
      [{ list: { $arrayMerge: "append", values: [more] } }, [...base.list, more]],
      [{ $arrayMerge: "prepend", list: [more] }, [more, ...base.list]],
      [{ list: { $arrayMerge: "merge", $values: [more] } }, [base.list[0], { type: "b", n: 2, m: 3 }]],
      [{ list: { $arrayMerge: "merge", $matchBy: "n", $values: [{ n: 9 }] } }, [...base.list, { n: 9 }]],
    ]
  ) assert.deepEqual(layered(base, overlay, "replace"), { list: expected });
  assert.throws(
    () => layered(base, { list: { $arrayMerge: "merge", $matchBy: "n", $values: [more] } }, "replace"),
    UserError,
  );
});

Deno.test("each version of xfg's manifest is read, and written back as that version", () => {
  for (
    const [before, orphans, after] of [
      [{ version: 1, managedFiles: ["old"] }, [], { version: 2, configs: { id: ["a"] } }],
      [{ version: 2, configs: { id: ["old", "both"], other: ["both"] } }, ["old"], {
        version: 2,
        configs: { id: ["a"], other: ["both"] },
      }],
      [{ version: 3, configs: { id: { files: ["old"], labels: ["x"] } } }, ["old"], {
        version: 3,
        configs: { id: { files: ["a"], labels: ["x"] } },
      }],
      [{ version: 4, configs: { id: { files: ["old"] } } }, ["old"], { version: 4, configs: { id: { files: ["a"] } } }],
    ]
  ) {
    const next = nextManifest(JSON.stringify(before), "id", { files: ["a"] }, ["a"], false);
    assert.deepEqual([next.orphans, JSON.parse(next.text)], [orphans, after]);
  }
});
