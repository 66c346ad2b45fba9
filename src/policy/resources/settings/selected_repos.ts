// The repos in which the organization lets Actions run. A policy gives their names, and GitHub takes their ids.
import { ORGANIZATION } from "../../../github/repo.ts";
import { ConfigError } from "../../../ui/errors.ts";
import { didYouMean } from "../../../ui/suggest.ts";
import type { Change, ReadFailure } from "../../model/change.ts";
import type { Desired } from "../../model/state.ts";
import { orReadFailure, type PolicyContext } from "../../read/context.ts";
import type { Directory } from "../../read/directory.ts";
import type { ApiRequest, Lookups } from "../resource.ts";
import { readRepoNames } from "../secrets/access.ts";
import { idsOf } from "../secrets/selected_repos.ts";
import { ENABLED_REPOS, SELECTED_REPOS, SETTINGS } from "./table.ts";

const PATH = ORGANIZATION + SETTINGS[SELECTED_REPOS]!.path;

function selectedIn({ settings }: Desired): string[] {
  return settings[SELECTED_REPOS] as string[] | undefined ?? [];
}

export function readSelectedRepos(policyContext: PolicyContext): Promise<string[]> {
  return readRepoNames(policyContext, PATH);
}

/** To switch to `selected` and then fail at the list would stop Actions in every repo, so the names come first. */
export async function checkSelectedRepos(
  desired: Desired,
  { directory }: Lookups,
  gaps: ReadFailure[],
): Promise<Desired> {
  const { owner, listing } = directory.policyContext;
  const failure = await orReadFailure(gaps, [SELECTED_REPOS], async () => {
    for (const name of selectedIn(desired)) {
      if (directory.isExpected("Repository", name) || await directory.repoId(name)) continue;
      throw new ConfigError(
        `${SELECTED_REPOS} names the repo "${name}", and ${owner.name} has none that you can see`,
        didYouMean(name, listing.repos.map((repo) => repo.name)) ?? "Correct the name, or remove it.",
      );
    }
  });
  if (!failure) return desired;
  const { [SELECTED_REPOS]: _, [ENABLED_REPOS]: __, ...settings } = desired.settings;
  return { ...desired, settings };
}

/** An undo selects again only the repos that still have their names. */
export async function withoutGoneRepos(desired: Desired, directory: Directory, gaps: ReadFailure[]): Promise<Desired> {
  const gone: string[] = [];
  await orReadFailure(gaps, [SELECTED_REPOS], async () => {
    for (const name of desired.removals ? selectedIn(desired) : []) if (!await directory.repoId(name)) gone.push(name);
  });
  if (gone.length === 0) return desired;
  return {
    ...desired,
    settings: { ...desired.settings, [SELECTED_REPOS]: selectedIn(desired).filter((name) => !gone.includes(name)) },
    notes: [...desired.notes ?? [], ...gone.map((name) => `${name} is not selected again: it is gone, or renamed`)],
  };
}

export function selectedBy(changes: Change[]): string[] {
  return changes.find(({ key }) => key === SELECTED_REPOS)?.after as string[] | undefined ?? [];
}

export function selectionRequest(names: string[]): Omit<ApiRequest, "changes"> {
  return {
    route: `PUT ${PATH}`,
    dependsOn: [{ kind: "settings", key: ENABLED_REPOS }],
    finish: async (_, { directory }) => ({ selected_repository_ids: await idsOf(names, directory) }),
  };
}
