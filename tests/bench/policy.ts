import assert from "node:assert/strict";
import { organizationWithFiles } from "../support/files.ts";
import { largeOrganization } from "../support/large_organization.ts";
import { DRIFT_AMONG_TEAMS, manyTeams } from "../support/many_teams.ts";
import { measureRequests, type Row } from "./measure.ts";

export async function* policy(runs: number): AsyncGenerator<Row> {
  for (
    const [what, organization, changes] of [
      ["settings, topics, labels and rulesets", largeOrganization, 400],
      ["5 files", organizationWithFiles, 200],
    ]
  ) {
    await using world = await organization(1000);
    const check = (stdout: string) => assert.match(stdout, new RegExp(`${changes} changes, to 100 of 1000 repos`));
    const { ours, result, requests, peak } = await measureRequests(world, ["plan"], runs, check);
    yield {
      scenario: `\`plan\` of ${what}, 1000 repos`,
      ours,
      result,
      target: "60 requests, 300 MB",
      met: requests <= 60 && peak < 300,
    };
  }
}

export async function* teams(runs: number): AsyncGenerator<Row> {
  await using world = await manyTeams();
  const check = (stdout: string) => assert.match(stdout, new RegExp(`${DRIFT_AMONG_TEAMS} changes`));
  const { ours, result, requests, peak } = await measureRequests(world, ["plan"], runs, check);
  yield {
    scenario: "`plan` of 1300 members, and 300 teams with their members and grants",
    ours,
    result,
    target: "40 requests, 300 MB",
    met: requests <= 40 && peak < 300,
  };
}
