import assert from "node:assert/strict";
import { join } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import { parse } from "yaml";
import { ruleset } from "../support/policy.ts";
import { PROJECT } from "../support/program.ts";
import { validated } from "../support/validation.ts";

const PAGES = ["organization", "environments", "secrets", "repo-features", "policy-format"];
const read = (name: string) => Deno.readTextFileSync(join(PROJECT, "docs", name));

Deno.test("every policy in the manual is valid, for the program and for an editor", async () => {
  const fits = new Ajv2020({ strict: false }).compile(JSON.parse(read("policy.schema.json")));
  for (const page of PAGES) {
    const examples = [...read(`${page}.md`).matchAll(/```yaml\r?\n([^]*?)```/g)].map(([, text]) => text);
    assert.notEqual(examples.length, 0, page);
    for (const example of examples) {
      const files = { "policy.yml": example, "rulesets/tags.json": JSON.stringify(ruleset("tags")) };
      const { code, stderr } = await validated(files);
      const faults = stderr.replace(/^.*only `plan` can check it\n/gm, "");
      assert.deepEqual({ example, code, faults }, { example, code: 0, faults: "" });
      assert.ok(fits(parse(example)), example + JSON.stringify(fits.errors));
    }
  }
});
