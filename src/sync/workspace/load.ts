import { basename } from "node:path";
import { type Fleet, type FleetListing, listFleet } from "../../fleet/fleet.ts";
import type { Git } from "../../git/git.ts";
import { early } from "../../github/lookups.ts";
import type { Context } from "../../ui/context.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import { folderContents } from "../status/folder_contents.ts";
import { listFromDisk, offlineWarning } from "./offline.ts";
import { folderChildren, scanFolder, scanWorkspace, type Workspace } from "./scan.ts";
import { StatusPrefetch } from "./status_prefetch.ts";

interface LoadFlags {
  status?: boolean;
  clone?: boolean;
  prune?: boolean;
  jobs: number;
}

/** The folder, compared with GitHub's listing or, offline, with the clones' own remotes. */
interface LoadedWorkspace {
  fleet: Fleet;
  listing: FleetListing;
  workspace: Workspace;
  prefetch: StatusPrefetch;
  isOffline: boolean;
}

/** Lists the repos and, meanwhile, looks at the clones. */
export async function loadWorkspace(
  fleet: Fleet,
  git: Git,
  flags: LoadFlags,
  context: Context,
  known?: FleetListing,
): Promise<LoadedWorkspace> {
  const children = flags.status ? await folderContents(git) : folderChildren(context.cwd);
  const expectedCount = children.filter(({ name, isDirectory }) => isDirectory && !name.startsWith(".")).length;
  // These two have something to say about a named repo that is gone, as long as its folder is here.
  const mayBeGone = (name: string): boolean =>
    !!(flags.status || flags.prune) && children.some((child) => equalsIgnoringCase(basename(child.name), name));
  const arriving = known ? Promise.resolve(known) : early(listFleet(fleet, context, expectedCount, mayBeGone));
  const entries = await scanFolder(git, children);
  const prefetch = new StatusPrefetch(flags.clone ? [] : entries, fleet, flags.jobs);
  const found = await arriving.then((listing) => ({ fleet, listing }), async (error) => {
    if (!flags.status) throw error;
    const offline = await listFromDisk(fleet, entries, error);
    context.ui.warn(offlineWarning(offline));
    const filters = fleet.selection.serverFilters;
    if (filters.length > 0) context.ui.warn(`not applied, for the same reason: ${filters.join(", ")}`);
    return offline;
  }).finally(() => prefetch.stop());
  const options = { looksAtAll: flags.status, isOffline: "cause" in found };
  return {
    ...found,
    ...options,
    prefetch,
    workspace: await scanWorkspace(found.fleet, found.listing, entries, options),
  };
}
