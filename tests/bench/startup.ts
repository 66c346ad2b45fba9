import { join } from "node:path";
import { BUNDLE } from "../../packaging/build.ts";
import { underDeno } from "../support/program.ts";
import { World } from "../support/world.ts";
import { measure, median, type Row } from "./measure.ts";

export async function* startup(runs: number): AsyncGenerator<Row> {
  await using world = new World();
  world.folder.remove(".ghorgsync");
  const empty = underDeno(world.home.write({ "empty.js": "" }).at("empty.js").dir);
  const calls = { "`--help`": ["--help"], "`--version`": ["--version"], "no dotfile": [] };
  const forms = [
    ...Object.entries(calls).map(([name, args]) => [name, args, underDeno(join(BUNDLE, "main.js"))] as const),
    ["`--help` through the npm command", ["--help"], ["node", join(BUNDLE, "ghorgsync.js")]] as const,
  ];
  for (const [name, args, program] of forms) {
    const times = { ours: [] as number[], empty: [] as number[] };
    for (let run = 0; run < 10 * runs; run++) {
      times.ours.push((await measure(() => world.start([...args], {}, { program: [...program] }))).seconds);
      times.empty.push((await measure(() => world.start([], {}, { program: empty }))).seconds);
    }
    const [ours, baseline] = [median(times.ours), median(times.empty)];
    yield {
      scenario: `Start-up, ${name}`,
      ours: `${(1000 * ours).toFixed(0)} ms`,
      baseline: `${(1000 * baseline).toFixed(0)} ms`,
      result: `${(ours / baseline).toFixed(1)}x the time`,
      target: "2x at most",
      met: ours / baseline <= 2,
    };
  }
}
