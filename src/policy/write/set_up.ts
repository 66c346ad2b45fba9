import { type Fields, pick } from "../model/json.ts";
import { type Desired, emptyDesired, type Target } from "../model/state.ts";
import { Approval } from "./approval.ts";
import { beginCreation, endCreation, type UnfinishedCreation } from "./creation_journal.ts";
import { removePlaceholder } from "./placeholder.ts";
import { newTask, type Run, type TaskResult } from "./send.ts";
import { writeAndVerify } from "./task.ts";

/** What only a new repo gets. Where the policy has its own value for a setting, that counts. */
export function setUpSettings({ settings }: Desired, left: UnfinishedCreation): Fields {
  // Actions must not come back on more loosely than the policy allows.
  const isAffected = (key: string): boolean =>
    key in left.settings || (key.startsWith("actions.") && "actions.enabled" in left.settings);
  return { ...left.settings, ...pick(settings, Object.keys(settings).filter(isAffected)) };
}

export async function setUp(run: Run, { name, repo, desired }: Target, left: UnfinishedCreation): Promise<TaskResult> {
  const { policyContext } = run.planner;
  const hasPlaceholder = left.hasPlaceholder && !await removePlaceholder(policyContext.github, repo!);
  beginCreation(policyContext, name, { ...left, hasPlaceholder });
  const settings = setUpSettings(desired, left);
  const task = newTask({ name, repo, desired: { ...emptyDesired(), settings } }, Approval.ofSetUp(settings));
  await writeAndVerify(run, [task], () => true);
  if (task.result.errors.length > task.refusals) return task.result;
  if (hasPlaceholder) beginCreation(policyContext, name, { settings: {}, hasPlaceholder });
  else endCreation(policyContext, name);
  return task.result;
}
