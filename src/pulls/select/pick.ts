import { type FleetFlags, openFleet, ownerFromFlags } from "../../fleet/fleet.ts";
import { GitHub } from "../../github/client.ts";
import { currentHost } from "../../github/host.ts";
import { fullName } from "../../github/repo.ts";
import type { Context } from "../../ui/context.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import type { Candidate } from "../act/model.ts";
import type { Pull } from "../pull.ts";
import { readAddressed } from "../read/addressed.ts";
import { type PullRepo, type Scan, type ScannedRepo, scanPulls } from "../read/scan.ts";
import { findSimilar, type LikeOptions } from "./like.ts";
import { parsePullUrl, type PullAddress } from "./pull_url.ts";

export interface PickFlags extends FleetFlags, LikeOptions {
  sourceBranch?: string[];
  like?: string;
  author?: string;
}

export interface Picked {
  github: GitHub;
  owner: string;
  repos: Array<PullRepo & { error?: string }>;
  beyondLimit: PullRepo[];
  /** In the order in which they are to be worked on. */
  candidates: Candidate[];
}

/** The pull requests that a scan offers: no drafts, into the default branch, and by `author` if one is given. */
export function inScope({ pulls, defaultBranch }: ScannedRepo, author: string | undefined): Pull[] {
  return pulls.filter((pull) => !pull.isDraft && pull.baseBranch === defaultBranch && isBy(pull, author));
}

export function isBy(pull: Pull, author: string | undefined): boolean {
  return !author || equalsIgnoringCase(pull.author, author.replace(/^app\/(.+)/, "$1[bot]"));
}

/** Finds the pull requests that the user means: by URL, by similarity to one, or by branch name. */
export async function pick(urls: string[], flags: PickFlags, context: Context): Promise<Picked> {
  const { webUrl } = currentHost(context.env);
  if (urls.length > 0) return await byUrl(urls.map((url) => parsePullUrl(url, webUrl)), flags, context);
  if (flags.like !== undefined) return await bySimilarity(parsePullUrl(flags.like, webUrl), flags, context);

  const fleet = await openFleet(flags, context);
  const scan = await scanPulls(fleet, context);
  const patterns = flags.sourceBranch ?? [];
  const pulls = scan.repos.flatMap((repo) => {
    const open = inScope(repo, flags.author);
    return [...new Set(patterns.flatMap((pattern) => open.filter(({ headBranch }) => headBranch.includes(pattern))))];
  });
  return { ...scan, github: fleet.github, owner: fleet.owner.name, candidates: pulls.map((pull) => ({ pull })) };
}

async function byUrl(addresses: PullAddress[], flags: PickFlags, context: Context): Promise<Picked> {
  const owner = ownerFromFlags(flags) ?? { kind: "organization", name: addresses[0]!.owner };
  const github = await GitHub.connect(owner, context);
  const found = await readAddressed(github, addresses);
  const repos = new Map(found.map(({ repo }) => [fullName(repo), repo]));
  const candidates = new Map(found.map(({ pull }) => [pull.id, { pull }]));
  return {
    github,
    owner: owner.name,
    repos: [...repos.values()],
    beyondLimit: [],
    candidates: [...candidates.values()],
  };
}

async function bySimilarity(address: PullAddress, flags: PickFlags, context: Context): Promise<Picked> {
  const isOwnerNamed = ownerFromFlags(flags) !== undefined;
  const fleet = await openFleet(isOwnerNamed ? flags : { ...flags, org: address.owner }, context);
  const { github } = fleet;
  const source = (await readAddressed(github, [address]))[0]!;
  const owner = isOwnerNamed ? fleet.owner : { kind: source.ownerKind, name: source.repo.owner };
  const scan: Scan = await scanPulls({ ...fleet, owner }, context);

  const open = scan.repos.flatMap((repo) => inScope(repo, flags.author));
  const alike = await findSimilar(github, source.pull, open, flags);
  // The selection binds the source as well: it may be no more than the example.
  const isSourceSelected = scan.repos.some((repo) => fullName(repo) === fullName(source.repo));
  return {
    ...scan,
    github,
    owner: owner.name,
    candidates: alike.filter(({ pull }) => isSourceSelected || pull.id !== source.pull.id),
  };
}
