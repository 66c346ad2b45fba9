import pMap from "p-map";
import { LOOKUPS_AT_ONCE } from "../../fleet/fleet.ts";
import { isInstallation } from "../../github/account.ts";
import { GitHubError } from "../../github/errors.ts";
import type { Repo } from "../../github/repo.ts";
import { type Current, type Desired, emptyCurrent } from "../model/state.ts";
import { COLLECTIONS, RESOURCES } from "../resources/list.ts";
import { isOwner } from "../resources/org/members/read.ts";
import { REPO_SETTINGS, withCompanions } from "../resources/settings/table.ts";
import { readBatchedParts } from "./batched.ts";
import type { Needs, PolicyContext, Reading } from "./context.ts";

/** Only what is declared is read. */
export function needsOf(
  { settings, items, manifestId, creation, removals, optional, authoritative }: Desired,
  isOfRepo = true,
): Needs {
  const names = Object.keys({ ...creation.source && creation.settings, ...settings });
  const tracked = COLLECTIONS.filter(({ isInManifest }) => manifestId && isInManifest);
  const withRemoved = Object.entries(removals ?? {}).map((
    [kind, keys],
  ) => [kind, new Map([...keys.map((key) => [key, {}] as const), ...items[kind] ?? []])]);
  return {
    settings: isOfRepo
      ? withCompanions(["visibility", "archived", ...names]).filter((name) => REPO_SETTINGS.includes(name))
      : withCompanions(names),
    items: {
      ...Object.fromEntries(tracked.map(({ key }) => [key, new Map()])),
      ...items,
      ...Object.fromEntries(withRemoved),
    },
    // The way back is compared with every detail, since it was recorded so.
    whole: removals && "declared",
    branch: settings.default_branch as string | undefined,
    manifest: manifestId !== undefined,
    source: !!creation.source,
    optional,
    authoritative,
  };
}

/** `isFirstLook`: the repos were listed just now, and the user waits. */
export async function readCurrent(
  policyContext: PolicyContext,
  wanted: Array<{ repo: Repo; needs: Needs }>,
  isFirstLook: boolean,
): Promise<Current[]> {
  const { ui, signal } = policyContext.github.context;
  const together = { count: wanted.length, isFirstLook };
  const readings = wanted.map(({ repo, needs }) => ({ repo, needs: { ...needs, together }, current: emptyCurrent() }));
  {
    using progress = isFirstLook ? ui.progress(readings.length) : undefined;
    await readBatchedParts(policyContext, readings, (count) => progress?.advance(count));
  }
  using progress = isFirstLook ? ui.progress(readings.length) : undefined;
  await pMap(readings, async (reading) => {
    signal.throwIfAborted();
    if (reading.current.isRead) await fetchAll(policyContext, reading, isFirstLook);
    else reading.current.items = {};
    progress?.advance();
  }, { concurrency: LOOKUPS_AT_ONCE });
  return readings.map(({ current }) => current);
}

export async function readOrganization(policyContext: PolicyContext, needs: Needs): Promise<Current> {
  const current = { ...emptyCurrent(), isRead: true, isAdmin: await isAdminOnServer(policyContext, needs) };
  await fetchAll(policyContext, { needs, current }, false);
  return current;
}

/** It is asked only where it matters: to an owner, a server's 404 means that it lacks the thing. */
async function isAdminOnServer(policyContext: PolicyContext, { settings, items }: Needs): Promise<boolean> {
  const { github } = policyContext;
  const mayLack = settings.length > 0 || COLLECTIONS.some(({ key, ifNotOnServer }) => ifNotOnServer && items[key]);
  if (github.serverVersion === undefined || !mayLack) return false;
  return await isInstallation(github) ||
    await isOwner(policyContext).catch((error) => error instanceof GitHubError ? false : Promise.reject(error));
}

async function fetchAll(policyContext: PolicyContext, reading: Reading, isListingFresh: boolean): Promise<void> {
  for (const resource of RESOURCES) await resource.fetch(policyContext, reading, isListingFresh);
}
