import assert from "node:assert/strict";
import * as fc from "fast-check";
import { mergeIni } from "../../src/merge/ini.ts";
import { mergeText } from "../../src/merge/merge.ts";
import { parsePath } from "../../src/merge/path.ts";
import { QUICK } from "../support/seed.ts";

const BY_KEY = { arrays: "merge_by_key" };

Deno.test("merging by key replaces the item that has the key, in its place, and adds the others", () => {
  const table = [
    ["yaml", "- name: a\n  old: 1\n# own\n- x\n", "[{id: b}, {name: a}, x]", "- name: a\n# own\n- x\n- id: b\n"],
    ["json", '[{"k": 1, "name": "a"}]', '[{"k": 1}, {"name": "a"}]', '[{"k": 1}, {"name": "a"}]', { key: "k" }],
    ["json", '[{"id": 1}]', '[{"id": 2}]', '[{"id": 2}, {"id": 1}]', { atStart: true }],
    [
      "toml",
      "[[s]]\nid = 1\n\n[s.t]\n\n[[s]]\nid = 2\n",
      "[[s]]\nid = 1\nx = 1",
      "[[s]]\nid = 1\nx = 1\n\n[[s]]\nid = 2\n",
    ],
  ];
  for (const [format, text, fragment, expected, options] of table) {
    assert.equal(mergeText(format, text, fragment, { ...BY_KEY, ...options }), expected);
  }
});

Deno.test("any merge by key settles, also where items share a key", async () => {
  const item = fc.record({ name: fc.nat(1), id: fc.nat(1), x: fc.nat(1) }, { requiredKeys: [] });
  const list = fc.array(item, { maxLength: 4 }).map((items) => JSON.stringify(items));
  await fc.assert(
    fc.property(list, list, fc.boolean(), (text, fragment, atStart) => {
      const result = mergeText("json", text, fragment, { ...BY_KEY, atStart });
      assert.equal(mergeText("json", result, fragment, { ...BY_KEY, atStart }), result);
    }),
    QUICK,
  );
});

Deno.test("a path may be spelled loosely", () => {
  assert.deepEqual(["/", ".a..b.", "a.[ 0 ][b-c]d"].map(parsePath), [[], ["a", "b"], ["a", 0, "b-c", "d"]]);
});

Deno.test("an INI section that is named is the only one merged, and the others are reported", () => {
  const skipped = [];
  const result = mergeIni("", "a = 1\n[s]\nb = 2\n[t]\nc = 3", {
    section: "s",
    onSkipped: (name) => skipped.push(name),
  });
  assert.deepEqual({ result, skipped }, { result: "[s]\na = 1\nb = 2\n", skipped: ["t"] });
});

Deno.test("what follows a ; or # in an INI fragment is not cut off", () => {
  const marked = 'needs =\n  a ; python_version < "3.9"\n';
  assert.equal(mergeIni('needs =\n  a ; os_name == "nt"\n', marked), marked);
  assert.equal(mergeIni("a = 1\n", "a = x # 2\nb = y ; z"), "a = x # 2\nb = y ; z\n");
});

Deno.test("a TOML file may end in 0, without a line ending", () => {
  assert.equal(mergeText("toml", "a = 0", "a = 1\nb = 0"), "a = 1\nb = 0");
});
