import pMap from "p-map";
import { findDotfile } from "../config/dotfile_name.ts";
import type { SelectionFlags } from "../config/selection_flags.ts";
import { readYamlFile } from "../config/yaml_file.ts";
import { GitHub } from "../github/client.ts";
import { fullName, isOwnerName, type Owner, type Repo } from "../github/repo.ts";
import { findRepo, isRefusal, listRepos, type UnreadableRepo } from "../github/repos.ts";
import type { Context, Env } from "../ui/context.ts";
import { UsageError, UserError, type Warn } from "../ui/errors.ts";
import { didYouMean } from "../ui/suggest.ts";
import { byName, counted, equalsIgnoringCase } from "../ui/text.ts";
import { defaultSettings, type Dotfile, readDotfile, type Settings } from "./dotfile.ts";
import type { RepoUse } from "./restrictions.ts";
import { Selection } from "./selection.ts";
import { TraitReader } from "./trait_reader.ts";

export interface FleetFlags extends SelectionFlags {
  org?: string;
  user?: string;
}

/** An owner on one GitHub, and the rules that pick among its repos. */
export interface Fleet {
  owner: Owner;
  selection: Selection;
  github: GitHub;
  traits: TraitReader;
}

export interface FleetListing {
  /** Every repo that GitHub showed, by name. */
  repos: Repo[];
  /** Those that it showed in a form that cannot be used, or with another owner. They exist, so none may be taken for deleted. */
  unreadable: UnreadableRepo[];
  /** False when GitHub may be hiding repos that the dotfile includes. */
  complete: boolean;
  /** Why a repo that GitHub does not show may exist all the same. Absent if such a repo is surely gone. */
  doubt?: string;
}

export const LOOKUPS_AT_ONCE = 8;

/** Checks all input and finds the credentials. Asks GitHub nothing yet. */
export async function openFleet(
  flags: FleetFlags,
  context: Context,
  overrides: Partial<Settings> = {},
  use?: RepoUse,
): Promise<Fleet> {
  const warn = warnOnce(context);
  const dotfile = dotfileHere(context);
  const owner = ownerFromFlags(flags) ?? dotfile?.owner ?? ownerFromEnvironment(context.env);
  const list = flags.repos === undefined
    ? undefined
    : await (await import("./lists/read.ts")).readRepoList(flags.repos, context, warn);
  const settings = { ...dotfile?.settings ?? defaultSettings(), ...overrides };
  const selection = new Selection(owner, settings, flags, { list, origin: context, warn, use });
  if (selection.named?.length === 0) warn(`${list?.file} names no repo, so none is selected`);
  const github = await GitHub.connect(owner, context);
  return { owner, selection, github, traits: new TraitReader(github, owner) };
}

/** The owner that a bare name belongs to. */
export function currentOwner(flags: FleetFlags, context: Context): Owner {
  return ownerFromFlags(flags) ?? dotfileHere(context)?.owner ?? ownerFromEnvironment(context.env);
}

function dotfileHere(context: Context): Dotfile | undefined {
  const path = findDotfile(context.cwd);
  return path ? readDotfile(readYamlFile(context.cwd, path), warnOnce(context), context) : undefined;
}

/** A command may read its input twice, as when the owner turns out to be a user. */
function warnOnce({ ui }: Context): Warn {
  return (message) => ui.warnOnce(message);
}

/**
 * Lists the owner's repos. A repo asked for by name is an error if it is unreadable, or if it does not exist, unless it
 * `mayBeNew`.
 */
