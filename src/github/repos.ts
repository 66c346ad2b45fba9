import * as z from "zod";
import { byName, equalsIgnoringCase } from "../ui/text.ts";
import { hasSelectedRepos, isInstallation, scopesOf, viewerLogin } from "./account.ts";
import { type GitHub, type Parameters, parseAnswer, type Reply } from "./client.ts";
import { GitHubError } from "./errors.ts";
import { isRepoName, type Owner, type Repo } from "./repo.ts";

export interface Listing {
  repos: Repo[];
  /** Why some repos may be missing from the list. */
  gaps: string[];
  /** The token is of a kind that may be limited to some repos without GitHub telling so, as a fine-grained one is. */
  hasUnknownReach: boolean;
}

const securityFeatures: z.ZodType<Repo["security"]> = z.record(
  z.string(),
  z.object({ status: z.string().optional() }).nullable(),
).nullish()
  .transform((features) =>
    features
      ? Object.fromEntries(
        Object.entries(features).flatMap(([name, feature]) =>
          feature?.status ? [[name, feature.status === "enabled"]] : []
        ),
      )
      : undefined
  );

// A name becomes a folder, so it is checked even though it comes from GitHub.
const restRepo = z.object({
  id: z.number(),
  name: z.string().refine(isRepoName),
  owner: z.object({ login: z.string() }),
  default_branch: z.string(),
  private: z.boolean(),
  visibility: z.string().optional(),
  archived: z.boolean().default(false),
  fork: z.boolean(),
  topics: z.array(z.string()).default([]),
  language: z.string().nullable().default(null),
  clone_url: z.string(),
  ssh_url: z.string(),
  security_and_analysis: securityFeatures,
}).transform((repo): Repo => ({
  id: repo.id,
  owner: repo.owner.login,
  name: repo.name,
  defaultBranch: repo.default_branch,
  visibility: repo.visibility === "internal" ? "internal" : repo.private ? "private" : "public",
  archived: repo.archived,
  fork: repo.fork,
  topics: repo.topics,
  language: repo.language,
  cloneUrl: repo.clone_url,
  sshUrl: repo.ssh_url,
  security: repo.security_and_analysis,
}));
const restRepos = z.array(restRepo);

// Oldest first: a repo created or renamed during the listing then shifts no page.
const STABLE_ORDER = { sort: "created", direction: "asc" };

/** All the owner's repos that the credentials can see, by name. */
export async function listRepos(github: GitHub, owner: Owner, expectedCount = 0): Promise<Listing> {
  const gaps = new Set<string>();
  const [path, parameters] = await listingRoute(github, owner, gaps);
  let hasUnknownReach = !await isInstallation(github);
  const read = (reply: Reply): Repo[] => {
    if (scopesOf(reply)?.length) hasUnknownReach = false;
    for (const gap of gapsShownBy(reply)) gaps.add(gap);
    return parseAnswer(restRepos, (reply.data as { repositories?: unknown } | undefined)?.repositories ?? reply.data);
  };
  try {
    const pages = await github.pages(path, parameters, read, expectedCount);
    const unique = new Map(pages.flat().map((repo) => [repo.id, repo]));
    return { repos: [...unique.values()].sort(byName), gaps: [...gaps], hasUnknownReach };
  } catch (error) {
    if (!(error instanceof GitHubError && error.status === 404)) throw error;
    const other = owner.kind === "user" ? "" : " For a personal account use `user:` or --user.";
    throw new GitHubError(
      `${new URL(github.host.webUrl).host} has no ${owner.kind} "${owner.name}" that you can see`,
      `Check the name, the token's access, and its single sign-on authorization.${other}`,
      404,
    );
  }
}

/** The repo that a name leads to today, after any rename or transfer; undefined if it leads nowhere we may look. */
export async function findRepo(
  github: GitHub,
  owner: string,
  name: string,
  absentOn = [403, 404, 451],
): Promise<Repo | undefined> {
  try {
    return parseAnswer(restRepo, (await github.get("/repos/{owner}/{repo}", { owner, repo: name })).data);
  } catch (error) {
    if (error instanceof GitHubError && absentOn.includes(error.status ?? 0)) return undefined;
    throw error;
  }
}

async function listingRoute(github: GitHub, owner: Owner, gaps: Set<string>): Promise<[string, Parameters]> {
  const { kind } = github.login;
  if (kind === "anonymous") gaps.add("there is no token (set GITHUB_TOKEN, or run `gh auth login`)");
  if (await hasSelectedRepos(github)) gaps.add("the App or workflow was granted selected repos only");
  if (owner.kind === "organization") return ["/orgs/{org}/repos", { org: owner.name, ...STABLE_ORDER }];
  if (kind === "app") return ["/installation/repositories", {}];
  if (kind === "token") {
    if (equalsIgnoringCase(await viewerLogin(github) ?? "", owner.name)) {
      return ["/user/repos", { affiliation: "owner", ...STABLE_ORDER }];
    }
    gaps.add(`the token is not ${owner.name}'s own`);
  }
  return ["/users/{username}/repos", { username: owner.name, ...STABLE_ORDER }];
}

function* gapsShownBy(reply: Reply): Generator<string> {
  if (String(reply.headers["x-github-sso"]).startsWith("partial-results")) {
    yield "the token is not authorized for single sign-on (authorize it in its settings on GitHub)";
  }
  if (scopesOf(reply)?.includes("repo") === false) yield 'the token lacks the "repo" scope';
}
