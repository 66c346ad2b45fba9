import type { Stage } from "./stage.ts";

const POLICY = `organization: acme
org:
  teams:
    platform: { members: [hubot] }
groups:
  service:
    match: { topics: [service] }
    delete_branch_on_merge: true
    teams: { platform: maintain }
    labels:
      - { name: bug, color: d73a4a, aliases: [defect] }
    rulesets: [internal-main-protection]
repositories:
  api: { description: Public API }
`;

export async function policyScene({ world, say, ghorgsync }: Stage) {
  Object.assign(world.github.account("acme")!, { owners: ["octocat"], members: ["hubot"] });
  world.remote("api").labels.push({ name: "defect", color: "ee0701", description: null });
  say("What should be true of every service is written down in policy.yml:");
  world.folder.write({ "policy.yml": POLICY });
  console.log(POLICY);
  await ghorgsync("apply", "--yes");
  say("There is no state file: the next plan asks GitHub again.");
  await ghorgsync("plan", "--ci");
  say("An apply can be taken back:");
  await ghorgsync("undo", "--dry-run");
}
