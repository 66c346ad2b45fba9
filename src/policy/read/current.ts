import pMap from "p-map";
import { LOOKUPS_AT_ONCE } from "../../fleet/fleet.ts";
import type { Repo } from "../../github/repo.ts";
import { COLLECTIONS, type Current, type Desired, emptyCurrent } from "../model.ts";
import type { Ruleset } from "../ruleset.ts";
import { withCompanions } from "../settings.ts";
import { readBatchedParts } from "./batched.ts";
import { readRestParts } from "./per_repo.ts";
import { completeRulesets, listRulesets } from "./rest_rulesets.ts";
import { type Needs, orGap, type Site } from "./site.ts";

/** Only what is declared is read. */
export function needsOf({ settings, items, manifestId }: Desired): Needs {
  return {
    settings: withCompanions(["visibility", "archived", ...Object.keys(settings)]),
    collections: COLLECTIONS.filter((name) =>
      items[name] || (manifestId && (name === "labels" || name === "rulesets"))
    ),
    branch: settings.default_branch as string | undefined,
    manifest: manifestId !== undefined,
    rulesets: items.rulesets as Map<string, Ruleset> | undefined ?? new Map(),
  };
}

/** `isFirstLook`: the repos were listed just now, and the user waits. */
export async function readCurrent(
  site: Site,
  wanted: Array<{ repo: Repo; needs: Needs }>,
  isFirstLook: boolean,
): Promise<Current[]> {
  const { ui, signal } = site.github.context;
  const readings = wanted.map(({ repo, needs }) => ({ repo, needs, current: emptyCurrent() }));
  {
    using progress = isFirstLook ? ui.progress(readings.length) : undefined;
    await readBatchedParts(site, readings, (count) => progress?.advance(count));
  }
  using progress = isFirstLook ? ui.progress(readings.length) : undefined;
  await pMap(readings, async (reading) => {
    signal.throwIfAborted();
    if (reading.current.isRead) await readRestParts(site, reading, isFirstLook);
    else reading.current.items = {};
    progress?.advance();
  }, { concurrency: LOOKUPS_AT_ONCE });
  return readings.map(({ current }) => current);
}

export async function readOrganization(site: Site, wanted: Map<string, unknown> | "whole"): Promise<Current> {
  const current = { ...emptyCurrent(), isRead: true };
  await orGap(current.gaps, ["rulesets"], async () => {
    current.items.rulesets = await completeRulesets(site, undefined, await listRulesets(site), wanted);
  });
  return current;
}
