import assert from "node:assert/strict";
import pMap from "p-map";
import { dependabot, PullWorld } from "../support/pulls.ts";
import { measureRequests, type Row } from "./measure.ts";

export async function* pulls(runs: number): AsyncGenerator<Row> {
  await using world = new PullWorld({ checkResponses: false });
  const open = (index: number) => world.add(`repo-${index}`, dependabot(`package-${index % 20}`, "1.0.0", "1.0.1"));
  // The sandbox asks git about each pull request once, and that is not the program's time.
  await pMap(Array(2000).keys(), async (index) => void (await open(index)).history, { concurrency: 4 });
  const { ours, result } = await measureRequests(
    world,
    ["pr", "report"],
    runs,
    (stdout) => assert.equal(stdout.match(/passing/g).length, 2000),
  );
  yield { scenario: "`pr report`, 2000 repos with a pull request each", ours, result };
}
