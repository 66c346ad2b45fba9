import { StateFolder } from "../config/state_folder.ts";
import { Reader } from "../files/reader.ts";
import { type Fleet, type FleetFlags, listFleet, openFleet } from "../fleet/fleet.ts";
import { CachedReads } from "../github/cached_reads.ts";
import { GitHubError } from "../github/errors.ts";
import type { Owner } from "../github/repo.ts";
import type { Context } from "../ui/context.ts";
import type { PolicyContext } from "./read/context.ts";

export type OpenPolicyContext = PolicyContext & Fleet & Disposable;

/** Logs in and lists the repos, archived ones too. `owner` is the one that a file names, and flags go before it. */
export async function openPolicyContext(
  flags: FleetFlags,
  context: Context,
  owner?: Owner,
  mayBeNew?: (name: string) => boolean,
): Promise<OpenPolicyContext> {
  const isFromFile = owner !== undefined && flags.org === undefined && flags.user === undefined;
  const fleet = await openFleet(
    { ...flags, ...isFromFile && { [owner.kind === "user" ? "user" : "org"]: owner.name } },
    context,
    { include_archived: true },
  );
  fleet.github.requireLogin();
  try {
    const listing = await listFleet(fleet, context, 0, mayBeNew);
    const rest = new CachedReads(fleet.github);
    let lock: Promise<StateFolder> | undefined;
    let held: StateFolder | undefined;
    const state = () => lock ??= StateFolder.lock(context).then((folder) => held = folder);
    const reader = (showsProgress?: boolean) => new Reader(fleet.github, state, showsProgress);
    return {
      ...fleet,
      listing,
      rest,
      state,
      reader,
      [Symbol.dispose]: () => [rest, held].forEach((one) => one?.[Symbol.dispose]()),
    };
  } catch (error) {
    if (!(isFromFile && owner.kind === "organization" && error instanceof GitHubError && error.status === 404)) {
      throw error;
    }
    // Other tools' files do not say which kind of account the owner is.
    return await openPolicyContext(flags, context, { ...owner, kind: "user" }, mayBeNew).catch(() =>
      Promise.reject(error)
    );
  }
}
