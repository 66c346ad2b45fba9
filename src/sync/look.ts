import { basename } from "node:path";
import { type Fleet, type FleetListing, listFleet } from "../fleet/fleet.ts";
import type { Git } from "../git/git.ts";
import { early } from "../github/lookups.ts";
import type { Context } from "../ui/context.ts";
import { equalsIgnoringCase } from "../ui/text.ts";
import { HeadStart } from "./head_start.ts";
import { listFromDisk, offlineWarning } from "./offline.ts";
import { folderContents } from "./status/folder_contents.ts";
import { folderChildren, scanFolder, type Survey, surveyFolder } from "./survey.ts";

interface LookFlags {
  status?: boolean;
  clone?: boolean;
  prune?: boolean;
  jobs: number;
}

/** The folder, held against GitHub's listing or what stands in for it. */
interface Look {
  fleet: Fleet;
  listing: FleetListing;
  survey: Survey;
  headStart: HeadStart;
  isOffline: boolean;
}

/** Lists the repos and, meanwhile, looks at the clones. */
export async function lookAtFolder(fleet: Fleet, git: Git, flags: LookFlags, context: Context): Promise<Look> {
  const children = flags.status ? await folderContents(git) : folderChildren();
  const expectedCount = children.filter(({ name, isDirectory }) => isDirectory && !name.startsWith(".")).length;
  // These two have something to say about a named repo that is gone, as long as its folder is here.
  const mayBeGone = (name: string): boolean =>
    !!(flags.status || flags.prune) && children.some((child) => equalsIgnoringCase(basename(child.name), name));
  const arriving = early(listFleet(fleet, context, expectedCount, mayBeGone));
  const entries = await scanFolder(git, children);
  const headStart = new HeadStart(flags.clone ? [] : entries, fleet, flags.jobs);
  const found = await arriving.then((listing) => ({ fleet, listing }), async (error) => {
    if (!flags.status) throw error;
    const offline = await listFromDisk(fleet, entries, error);
    context.ui.warn(offlineWarning(offline));
    const filters = fleet.selection.serverFilters;
    if (filters.length > 0) context.ui.warn(`not applied, for the same reason: ${filters.join(", ")}`);
    return offline;
  }).finally(() => headStart.stop());
  const options = { looksAtAll: flags.status, isOffline: "cause" in found };
  return { ...found, ...options, headStart, survey: await surveyFolder(found.fleet, found.listing, entries, options) };
}
