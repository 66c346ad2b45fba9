import { pick } from "../json.ts";
import { mergeLayers } from "../layers.ts";
import type { Subject } from "../model.ts";
import type { Planner } from "../planner.ts";
import { beginBirth, endBirth, type UnfinishedBirth } from "./birth_reminders.ts";
import { removePlaceholder } from "./placeholder.ts";
import { newTask, type Result, writeAndVerify } from "./task.ts";

/** Gives a new repo what only a new repo gets. Where the policy has its own value for a setting, that counts. */
export async function setUp(
  planner: Planner,
  { name, repo, desired }: Subject,
  left: UnfinishedBirth,
): Promise<Result> {
  const { site } = planner;
  if (left.hasPlaceholder) await removePlaceholder(site.github, repo!);
  beginBirth(site, name, { ...left, hasPlaceholder: false });
  // Actions must not come back on more loosely than the policy allows.
  const isAffected = (key: string): boolean =>
    key in left.settings || (key.startsWith("actions.") && "actions.enabled" in left.settings);
  const settings = { ...left.settings, ...pick(desired.settings, Object.keys(desired.settings).filter(isAffected)) };
  const task = newTask({ name, repo, desired: { ...mergeLayers([]), settings } });
  await writeAndVerify(planner, [task], () => true);
  if (task.result.errors.length === task.refusals) endBirth(site, name);
  return task.result;
}
