import { REPOS_AT_ONCE } from "../../github/sections.ts";
import type { TargetPlan } from "../model.ts";
import type { Planner } from "../planner.ts";
import { createRepo } from "./creation.ts";
import { setUp } from "./set_up.ts";
import { attempt, identity, newTask, type Task, type TaskResult, writeAndVerify } from "./task.ts";
import { isArchiving, writeCount } from "./writes.ts";

interface Started extends Task {
  /** Failures that hold up nothing else. */
  lesser: string[];
}

/** More writes than this, and what was read before the first is too old for the last. */
const WRITES_AT_ONCE = 30;

/** Applies plans a few repos at a time. Each is read again before its writes, and again after them. */
export async function applyPlan(
  planner: Planner,
  plans: TargetPlan[],
  failuresLeft: () => number,
  onResult: (plan: TargetPlan, result: TaskResult) => void,
): Promise<void> {
  for (let next = 0; next < plans.length && failuresLeft() > 0;) {
    const tasks: Started[] = [];
    // A round's failures are known only at its end, so it takes no more repos than may still fail.
    const [first, size] = [next, Math.min(REPOS_AT_ONCE, failuresLeft())];
    for (let writes = 0; next < plans.length && tasks.length < size && writes < WRITES_AT_ONCE; next++) {
      writes += writeCount(plans[next]!);
      tasks.push(await start(planner, plans[next]!));
    }
    const open = () => tasks.filter(({ result }) => result.errors.length === 0);
    await writeAndVerify(planner, open(), (change) => !isArchiving(change));
    // An archived repo takes no more writes, so that waits until all else is known to have taken.
    await writeAndVerify(planner, open().filter(({ target }) => target.desired.settings.archived), isArchiving);
    for (const [index, { result, lesser }] of tasks.entries()) {
      onResult(plans[first + index]!, { ...result, errors: [...new Set([...lesser, ...result.errors])] });
    }
  }
}

/** Makes the repo, if it is new. */
async function start(planner: Planner, plan: TargetPlan): Promise<Started> {
  const { name, desired, changes } = plan;
  const task: Started = { ...newTask(plan, new Set(changes.map(identity))), lesser: [] };
  const creation = changes.find(({ kind }) => kind === "repository");
  if (!creation) return task;
  await attempt(planner, task, [creation], async () => {
    const { repo, left } = await createRepo(planner.policyContext, plan);
    task.target = { name, repo, desired: { ...desired, creation: { upstream: desired.creation.upstream } } };
    task.approved = undefined;
    task.result.applied.push(creation);
    const { applied, errors } = await setUp(planner, task.target, left);
    task.result.applied.push(...applied);
    task.lesser = errors;
  });
  return task;
}
