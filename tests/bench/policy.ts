import assert from "node:assert/strict";
import { largeOrganization } from "../support/large_organization.ts";
import { measureRequests, type Row } from "./measure.ts";

export async function* policy(runs: number): AsyncGenerator<Row> {
  await using world = await largeOrganization(1000);
  const { ours, result, requests, peak } = await measureRequests(
    world,
    ["plan"],
    runs,
    (stdout) => assert.match(stdout, /400 changes, to 100 of 1000 repos/),
  );
  yield {
    scenario: "`plan` of settings, topics, labels and rulesets, 1000 repos",
    ours,
    result,
    target: "60 requests, 300 MB",
    met: requests <= 60 && peak < 300,
  };
}
