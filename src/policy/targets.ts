// Which repos a policy speaks of, among those that there are and those that there are to be.
import pMap from "p-map";
import { isFirstShard, takesAllRepos } from "../config/selection_flags.ts";
import type { Traits } from "../fleet/criteria.ts";
import { type Fleet, type FleetListing, LOOKUPS_AT_ONCE, unreadableNamed } from "../fleet/fleet.ts";
import { RESTRICTIONS, whyUnfit } from "../fleet/restrictions.ts";
import { fullName, isAdvisoryForkName, type Repo } from "../github/repo.ts";
import { findRepo } from "../github/repos.ts";
import { didYouMean } from "../ui/suggest.ts";
import { byName, equalsIgnoringCase, shellCommand } from "../ui/text.ts";
import { traitsReader } from "./matched_traits.ts";
import { type Difference, noDifference, readFailure } from "./model/change.ts";
import { checkOwner, desiredBy, idleGroups, mergeLayers, namedRepos, newRepo, partsOf } from "./model/layers.ts";
import type { Policy } from "./model/policy.ts";
import { type Desired, emptyCurrent, emptyDesired, type Target, type TargetPlan } from "./model/state.ts";
import { orReadFailure } from "./read/context.ts";
import { resourceOf } from "./resources/list.ts";

export interface Scope {
  targets: Target[];
  /** Repos whose result is known without an API call. */
  settled: TargetPlan[];
  /** Selected repos that the policy has nothing to say of. */
  uncovered: string[];
}

export async function scopeOf(written: Policy, fleet: Fleet, listing: FleetListing): Promise<Scope> {
  const { selection, owner } = fleet;
  checkOwner(written, owner.name);
  const policy = owner.kind === "organization" ? forOrganization(written, fleet) : written;
  const readTraits = await traitsReader(policy, fleet);
  const traits = await readTraits(listing.repos);
  const desiredFor = desiredBy(policy);
  // A layer can give a new repo the visibility to start with, and groups then match on that.
  const traitsOfNew = (name: string): Traits => {
    const usual = newRepo(name);
    return { ...usual, visibility: desiredFor(usual)?.creation.visibility ?? usual.visibility };
  };
  const named = new Map(namedRepos(policy).map(({ name }) => [name.toLowerCase(), name]));
  const wanted = new Set(
    namedRepos(policy).filter(({ isMention }) => !isMention).map(({ name }) => name.toLowerCase()),
  );
  const broken = new Map(namedRepos(policy).flatMap(({ name, error }) => error ? [[name.toLowerCase(), error]] : []));
  const listed = new Set(listing.repos.map(({ name }) => name.toLowerCase()));
  const scope: Scope = { targets: [], settled: [], uncovered: [] };
  const settle = (name: string, said: Partial<Difference>): void =>
    void scope.settled.push({ name, desired: emptyDesired(), current: emptyCurrent(), ...noDifference(), ...said });

  const renamed = new Set<number>();
  const unlisted: Repo[] = [];
  await pMap([...named.values()].filter((name) => !listed.has(name.toLowerCase())), async (name) => {
    const isOurs = selection.takesNew(name);
    const former = underFormerName(policy, name, listing.repos);
    if (former) {
      renamed.add(former.id);
      const command = shellCommand("gh", "repo", "rename", name, "--repo", fullName(former));
      if (isOurs) {
        settle(name, { errors: [`it is still named ${former.name}, and is left alone. Run \`${command}\`.`] });
      }
      return;
    }
    const gaps: Difference["gaps"] = [];
    await orReadFailure(gaps, ["repository"], async () => {
      const unreadable = unreadableNamed(listing, name);
      if (unreadable) return void gaps.push(readFailure("repository", unreadable.reason));
      const repo = await findRepo(fleet.github, owner.name, name, [404]);
      if (repo && equalsIgnoringCase(fullName(repo), `${owner.name}/${name}`)) return void unlisted.push(repo);
      if (repo) renamed.add(repo.id);
      if (!isOurs) return;
      const asNew = traitsOfNew(name);
      const desired = desiredFor(asNew)!;
      const suggestion = didYouMean(name, listing.repos.map((other) => other.name), 2);
      if (repo) {
        settle(name, { errors: [`it is now ${fullName(repo)}, and is left alone. Change the name in the policy.`] });
      } else if (!wanted.has(name.toLowerCase())) {
        settle(name, { errors: ["there is no such repo that you can see"] });
      } else if (isAdvisoryForkName(name)) {
        settle(name, { errors: [cannotManage(RESTRICTIONS["advisory-fork"].reason)] });
      } else if (!listing.complete) {
        const hasNameless = listing.unreadable.some((other) => other.name === undefined);
        const why = hasNameless ? listing.doubt : "the token cannot see every repo";
        gaps.push(readFailure("repository", `${why}, so it may exist`));
      } else scope.targets.push({ name, desired: fitted(desired, policy, asNew.visibility) });
      if (!repo && suggestion) fleet.github.context.ui.warn(`${owner.name} has no repo "${name}". ${suggestion}`);
    });
    if (isOurs && gaps.length > 0) settle(name, { gaps });
  }, { concurrency: LOOKUPS_AT_ONCE });

  for (const [repo, found] of await readTraits(unlisted)) traits.set(repo, found);

  // An archived repo is looked at only where the policy names it, so that no default can bring back the whole attic.
  const candidates = [...listing.repos, ...unlisted].filter((repo) =>
    named.has(repo.name.toLowerCase()) || !(repo.archived || renamed.has(repo.id))
  );
  // What the policy asks for by name cannot be had, which is more than a warning.
  for (const repo of selection.unfit(candidates).filter(({ name }) => wanted.has(name.toLowerCase()))) {
    settle(repo.name, { errors: [cannotManage(selection.whyUnfit(repo)!)] });
  }
  // A run that makes a repo has work to do, though none that exists is selected.
  const hasWork = scope.targets.length + scope.settled.length > 0;
  for (const repo of hasWork ? selection.selectQuietly(candidates) : selection.select(candidates)) {
    const [desired, error] = [desiredFor(traits.get(repo)!), broken.get(repo.name.toLowerCase())];
    if (error) settle(repo.name, { errors: [error] });
    else if (desired) {
      const fitting = fitted(desired, policy, repo.visibility);
      scope.targets.push({ name: repo.name, repo, desired: withoutUnfitFiles(fitting, repo) });
    } else scope.uncovered.push(repo.name);
  }
  scope.targets.sort(byName);
  // A run on a few repos does not work out what the policy makes of the others, which a group may then match.
  if (scope.targets.length + scope.uncovered.length + selection.unfit(candidates).length >= candidates.length) {
    const planned = scope.targets.map((
      { name, repo, desired },
    ): [Traits, Desired] => [repo ? traits.get(repo)! : traitsOfNew(name), desired]);
    const all = candidates.map((repo) => traits.get(repo)!);
    for (const warning of idleGroups(policy, all, planned)) fleet.github.context.ui.warn(warning);
  }
  if (policy.organization && speaksForOrganization(fleet)) {
    scope.targets.unshift({ name: owner.name, isOrganization: true, desired: mergeLayers([policy.organization]) });
  }
  return scope;
}

