// An organization's teams, as far as selecting repos by team needs them.
import * as z from "zod";
import { type GitHub, parseAnswer } from "./client.ts";
import { ORGANIZATION, REPO, type RepoAddress } from "./repo.ts";

const slug = z.string().toLowerCase();
const teams = z.array(z.object({ slug, parent: z.object({ slug }).nullish() }));
const repos = z.array(z.object({ id: z.number() }));

/** Each team that the token may see, with its parent if it has one. Both are slugs in lower case. */
export async function readTeamParents(github: GitHub, org: string): Promise<Map<string, string | undefined>> {
  const pages = await github.pages(`${ORGANIZATION}/teams`, { org }, ({ data }) => parseAnswer(teams, data));
  return new Map(pages.flat().map(({ slug, parent }) => [slug, parent?.slug]));
}

/** The ids of the repos that a team has access to. GitHub includes those that it inherits from its parents. */
export async function readTeamRepos(github: GitHub, org: string, team_slug: string): Promise<Set<number>> {
  const path = `${ORGANIZATION}/teams/{team_slug}/repos`;
  const pages = await github.pages(path, { org, team_slug }, ({ data }) => parseAnswer(repos, data));
  return new Set(pages.flat().map(({ id }) => id));
}

/** The slugs of the teams that were granted a repo themselves. A team below one of them is not listed for that. */
export async function readRepoTeams(github: GitHub, { owner, name }: RepoAddress): Promise<string[]> {
  const pages = await github.pages(`${REPO}/teams`, { owner, repo: name }, ({ data }) => parseAnswer(teams, data));
  return pages.flat().map(({ slug }) => slug);
}
