import pMap from "p-map";
import * as z from "zod";
import { asClause, byName, equalsIgnoringCase } from "../ui/text.ts";
import { hasSelectedRepos, isInstallation, viewerLogin } from "./account.ts";
import { type GitHub, type Parameters, parseAnswer, type Reply } from "./client.ts";
import { GitHubError } from "./errors.ts";
import { type Holder, howToGrant, need, unmet } from "./permissions.ts";
import { fullName, isAdvisoryForkName, isRepoName, type Owner, type Repo, type Restriction } from "./repo.ts";

/** A repo that is listed, and so exists, but that we cannot work on. */
export interface UnreadableRepo {
  id?: number;
  /** As listed, so it may be unfit for a path. */
  name?: string;
  /** Set if it is listed with another owner than the one that was asked for. */
  otherOwner?: string;
  reason: string;
}

/** GitHub has the repo, but what it says of it cannot be used. */
class UnreadableRepoError extends GitHubError {}

/** Whether `findRepo` failed over that repo alone, which may well exist. */
export function isRefusal(error: unknown): error is GitHubError {
  return error instanceof UnreadableRepoError ||
    (error instanceof GitHubError && [403, 451].includes(error.status ?? 0));
}

export interface Listing {
  repos: Repo[];
  unreadable: UnreadableRepo[];
  /** Listed, though they are another owner's. */
  foreign: Repo[];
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
  ).catch(undefined);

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
  disabled: z.boolean().nullish(),
  mirror_url: z.string().nullish(),
  has_pages: z.boolean().optional().catch(undefined),
  security_and_analysis: securityFeatures,
}).transform((repo): Repo => ({
  id: repo.id,
  owner: repo.owner.login,
  name: repo.name,
  defaultBranch: repo.default_branch,
  hasPages: repo.has_pages,
  visibility: repo.visibility === "internal" ? "internal" : repo.private ? "private" : "public",
  archived: repo.archived,
  fork: repo.fork,
  topics: repo.topics,
  language: repo.language,
  cloneUrl: repo.clone_url,
  sshUrl: repo.ssh_url,
  restriction: restrictionOf(repo),
  security: repo.security_and_analysis,
}));

/** What an entry that is not a whole repo may still tell. */
const identity = z.object({
  id: z.number().optional().catch(undefined),
  name: z.string().min(1).optional().catch(undefined),
}).catch({});

function restrictionOf(
  repo: { name: string; private: boolean; disabled?: boolean | null; mirror_url?: string | null },
): Restriction | undefined {
  if (repo.disabled) return "disabled";
  if (repo.private && isAdvisoryForkName(repo.name)) return "advisory-fork";
  return repo.mirror_url ? "mirror" : undefined;
}

function parseEntry(data: unknown): Repo | UnreadableRepo {
  const { data: repo, error } = restRepo.safeParse(data);
  return repo ??
    { ...identity.parse(data), reason: `GitHub describes it with an unusable "${error.issues[0]?.path.join(".")}"` };
}

function isRepo(entry: Repo | UnreadableRepo): entry is Repo {
  return !("reason" in entry);
}

/** One odd entry stands alone. Several, with no repo among them, are not GitHub's answer. */
function parsePage(page: unknown[]): Array<Repo | UnreadableRepo> {
  const entries = page.map(parseEntry);
  const holdsNoRepo = entries.length > 1 && entries.every(({ id, name }) => id === undefined || name === undefined);
  return holdsNoRepo ? parseAnswer(z.array(restRepo), page) : entries;
}

/** Asks about a repo alone, since GitHub promises fewer fields in a listing. */
async function readAgain(github: GitHub, owner: Owner, entry: UnreadableRepo): Promise<Repo | UnreadableRepo> {
  if (!isRepoName(entry.name ?? "")) return entry;
  try {
    const repo = await findRepo(github, owner.name, entry.name!);
    return repo && repo.id === (entry.id ?? repo.id) ? repo : entry;
  } catch (error) {
    if (error instanceof GitHubError) return entry;
    throw error;
  }
}

