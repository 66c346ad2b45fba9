import pMap from "p-map";
import { LOOKUPS_AT_ONCE } from "../../fleet/fleet.ts";
import type { Repo } from "../../github/repo.ts";
import type { Fields } from "../json.ts";
import { COLLECTIONS, type Current, type Desired, emptyCurrent } from "../model.ts";
import type { Ruleset } from "../resources/rulesets/ruleset.ts";
import { REPO_SETTINGS, withCompanions } from "../resources/settings/table.ts";
import { readBatchedParts } from "./batched.ts";
import { type Needs, orReadFailure, type PolicyContext } from "./context.ts";
import { readPathSettings } from "../resources/settings/paths.ts";
import { readRestParts } from "./per_repo.ts";
import { completeRulesets, listRulesets } from "../resources/rulesets/rest.ts";

/** Only what is declared is read. */
export function needsOf({ settings, items, manifestId, creation }: Desired): Needs {
  return {
    settings: withCompanions(["visibility", "archived", ...Object.keys(settings)]).filter((name) =>
      REPO_SETTINGS.includes(name)
    ),
    collections: COLLECTIONS.filter((name) =>
      items[name] || (manifestId && (name === "labels" || name === "rulesets"))
    ),
    branch: settings.default_branch as string | undefined,
    manifest: manifestId !== undefined,
    source: !!creation.source,
    rulesets: items.rulesets as Map<string, Ruleset> | undefined ?? new Map(),
  };
}

/** `isFirstLook`: the repos were listed just now, and the user waits. */
export async function readCurrent(
  policyContext: PolicyContext,
  wanted: Array<{ repo: Repo; needs: Needs }>,
  isFirstLook: boolean,
): Promise<Current[]> {
  const { ui, signal } = policyContext.github.context;
  const readings = wanted.map(({ repo, needs }) => ({ repo, needs, current: emptyCurrent() }));
  {
    using progress = isFirstLook ? ui.progress(readings.length) : undefined;
    await readBatchedParts(policyContext, readings, (count) => progress?.advance(count));
  }
  using progress = isFirstLook ? ui.progress(readings.length) : undefined;
  await pMap(readings, async (reading) => {
    signal.throwIfAborted();
    if (reading.current.isRead) await readRestParts(policyContext, reading, isFirstLook);
    else reading.current.items = {};
    progress?.advance();
  }, { concurrency: LOOKUPS_AT_ONCE });
  return readings.map(({ current }) => current);
}

/** Only what is declared is read. */
export async function readOrganization(policyContext: PolicyContext, { settings, items }: Desired): Promise<Current> {
  const current = items.rulesets
    ? await readOrganizationRulesets(policyContext, items.rulesets)
    : { ...emptyCurrent(), isRead: true };
  await readPathSettings(policyContext, undefined, withCompanions(Object.keys(settings)), current);
  return current;
}

export async function readOrganizationRulesets(
  policyContext: PolicyContext,
  wanted: Map<string, Fields> | "whole",
): Promise<Current & { isForbidden: boolean }> {
  const current = { ...emptyCurrent(), isRead: true };
  const error = await orReadFailure(current.gaps, ["rulesets"], async () => {
    current.items.rulesets = await completeRulesets(
      policyContext,
      undefined,
      await listRulesets(policyContext),
      wanted,
    );
  });
  return { ...current, isForbidden: error?.status === 403 || error?.status === 404 };
}
