// Generated templates give the real library's text without escaping, or are refused. Where the action's text would
// differ, there is a warning. `deno task fuzz` tries other seeds and more cases.
import assert from "node:assert/strict";
import { QUICK, unlessRefused } from "../support/seed.ts";
import { generator, VARS } from "./nunjucks_generator.ts";
import { type Files, ours, real } from "./nunjucks_real.ts";

/** Gives the share of the templates that we render. */
function compare(count: number, next: () => Files): number {
  let rendered = 0;
  for (let round = 0; round < count; round++) {
    const files = next();
    const warnings: string[] = [];
    const text = unlessRefused(() => ours(files, VARS, (warning) => warnings.push(warning)));
    // A `${{ }}` that is left alone counts as a refusal here.
    if (text === undefined || warnings.some((warning) => warning.includes("is left as it is"))) continue;
    assert.deepEqual({ files, text }, { files, text: real(files, VARS, false) });
    if (warnings.length === 0) assert.deepEqual({ files, text }, { files, text: real(files, VARS) });
    rendered++;
  }
  return rendered / count;
}

const KINDS = [
  ["expressions", 5, 0.95, (make) => make.expression()],
  ["patterns", 2, 0.9, (make) => make.pattern()],
  ["sets of templates", 1, 0.85, (make) => make.files()],
  ["expressions with a typo", 3, 0.2, (make) => make.damaged(make.expression())],
  ["sets of templates with a typo", 1, 0.15, (make) => make.damaged(make.files())],
];

for (const [kind, weight, least, next] of KINDS) {
  Deno.test(`generated ${kind} give Nunjucks' text, and at least ${least * 100}% are not refused`, () => {
    const make = generator(QUICK.seed);

    const share = compare(weight * QUICK.numRuns, () => next(make));

    assert.ok(share >= least, `only ${share} were rendered`);
  });
}