/** A server that garbles every entry must not use up the quota. */
const MAX_READ_AGAIN = 100;
const READS_AT_ONCE = 8;

export const CLOSED_TO_APPS =
  "it is the temporary private fork of a security advisory, which no App or workflow may read";

// Oldest first: a repo created or renamed during the listing then shifts no page.
const STABLE_ORDER = { sort: "created", direction: "asc" };

/** All the owner's repos that the credentials can see, by name. */
export async function listRepos(github: GitHub, owner: Owner, expectedCount = 0): Promise<Listing> {
  const gaps = new Set<string>();
  const [path, parameters] = await listingRoute(github, owner, gaps);
  const isApp = await isInstallation(github);
  let hasUnknownReach = !isApp;
  let firstEntry: unknown[] | undefined;
  const read = (reply: Reply): Array<Repo | UnreadableRepo> => {
    if (github.holder.scopes?.length) hasUnknownReach = false;
    for (const gap of gapsShownBy(reply, github.holder)) gaps.add(gap);
    const data = (reply.data as { repositories?: unknown } | undefined)?.repositories ?? reply.data;
    const page = parseAnswer(z.array(z.unknown()), data);
    if (page.length > 0) firstEntry ??= page.slice(0, 1);
    return parsePage(page);
  };
  try {
    const pages = await github.pages(path, parameters, read, expectedCount);
    let readsLeft = MAX_READ_AGAIN;
    const entries = await pMap(
      pages.flat(),
      (entry) => isRepo(entry) || readsLeft-- <= 0 ? entry : readAgain(github, owner, entry),
      { concurrency: READS_AT_ONCE },
    );
    // With nothing to work on, the first fault is the run's error.
    if (firstEntry && !entries.some(isRepo)) parseAnswer(z.array(restRepo), firstEntry);
    return { ...sortEntries(entries, owner, isApp), gaps: [...gaps], hasUnknownReach };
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

function sortEntries(
  entries: Array<Repo | UnreadableRepo>,
  owner: Owner,
  isApp: boolean,
): Pick<Listing, "repos" | "unreadable" | "foreign"> {
  const unique = new Map(entries.filter(isRepo).map((repo) => [repo.id, repo]));
  const { repos = [], foreign = [], closed = [] } = Object.groupBy([...unique.values()].sort(byName), (repo) => {
    if (!equalsIgnoringCase(repo.owner, owner.name)) return "foreign";
    return isApp && repo.restriction === "advisory-fork" ? "closed" : "repos";
  });
  const unreadable = [
    ...entries.flatMap((entry) => isRepo(entry) || unique.has(entry.id ?? NaN) ? [] : [entry]),
    ...closed.map(({ id, name }) => ({ id, name, reason: CLOSED_TO_APPS })),
  ];
  return { repos, unreadable, foreign };
}

/** The repo that a name leads to today, after any rename or transfer; undefined if it leads nowhere we may look. */
export async function findRepo(
  github: GitHub,
  owner: string,
  name: string,
  absentOn = [403, 404, 451],
): Promise<Repo | undefined> {
  try {
    const { data } = await github.get("/repos/{owner}/{repo}", { owner, repo: name });
    const entry = parseEntry(data);
    if (isRepo(entry)) return entry;
    if (entry.id === undefined) return parseAnswer(restRepo, data);
    throw new UnreadableRepoError(`${fullName({ owner, name })}: ${entry.reason}`, "Look at the repo on GitHub.");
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

function* gapsShownBy(reply: Reply, holder: Holder): Generator<string> {
  if (String(reply.headers["x-github-sso"]).startsWith("partial-results")) {
    yield "the token is not authorized for single sign-on (authorize it in its settings on GitHub)";
  }
  const lacking = holder.scopes && unmet(need({}), holder);
  if (lacking) yield `the token lacks the "repo" scope (${asClause(howToGrant(lacking, holder))})`;
}
