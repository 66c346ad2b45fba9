import { parseArgs } from "node:util";
import { campaign } from "./campaign.ts";
import { files } from "./files.ts";
import { inherit } from "./inherit.ts";
import { formatRow, HEADER } from "./measure.ts";
import { policy, teams } from "./policy.ts";
import { pulls } from "./pulls.ts";
import { startup } from "./startup.ts";
import { syncBenchmarks } from "./sync.ts";

const benchmarks = { startup, ...syncBenchmarks, pulls, policy, teams, files, campaign, inherit };

const { values, positionals } = parseArgs({
  args: Deno.args,
  options: { runs: { type: "string", default: "3" } },
  allowPositionals: true,
  strict: false,
});
const runs = Number(values.runs);
if (positionals.some((name) => !(name in benchmarks)) || Object.keys(values).length > 1 || !(runs >= 1 && runs <= 99)) {
  console.error(`usage: deno task bench [--runs N] [${Object.keys(benchmarks).join("|")}]...`);
  Deno.exit(2);
}

console.log(`Median of ${runs} runs on ${navigator.hardwareConcurrency} cores.\n\n${HEADER}`);
for (const name of positionals.length > 0 ? positionals : Object.keys(benchmarks)) {
  for await (const row of benchmarks[name](runs)) {
    console.log(formatRow(row));
    if (row.met === false) Deno.exitCode = 1;
  }
}
