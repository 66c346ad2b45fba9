import { PolicyWorld } from "./policy.ts";
import { ORG } from "./world.ts";

const range = <T>(length: number, make: (index: number) => T) => Array.from({ length }, (_, index) => make(index));

/** The changes that a plan of `manyTeams` has. */
export const DRIFT_AMONG_TEAMS = 35;

/**
 * 1,300 members, and 300 teams with 3 grants each on 200 repos. A third of the teams are nested, and one has 1,000
 * people. The policy is authoritative, and 10 descriptions, 15 memberships and 10 grants have drifted from it.
 */
export async function manyTeams(): Promise<PolicyWorld> {
  const world = await PolicyWorld.having({}, { checkResponses: false });
  const { account, github } = world;
  const logins = range(1300, (index) => index === 0 ? "octocat" : `person-${index}`);
  Object.assign(account, { owners: logins.slice(0, 10), members: logins.slice(10) });
  for (let index = 0; index < 200; index++) await github.addRepo(ORG, `repo-${index}`, { files: null });

  const teams = range(300, (index) => {
    const slug = `team-${index}`;
    const [maintainer, ...members] = range(index === 0 ? 1000 : 12, (at) => logins[(index * 37 + at) % 1300]);
    const parent = index % 3 === 2 ? `team-${index - 1}` : null;
    const repos = range(3, (at) => [`repo-${(index * 3 + at) % 200}`, ["triage", "push", "admin"][at]]);
    account.addTeam(slug, {
      description: index % 30 === 1 ? "Drifted" : `Team ${index}`,
      parent: parent ? account.team(parent) : undefined,
      members: [maintainer, ...members.slice(index % 20 === 3 ? 1 : 0)],
      maintainers: [maintainer],
    });
    for (const [at, [name, permission]] of repos.entries()) {
      world.remote(name).teams[slug] = index % 30 === 6 && at === 0 ? "pull" : permission;
    }
    const fields = { description: `Team ${index}`, privacy: "closed", parent, repos: Object.fromEntries(repos) };
    return [slug, { ...fields, maintainers: [maintainer], members }];
  });
  return world.policy({
    org: {
      members: Object.fromEntries(logins.map((login, index) => [login, index < 10 ? "admin" : "member"])),
      teams: Object.fromEntries(teams),
      reconcile: { members: "authoritative", teams: "authoritative" },
    },
  });
}
