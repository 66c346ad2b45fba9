// Sends the approved changes of one repo, and keeps count of what became of each.
import { deliver } from "../../files/deliver.ts";
import { GitHubError, PermissionError } from "../../github/errors.ts";
import { StaleRead } from "../../github/rate_limits.ts";
import { inOneLine, UserError } from "../../ui/errors.ts";
import { namesInBrief } from "../../ui/text.ts";
import { setOptions } from "../files.ts";
import { type Change, subjectOf } from "../model/change.ts";
import type { Target, TargetPlan } from "../model/state.ts";
import type { Planner } from "../planner.ts";
import { resourceOf } from "../resources/list.ts";
import { changeTitle } from "../show/changes.ts";
import type { Recorder } from "../undo/recorder.ts";
import type { Approval } from "./approval.ts";
import { NotSent, perform } from "./perform.ts";
import { type Write, writesFor } from "./requests.ts";

export interface TaskResult {
  /** Written, and seen to have taken. */
  applied: Change[];
  errors: string[];
  /** The addresses of its pull requests. */
  pulls: string[];
  /** It has moved since the plan, so nothing was written. */
  isRefused?: boolean;
}

/** What all repos of one `apply` share. */
export interface Run {
  planner: Planner;
  /** The changes that GitHub refused by themselves while it took their neighbours. They go alone from then on. */
  refusedAlone: Set<string>;
  /** The limits that GitHub says are used up, each with its refusal. */
  reachedCaps: Map<Write["cap"], UserError>;
}

export interface Task {
  target: Target;
  approval: Approval;
  /** Absent for a repo that this run has made, since `undo` leaves that whole. */
  recorder?: Recorder;
  /** Sent, and not yet seen. */
  sent: Change[];
  failed: Change[];
  /** How many of its errors are refusals, which another run would meet again. */
  refusals: number;
  result: TaskResult;
}

export function newTask(target: Target, approval: Approval, recorder?: Recorder): Task {
  return {
    target,
    approval,
    recorder,
    sent: [],
    failed: [],
    refusals: 0,
    result: { applied: [], errors: [], pulls: [] },
  };
}

/** Notes a failure. It throws again what is to end or restart the whole task. */
export function fail({ planner }: Run, task: Task, changes: Change[], error: unknown): void {
  const { signal, ui } = planner.policyContext.github.context;
  signal.throwIfAborted();
  if (error instanceof StaleRead) throw error;
  const titles = changes.filter(({ kind }) => kind !== "delivery").map(changeTitle);
  const said = `${namesInBrief(titles, false)}: ${inOneLine(error)}`;
  task.failed = task.failed.concat(changes);
  const { name, desired: { optional = [] } } = task.target;
  if (isRefusal(error) && changes.every(({ kind }) => optional.includes(kind))) {
    return ui.warn(`${name}: left out ${said}`);
  }
  if (error instanceof GitHubError && !error.isTransient) task.refusals++;
  task.result.errors.push(said);
}

/** Whether GitHub said no, or the write was held back. An outage is neither. */
function isRefusal(error: unknown): boolean {
  const cause = error instanceof NotSent ? error.cause ?? error : error;
  return cause instanceof GitHubError ? !cause.isTransient : cause instanceof UserError;
}

/** False if the repo needs a change that was not shown. A new repo is still given all that was. */
export function isAsShown(task: Task, changes: Change[]): boolean {
  const stranger = !task.approval.isForNewRepo && changes.find((change) => !task.approval.covers(change));
  if (!stranger) return true;
  task.result.isRefused = task.sent.length + task.result.applied.length === 0;
  task.result.errors.push(`it has moved since the plan was made (${changeTitle(stranger)}). Plan again.`);
  return false;
}

/** Reads what `undo` will need, and records it. Gives the plan without the changes for which that failed. */
export async function prepare(run: Run, task: Task, plan: TargetPlan): Promise<TargetPlan> {
  const changes: Change[] = [];
  for (const change of plan.changes) {
    try {
      await resourceOf(change)?.complete(run.planner.policyContext, plan, change);
      changes.push(change);
    } catch (error) {
      fail(run, task, [change], error);
    }
  }
  const ready = { ...plan, changes };
  task.recorder?.aboutToWrite(ready);
  return ready;
}

export async function sendAll(run: Run, task: Task, plan: TargetPlan, recheck: () => Promise<void>): Promise<void> {
  const ready = await prepare(run, task, plan);
  const writes = writesFor(ready);
  for (const [index, write] of writes.entries()) {
    if (run.reachedCaps.has(write.cap)) skipCapped(run, task, ready, writes.slice(index));
    await send(run, task, ready, write, recheck);
  }
}

/** Fails all that wait for the same limit as the first of `writes`, in one line, since they can be hundreds. */
function skipCapped(run: Run, task: Task, plan: TargetPlan, writes: Write[]): void {
  const { cap, changes: own } = writes[0]!;
  if (own.every((change) => task.failed.includes(change))) return;
  const changes = writes.filter((write) => write.cap === cap).flatMap((write) => write.changes);
  task.recorder?.notWritten(plan, changes.filter((change) => !task.sent.includes(change)));
  fail(run, task, changes, new UserError("not sent", cap!.hint));
}

