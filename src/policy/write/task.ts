// Reads some repos again, writes their changes, and reads them back.
import { endlessWaits } from "../../github/rate_limits.ts";
import { pause } from "../../ui/time.ts";
import { type Change, subjectOf } from "../model/change.ts";
import type { TargetPlan } from "../model/state.ts";
import type { Planner } from "../planner.ts";
import { resourceOf } from "../resources/list.ts";
import { changeTitle } from "../show/changes.ts";
import { identity } from "./approval.ts";
import { isAsShown, type Run, sendAll, type Task } from "./send.ts";

export async function writeAndVerify(run: Run, tasks: Task[], isDue: (change: Change) => boolean): Promise<void> {
  const { planner } = run;
  const { sleeps } = planner.policyContext.github.limits;
  const fresh = await planner.plan(tasks.map(({ target }) => target));
  for (const [index, task] of tasks.entries()) await sendApproved(run, task, fresh[index]!, sleeps, isDue);
  await verify(planner, tasks.filter(({ sent }) => sent.length > 0));
}

/** `sleeps` is the count of long waits from when the run began to read `plan`. */
async function sendApproved(
  run: Run,
  task: Task,
  plan: TargetPlan,
  sleeps: number,
  isDue: (change: Change) => boolean,
): Promise<void> {
  const { planner } = run;
  const { limits } = planner.policyContext.github;
  const { errors } = task.result;
  if (task.approval.isForNewRepo) warnOfUnavailable(planner, plan);
  const planAgain = async (): Promise<TargetPlan> => (await planner.plan([task.target]))[0]!;
  const isDone = await limits.writeWhileFresh({ found: plan, sleeps }, planAgain, async (now, recheck) => {
    const done = new Set([...task.sent, ...task.failed].map(subjectOf));
    const left = now.changes.filter((change) => !done.has(subjectOf(change)));
    if (!isAsShown(task, left)) return;
    await sendAll(run, task, { ...now, changes: left.filter(isDue) }, recheck);
    errors.push(...problemsOf(now));
  });
  if (!isDone) errors.push(endlessWaits().reason);
}

/** The plan of a new repo lists all that is declared. What GitHub does not offer shows only once the repo exists. */
function warnOfUnavailable({ policyContext }: Planner, { name, gaps }: TargetPlan): void {
  const { ui } = policyContext.github.context;
  for (const { what, reason } of gaps.filter(({ status }) => status === "unavailable")) {
    ui.warnOnce(`${name}: ${what} is left out: ${reason}`);
  }
}

export function problemsOf({ errors, gaps }: TargetPlan): string[] {
  const unknown = gaps.filter(({ status }) => status === "unknown");
  return [...errors, ...unknown.map(({ what, reason }) => `${what} could not be read: ${reason}`)];
}

function notTaken(left: Change): string {
  const why = resourceOf(left)?.whyNotTaken?.(left);
  return `GitHub accepted it, but it did not take${why ? `. ${why}` : ""}`;
}

/** GitHub can answer 200 and change nothing. It can also be a moment behind, so what is missing is looked for twice. */
async function verify(planner: Planner, tasks: Task[], isLastLook = false): Promise<void> {
  const plans = await planner.plan(tasks.map(({ target }) => target), { forceSecrets: false });
  for (const [index, { result, sent, recorder }] of tasks.entries()) {
    const plan = plans[index]!;
    const { isRead } = plan.current;
    const left = new Map(plan.changes.map((change) => [subjectOf(change), change]));
    for (const change of sent.splice(0)) {
      const gap = plan.gaps.find(({ what }) => !isRead || what === change.kind || what === change.key);
      const fault = gap || !isRead
        ? `was sent, but could not be read back${gap ? `: ${gap.reason}` : ""}`
        : left.has(subjectOf(change)) && notTaken(left.get(subjectOf(change))!);
      if (change.kind === "delivery") continue;
      if (!fault) result.applied.push(change);
      else if (!isLastLook) sent.push(change);
      else {
        const [said, again] = [`${changeTitle(change)}: ${fault}`, left.get(subjectOf(change))];
        if (again && plan.desired.optional?.includes(change.kind)) {
          planner.policyContext.github.context.ui.warn(`${plan.name}: ${said}`);
        } else result.errors.push(said);
        if (again && identity(again) === identity(change)) recorder?.notWritten({ ...plan, deliveries: [] }, [change]);
      }
    }
  }
  const late = tasks.filter(({ sent }) => sent.length > 0);
  if (late.length === 0) return;
  const { github } = planner.policyContext;
  await pause(2 * github.writeGapMs, github.context.signal);
  await verify(planner, late, true);
}