function forOrganization(policy: Policy, { github }: Fleet): Policy {
  const parts = partsOf(policy);
  for (const warning of new Set(parts.flatMap((part) => part.inOrganization?.warning ?? []))) {
    github.context.ui.warn(warning);
  }
  return {
    ...policy,
    parts: parts.map((part) => ({ ...part, repositories: (part.inOrganization ?? part).repositories })),
  };
}

function underFormerName(policy: Policy, name: string, repos: Repo[]): Repo | undefined {
  const entries = namedRepos(policy).filter((entry) => equalsIgnoringCase(entry.name, name));
  const formerNames = entries.flatMap(({ formerNames = [] }) => formerNames);
  return repos.find((repo) => formerNames.some((former) => equalsIgnoringCase(former, repo.name)));
}

function cannotManage(reason: string): string {
  return `it cannot be managed: ${reason}. Remove it from the policy.`;
}

function withoutUnfitFiles(desired: Desired, repo: Repo): Desired {
  const reason = desired.fileLayers.some(({ rules }) => rules.length > 0) && whyUnfit(repo, "commit");
  if (!reason) return desired;
  return { ...desired, fileLayers: [], notes: [...desired.notes ?? [], `files are left out: ${reason}`] };
}

/** What belongs to the organization reaches every repo, so a run on some of them leaves it alone. */
export function speaksForOrganization({ selection: { flags }, owner }: Fleet): boolean {
  return owner.kind === "organization" && takesAllRepos(flags) && isFirstShard(flags);
}

function fitted(desired: Desired, { isFreePlan }: Policy, visibility: string): Desired {
  const entries = Object.entries(desired.items);
  const others = entries.filter(([kind]) => !resourceOf({ kind })?.isGuard);
  if (!isFreePlan || (desired.settings.visibility ?? visibility) === "public" || others.length === entries.length) {
    return desired;
  }
  return {
    ...desired,
    items: Object.fromEntries(others),
    notes: ["rulesets and protection are left out: a free plan has none for a private repo"],
  };
}

/** Undefined if the run speaks for the organization, or is a later shard, which need not say so again. */
export function whyNotForOrganization(fleet: Fleet): string | undefined {
  if (speaksForOrganization(fleet) || !isFirstShard(fleet.selection.flags)) return undefined;
  return fleet.owner.kind === "user" ? "this is a personal account" : "only some repos are selected";
}
