import assert from "node:assert/strict";
import pMap from "p-map";
import { dependabot, PullWorld } from "../support/pulls.ts";
import { measure, median, type Row } from "./measure.ts";

export async function* pulls(runs: number): AsyncGenerator<Row> {
  await using world = new PullWorld({ checkResponses: false });
  const open = (index: number) => world.add(`repo-${index}`, dependabot(`package-${index % 20}`, "1.0.0", "1.0.1"));
  // The sandbox asks git about each pull request once, and that is not the program's time.
  await pMap(Array(2000).keys(), async (index) => void (await open(index)).history, { concurrency: 4 });
  world.github.delayMs.api = 300;

  const measurements = [];
  for (let run = 0; run < runs; run++) {
    world.github.requests = [];
    measurements.push(await measure(() => world.start(["pr", "report"])));
    assert.equal(measurements[run].stdout.match(/passing/g).length, 2000);
  }
  const peak = Math.max(...measurements.map(({ peakMegabytes }) => peakMegabytes));
  yield {
    scenario: "`pr report`, 2000 repos with a pull request each",
    ours: `${median(measurements.map(({ seconds }) => seconds)).toFixed(1)} s`,
    result: `${world.github.requests.length} requests, peak ${peak.toFixed(0)} MB`,
  };
}
