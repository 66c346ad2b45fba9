import { GitHubError } from "../../github/errors.ts";
import { REPOS_AT_ONCE } from "../../github/sections.ts";
import { isCreation } from "../model/change.ts";
import type { TargetPlan } from "../model/state.ts";
import type { Recorder } from "../undo/recorder.ts";
import { Approval } from "./approval.ts";
import { createRepo } from "./creation.ts";
import { OrganizationWriter } from "./organization.ts";
import { isArchiving, writeCount } from "./requests.ts";
import { fail, isAsShown, newTask, prepare, type Run, type Task, type TaskResult } from "./send.ts";
import { setUp } from "./set_up.ts";
import { problemsOf, writeAndVerify } from "./task.ts";

interface Started extends Task {
  /** Failures that hold up nothing else. */
  lesser: string[];
}

/** More writes than this, and what was read before the first is too old for the last. */
const WRITES_AT_ONCE = 30;

type OnResult = (plan: TargetPlan, result: TaskResult) => void;

/** The organization comes first, since repos name its teams. What has to wait for the repos follows them. */
export async function applyPlan(
  run: Run,
  recorder: Recorder,
  plans: TargetPlan[],
  failuresLeft: () => number,
  onResult: OnResult,
): Promise<void> {
  run.planner.expect(plans);
  const own = failuresLeft() > 0 ? plans.find(({ isOrganization }) => isOrganization) : undefined;
  const organization = own && new OrganizationWriter(run, recorder, own);
  await organization?.write("first");
  await organization?.write(undefined);
  const isWaiting = organization?.has("last");
  if (organization && !isWaiting) onResult(own, organization.result);
  const repos = plans.filter(({ isOrganization }) => !isOrganization);
  await applyToRepos(run, recorder, repos, failuresLeft, (plan, result) => {
    organization?.noteResult(plan, result);
    onResult(plan, result);
  });
  if (!organization || !isWaiting) return;
  if (failuresLeft() > 0) await organization.write("last");
  else organization.result.errors.push("its last changes were not tried, since too many repos failed");
  onResult(own, organization.result);
}

/** A few at a time. Each is read again before its writes, and again after them. */
async function applyToRepos(
  run: Run,
  recorder: Recorder,
  plans: TargetPlan[],
  failuresLeft: () => number,
  onResult: OnResult,
): Promise<void> {
  for (let next = 0; next < plans.length && failuresLeft() > 0;) {
    const tasks: Started[] = [];
    // A round's failures are known only at its end, so it takes no more repos than may still fail.
    const [first, size] = [next, Math.min(REPOS_AT_ONCE, failuresLeft())];
    for (let writes = 0; next < plans.length && tasks.length < size && writes < WRITES_AT_ONCE; next++) {
      writes += writeCount(plans[next]!);
      tasks.push(await start(run, recorder, plans[next]!));
    }
    const open = () => tasks.filter(({ result }) => result.errors.length === 0);
    await writeAndVerify(run, open(), (change) => !isArchiving(change));
    // An archived repo takes no more writes, so that waits until all else is known to have taken.
    await writeAndVerify(run, open().filter(({ target }) => target.desired.settings.archived), isArchiving);
    for (const [index, { result, lesser }] of tasks.entries()) {
      onResult(plans[first + index]!, { ...result, errors: [...new Set([...lesser, ...result.errors])] });
    }
  }
}

/** Makes the repo if it is new, or fills it from its source if it is empty. */
async function start(run: Run, recorder: Recorder, plan: TargetPlan): Promise<Started> {
  const { name, desired, changes } = plan;
  const task: Started = {
    ...newTask(plan, await Approval.of(plan, run.planner.lookups.directory), recorder),
    lesser: [],
  };
  const creation = changes.find(isCreation);
  if (!creation) return task;
  try {
    if (plan.repo && !await isStillToBeFilled(run, task)) return task;
    if (!plan.repo) {
      recorder.aboutToWrite({ ...plan, changes: [creation] });
      task.recorder = undefined;
    }
    const { repo, left } = await createRepo(run.planner.policyContext, plan);
    task.target = { name, repo, desired: { ...desired, creation: { upstream: desired.creation.upstream } } };
    task.result.applied.push(creation);
    const { applied, errors } = await setUp(run, task.target, left);
    task.result.applied.push(...applied);
    task.lesser = errors;
  } catch (error) {
    if (task.result.applied.length === 0 && error instanceof GitHubError && !error.isUncertain) {
      recorder.notWritten(plan, [creation]);
    }
    fail(run, task, [creation], error);
  }
  return task;
}

/** An empty repo may have settings and rules, so it is checked and recorded before the push like any other. */
async function isStillToBeFilled(run: Run, task: Task): Promise<boolean> {
  const [now] = await run.planner.plan([task.target]) as [TargetPlan];
  if (!now.changes.some(isCreation)) {
    const problems = problemsOf(now);
    task.result.isRefused = problems.length === 0;
    task.result.errors.push(problems[0] ?? "it has moved since the plan was made (it is no longer empty). Plan again.");
    return false;
  }
  if (!isAsShown(task, now.changes)) return false;
  const first = now.changes.filter((change) => isCreation(change) || change.kind === "settings");
  await prepare(run, task, { ...now, changes: first });
  return task.result.errors.length === 0;
}