export async function listFleet(
  fleet: Fleet,
  { ui }: Context,
  expectedCount = 0,
  mayBeNew: (name: string) => boolean = () => false,
): Promise<FleetListing> {
  const listing = await listRepos(fleet.github, fleet.owner, expectedCount);
  const gaps = fleet.selection.settings.include_private ? listing.gaps : [];
  for (const gap of gaps) ui.warn(`the list may be incomplete, without private repos: ${gap}`);
  const unreadable: UnreadableRepo[] = [
    ...listing.unreadable,
    ...listing.foreign.map(({ id, name, owner }) => ({
      id,
      name,
      otherOwner: owner,
      reason: `it is listed under ${fleet.owner.name}, but has another owner`,
    })),
  ];
  refuseNamedUnreadable(fleet.selection, { repos: listing.repos, unreadable });
  const nameless = unreadable.filter(({ name }) => name === undefined).length;
  const namelessGap = nameless > 0 ? `GitHub listed ${counted(nameless, "repo")} without a name` : undefined;
  if (namelessGap) ui.warn(`the list is incomplete: ${namelessGap}`);
  for (const { name, otherOwner, reason } of unreadable) {
    if (name === undefined || !fleet.selection.allowsName(name)) continue;
    ui.warn(`${otherOwner ? fullName({ owner: otherOwner, name }) : name} is left out: ${reason}`);
  }

  const known = new Map(listing.repos.map((repo) => [repo.name.toLowerCase(), repo]));
  const unlisted = (fleet.selection.named ?? []).filter((name) =>
    !known.has(name.toLowerCase()) && !unreadableNamed({ ...listing, unreadable }, name)
  );
  await pMap(unlisted.filter((name) => name !== fleet.selection.mayBeHeader && !mayBeNew(name)), async (name) => {
    known.set(name.toLowerCase(), await confirmUnlisted(fleet, name, listing.repos));
  }, { concurrency: LOOKUPS_AT_ONCE });
  const repos = [...known.values()].sort(byName);
  await fleet.traits.fill(repos, fleet.selection.criteria);
  fleet.selection.learn(repos);
  const unknownReach = listing.hasUnknownReach ? "GitHub does not tell which repos this token may see" : undefined;
  return {
    repos,
    unreadable,
    complete: gaps.length === 0 && !namelessGap,
    doubt: namelessGap ?? listing.gaps[0] ?? unknownReach,
  };
}

export type ListedRepos = Pick<FleetListing, "repos" | "unreadable">;

/** Another owner's repo does not count where the owner has one of that name. */
export function unreadableNamed({ repos, unreadable }: ListedRepos, name: string): UnreadableRepo | undefined {
  const hasName = (repo: { name?: string }): boolean => equalsIgnoringCase(repo.name ?? "", name);
  return unreadable.find((repo) => hasName(repo) && !(repo.otherOwner && repos.some(hasName)));
}

/** With only a warning, a run would report success for a repo that it was given and never looked at. */
function refuseNamedUnreadable(selection: Selection, listing: ListedRepos): void {
  const found = new Set(
    selection.named?.flatMap((name) => selection.allowsName(name) && unreadableNamed(listing, name) || []),
  );
  if (found.size === 0) return;
  throw new UserError(
    [...found].map(({ name, reason }) => `${name} cannot be used: ${reason}`).join("; "),
    `Look at ${found.size === 1 ? "it" : "them"} on GitHub, or go on with the other repos by adding --exclude NAME.`,
  );
}

/** Whether a script may take a repo that the listing lacks for one that does not exist. */
export function showsEveryRepo({ complete, unreadable }: FleetListing): boolean {
  return complete && unreadable.length === 0;
}

async function confirmUnlisted({ github, owner }: Fleet, name: string, listed: Repo[]): Promise<Repo> {
  const repo = await findRepo(github, owner.name, name, [404]).catch((error) =>
    // As a GitHubError it would pass for an outage, and `exec` would go on from disk.
    Promise.reject(isRefusal(error) ? new UserError(error.message, error.hint) : error)
  );
  if (repo && equalsIgnoringCase(repo.owner, owner.name) && equalsIgnoringCase(repo.name, name)) return repo;
  const hint = repo ? `It is now ${repo.owner}/${repo.name}.` : didYouMean(name, listed.map((other) => other.name));
  throw new UserError(
    `${owner.name} has no repo "${name}" that you can see`,
    hint ?? "`ghorgsync list` shows them all.",
  );
}

export function checkedOwner(kind: Owner["kind"], name: string, origin = ""): Owner {
  if (isOwnerName(name)) return { kind, name };
  throw new UsageError(
    `${origin}"${name}" is not a GitHub account name`,
    "Give the name alone, as it is in the account's URL.",
  );
}

export function ownerFromFlags({ org, user }: FleetFlags): Owner | undefined {
  if (org !== undefined) return checkedOwner("organization", org);
  return user === undefined ? undefined : checkedOwner("user", user);
}

export function ownerFromEnvironment(env: Env): Owner {
  const name = env.get("GITHUB_ORG")?.trim();
  if (name) return checkedOwner("organization", name, "GITHUB_ORG: ");
  throw new UsageError(
    "no organization is named",
    "Pass --org or --user, set GITHUB_ORG, or run `ghorgsync init NAME`.",
  );
}