async function send(run: Run, task: Task, plan: TargetPlan, write: Write, recheck: () => Promise<void>): Promise<void> {
  const { planner, refusedAlone } = run;
  const { changes, units = [], cap } = write;
  // A change that takes several requests ends with the first that fails.
  if (changes.length > 0 && changes.every((change) => task.failed.includes(change))) return;
  const sendEach = async (groups: Change[][]): Promise<void> => {
    for (const group of groups) {
      for (const request of resourceOf(group[0]!)!.requests(group, { ...plan, sent: task.sent })) {
        await send(run, task, plan, request, recheck);
      }
    }
  };
  const runs = splitAround(units, (unit) => unit.some((change) => refusedAlone.has(subjectOf(change))));
  if (runs.length > 1) return await sendEach(runs);

  const obstacle = run.reachedCaps.get(cap) ?? obstacleTo(task, write);
  if (obstacle) {
    if (!isBegun(task, changes)) task.recorder?.notWritten(plan, changes);
    return fail(run, task, changes, obstacle);
  }
  try {
    await recheck();
    if (write.files) {
      const url = await deliver(
        planner.policyContext.reader,
        plan.repo!,
        write.files,
        setOptions(plan, planner.options),
      );
      if (url) task.result.pulls.push(url);
    } else await perform(planner, plan, write, recheck);
    for (const change of changes) if (!task.sent.includes(change)) task.sent.push(change);
  } catch (thrown) {
    let error = thrown;
    if (error instanceof GitHubError && cap?.refusal.test(error.message)) {
      error = new GitHubError(error.message, cap.hint, error.status);
      run.reachedCaps.set(cap, error as GitHubError);
    }
    const [body, ...otherBodies] = write.otherBodies ?? [];
    if (units.length < 2 && body && mayBeAboutOneValue(error) && !refusedAlone.has(subjectOf(changes[0]!))) {
      return await send(run, task, plan, { ...write, body, otherBodies }, recheck);
    }
    if (units.length < 2 || !mayBeAboutOneValue(error)) {
      const wasBegun = isBegun(task, changes);
      task.sent = task.sent.filter((change) => !changes.includes(change));
      fail(run, task, changes, error);
      return wasBegun ? undefined : await withdrawIfUnwritten(run, task, plan, write, error);
    }
    await sendEach(units);
    const refused = changes.filter((change) => task.failed.includes(change));
    if (refused.length < changes.length) refused.forEach((change) => refusedAlone.add(subjectOf(change)));
  }
}

function isBegun({ sent }: Task, changes: Change[]): boolean {
  return changes.some((change) => sent.includes(change));
}

/** Were it left in the record, `undo` would take back the same change by a person. */
async function withdrawIfUnwritten(
  { planner }: Run,
  { recorder }: Task,
  plan: TargetPlan,
  { files, changes }: Write,
  error: unknown,
): Promise<void> {
  if (!recorder || !(error instanceof UserError) || (error instanceof GitHubError && error.isUncertain)) return;
  if (!files) {
    return void ((error instanceof GitHubError || error instanceof NotSent) && recorder.notWritten(plan, changes));
  }
  // A delivery takes several writes. It has left nothing only if the same is still to be done.
  const [now] = await planner.plan([plan]) as [TargetPlan];
  const again = now.deliveries?.find((delivery) =>
    delivery.plan.set.id === files.set.id && delivery.plan.set.isWiki === files.set.isWiki
  );
  if (again) recorder.notWritten(now, again.changes);
}

/** Every write passes here. */
function obstacleTo(
  { approval, failed }: Task,
  { changes, dependsOn = [] }: Write,
): UserError | undefined {
  const unshown = changes.filter((change) => !approval.covers(change));
  if (unshown.length > 0) {
    const titles = changes.length > 1 ? namesInBrief(unshown.map(changeTitle), false) : "it";
    const reason = `held back, since the plan could not show what becomes of ${titles}`;
    return new UserError(reason, "Apply again, to see it and go on.");
  }
  const basis = failed.find((change) => dependsOn.some((one) => subjectOf(one) === subjectOf(change)));
  if (basis) return new UserError(`held back, since ${changeTitle(basis)} was not written`, "Fix that first.");
  const isGuard = (change: Change): boolean => !!resourceOf(change)?.isGuard;
  const isHeldBack = changes.some((change) => isGuard(change) && change.weakens.length > 0) && failed.some(isGuard);
  return isHeldBack
    ? new UserError("held back, since what may replace it was not written", "Fix that first.")
    : undefined;
}

/** A value that the organization enforces has its whole request refused. */
function mayBeAboutOneValue(error: unknown): boolean {
  if (!(error instanceof GitHubError) || error instanceof PermissionError) return false;
  const said = error.message.replace(/^.*?: /, "");
  return error.status === 422 || error.status === 409 ||
    (error.status === 403 && /organi[sz]ation|enterprise|policy|enforce/i.test(said));
}

/** Joins neighbouring units, but for those that go alone. */
function splitAround(units: Change[][], goesAlone: (unit: Change[]) => boolean): Change[][] {
  const runs: Change[][] = [];
  units.forEach((unit, index) => {
    if (index === 0 || goesAlone(unit) || goesAlone(units[index - 1]!)) runs.push([...unit]);
    else runs.at(-1)!.push(...unit);
  });
  return runs;
}
