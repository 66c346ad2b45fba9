import assert from "node:assert/strict";
import { InheritWorld } from "../support/inherit.ts";
import { measure, type Row } from "./measure.ts";
import { race } from "./sync.ts";

export async function* inherit(runs: number): AsyncGenerator<Row> {
  await using world = new InheritWorld();
  const upstreams = [];
  for (const name of ["a", "b", "c", "d", "e"]) {
    const files = Array.from(
      { length: 100 },
      (
        _,
        index,
      ) => [`${name}/${index % 10}/${index}.yml`, `name: __COMMON_REPO__name__\n${`# ${index}\n`.repeat(200)}`],
    );
    const operations = [{ template: ["*/1/*"] }, { yaml: { "auto-merge": `${name}/0/0.yml` } }];
    upstreams.push(await world.release(name, Object.fromEntries(files), operations));
  }
  await world.config(...upstreams, { "template-vars": { name: "api" } }).passes("apply");
  assert.match(await world.passes("diff"), /No differences in 500 files/);

  const timed = (...args: string[]) => () => measure(() => world.start(args));
  const { ours, baseline } = await race(10 * runs, () => {}, timed("inherit", "diff"), timed("--version"));
  const shown = (seconds: number) => `${(1000 * seconds).toFixed(0)} ms`;
  yield {
    scenario: "`inherit diff`, 5 upstreams and 500 files, against `--version`",
    ours: shown(ours),
    baseline: shown(baseline),
    result: `${(ours / baseline).toFixed(1)}x the time`,
    target: "8x at most",
    met: ours / baseline <= 8,
  };
}
