import { inForce, passes } from "../../fleet/filters.ts";
import { currentOwner, type FleetFlags, openFleet, ownerFromFlags } from "../../fleet/fleet.ts";
import { TraitReader } from "../../fleet/trait_reader.ts";
import { GitHub } from "../../github/client.ts";
import { fullName } from "../../github/repo.ts";
import type { Context } from "../../ui/context.ts";
import { UsageError } from "../../ui/errors.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import type { Candidate } from "../act/model.ts";
import { readAddressed } from "../read/addressed.ts";
import { type PullRepo, type Scan, scanPulls } from "../read/scan.ts";
import { authorFilter, branchFilter, scopeFilters, selectPulls } from "./filters.ts";
import { findSimilar, type LikeOptions } from "./like.ts";
import { parsePullReference, type PullReference } from "./pull_url.ts";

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

/** Finds the pull requests that the user means: by address, by similarity to one, or by branch name. */
export async function pick(urls: string[], flags: PickFlags, context: Context, finder?: GitHub): Promise<Picked> {
  if (urls.length > 0) {
    return await byAddress(urls.map((url) => parsePullReference(url, context)), flags, context, finder);
  }
  if (flags.like !== undefined) return await bySimilarity(parsePullReference(flags.like, context), flags, context);

  const fleet = await openFleet(flags, context);
  const scan = await scanPulls(fleet, context);
  const patterns = flags.sourceBranch ?? [];
  const filters = [branchFilter("--source-branch", patterns, "includes"), authorFilter(flags.author)];
  const selected = selectPulls(scan.repos, [...filters, ...scopeFilters(scan.repos)], context);
  // Within a repo, the order of the flags is the order of work.
  const pulls = [...Map.groupBy(selected, ({ repo }) => repo).values()].flatMap((
    open,
  ) => [...new Set(patterns.flatMap((pattern) => open.filter(({ headBranch }) => headBranch.includes(pattern))))]);
  return { ...scan, github: fleet.github, owner: fleet.owner.name, candidates: pulls.map((pull) => ({ pull })) };
}

async function byAddress(
  references: PullReference[],
  flags: PickFlags,
  context: Context,
  finder?: GitHub,
): Promise<Picked> {
  const named = references.every(({ owner }) => owner) ? ownerFromFlags(flags) : currentOwner(flags, context);
  const addresses = references.map((reference) => ({ ...reference, owner: reference.owner ?? named!.name }));
  const owner = named ?? { kind: "organization", name: addresses[0]!.owner };
  for (const address of ownerFromFlags(flags) ? addresses : []) {
    if (equalsIgnoringCase(address.owner, owner.name)) continue;
    const message = `${address.owner}/${address.repo}#${address.number} does not belong to ${owner.name}`;
    // A whole URL leaves no doubt, and the flag may be there to choose an App's installation.
    if (!address.isUrl) throw new UsageError(message, "Correct it, or leave out --org and --user.");
    context.ui.warn(message);
  }
  const github = finder ?? await GitHub.connect(owner, context);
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

/** The example may be another owner's. */
async function bySimilarity(reference: PullReference, flags: PickFlags, context: Context): Promise<Picked> {
  const isOwnerNamed = ownerFromFlags(flags) !== undefined || reference.owner === undefined;
  const fleet = await openFleet(isOwnerNamed ? flags : { ...flags, org: reference.owner }, context);
  const { github } = fleet;
  const address = { ...reference, owner: reference.owner ?? fleet.owner.name };
  const source = (await readAddressed(github, [address]))[0]!;
  const owner = isOwnerNamed ? fleet.owner : { kind: source.ownerKind, name: source.repo.owner };
  const scan: Scan = await scanPulls({ ...fleet, owner, traits: new TraitReader(github, owner) }, context);

  const filters = inForce(authorFilter(flags.author), ...scopeFilters(scan.repos));
  const open = scan.repos.flatMap(({ pulls }) => pulls).filter(passes(filters));
  const alike = await findSimilar(github, source.pull, open, flags);
  // The selection binds the source as well: it may be no more than the example.
  const isSourceSelected = scan.repos.some((repo) => fullName(repo) === fullName(source.repo));
  const candidates = alike.filter(({ pull }) => isSourceSelected || pull.id !== source.pull.id);
  if (candidates.length === 0) {
    const like = { label: `--like ${flags.like}`, keeps: () => false, advice: () => "None makes the same change." };
    selectPulls(scan.repos, open.length > 0 ? [like] : filters, context);
  }
  return { ...scan, github, owner: owner.name, candidates };
}
