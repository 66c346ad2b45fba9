import assert from "node:assert/strict";
import { MAX_FILES } from "../../src/files/local_source.ts";
import { BY_PUSH, numberedFiles, reposWith } from "../support/files.ts";
import { measure, median, type Row } from "./measure.ts";

/** With no delay for requests, so that the time is the program's and the sandbox's. */
async function applyToNewRepo(count: number) {
  await using world = await reposWith({});
  world.folder.write(numberedFiles(count, "new"));
  world.policy({ repositories: { api: { files: [{ path: "shared", source: "./shared/" }] } }, ...BY_PUSH });
  const measured = await measure(() => world.start(["apply", "--yes"]));
  assert.equal(world.remote("api").file(`shared/${count - 1}.txt`), `new ${count - 1}\n`);
  return { ...measured, requests: world.github.requests.length };
}

export async function* files(runs: number): AsyncGenerator<Row> {
  let earlierMs = Infinity;
  for (const count of [400, MAX_FILES / 4, MAX_FILES]) {
    const measured = [];
    for (let run = 0; run < runs; run++) measured.push(await applyToNewRepo(count));
    const seconds = median(measured.map(({ seconds }) => seconds));
    const peak = Math.max(...measured.map(({ peakMegabytes }) => peakMegabytes));
    const eachMs = 1000 * seconds / count;
    yield {
      scenario: `\`apply\` of ${count} files to a new repo`,
      ours: `${seconds.toFixed(1)} s`,
      result: `${eachMs.toFixed(2)} ms each, ${measured[0].requests} requests, peak ${peak.toFixed(0)} MB`,
      target: "for each file, at most 15% more than in the row above",
      met: eachMs <= 1.15 * earlierMs,
    };
    earlierMs = eachMs;
  }
}
