// Writes the changes of some repos, and reads them back.
import { deliver } from "../../files/deliver.ts";
import type { SetPlan } from "../../files/set_plan.ts";
import { defaultBranchOnceRenamed } from "../../github/delays.ts";
import { GitHubError } from "../../github/errors.ts";
import { inOneLine, UserError } from "../../ui/errors.ts";
import { namesInBrief } from "../../ui/text.ts";
import { pause } from "../../ui/time.ts";
import { setOptions } from "../files.ts";
import { fingerprint } from "../json.ts";
import { type Change, hasFailed, type Target, type TargetPlan } from "../model.ts";
import type { Planner } from "../planner.ts";
import { changeTitle } from "../show/changes.ts";
import type { Write } from "./write.ts";
import { writesFor } from "./writes.ts";

export interface TaskResult {
  /** Written, and seen to have taken. */
  applied: Change[];
  errors: string[];
  /** The addresses of its pull requests. */
  pulls: string[];
  /** It has moved since the plan, so nothing was written. */
  isRefused?: boolean;
}

export interface Task {
  target: Target;
  /** What was approved. A new repo has none: all that is declared is its plan. */
  approved?: Set<string>;
  /** Sent, and not yet seen. */
  sent: Change[];
  /** How many of its errors are refusals, which another run would meet again. */
  refusals: number;
  result: TaskResult;
}

export function newTask(target: Target, approved?: Set<string>): Task {
  return {
    target,
    approved,
    sent: [],
    refusals: 0,
    result: { applied: [], errors: [], pulls: [] },
  };
}

export const identity = ({ kind, key, action, before, after, id, invitationId, renamedFrom }: Change): string =>
  fingerprint({ kind, key, action, before, after, id, invitationId, renamedFrom });
const isSameItem = (a: Change, b: Change): boolean => a.kind === b.kind && a.key === b.key;
const isGuard = ({ kind }: Change): boolean => kind === "rulesets" || kind === "branch_protection";

export async function writeAndVerify(
  planner: Planner,
  tasks: Task[],
  isDue: (change: Change) => boolean,
): Promise<void> {
  const fresh = await planner.plan(tasks.map(({ target }) => target));
  for (const [index, task] of tasks.entries()) {
    const plan = fresh[index]!;
    const stranger = task.approved && plan.changes.find((change) => !task.approved!.has(identity(change)));
    if (stranger) {
      task.result.isRefused = true;
      task.result.errors.push(`it has moved since the plan was made (${changeTitle(stranger)}). Plan again.`);
      continue;
    }
    await send(planner, task, { ...plan, changes: plan.changes.filter(isDue) });
    task.result.errors.push(...plan.errors, ...unknownParts(plan));
  }
  await verify(planner, tasks.filter(({ sent }) => sent.length > 0));
}

function unknownParts({ gaps }: TargetPlan): string[] {
  return gaps.filter(({ status }) => status === "unknown").map(({ what, reason }) =>
    `${what} could not be read: ${reason}`
  );
}

async function send(planner: Planner, task: Task, plan: TargetPlan): Promise<void> {
  let hasGuardFailed = false;
  for (const write of writesFor(plan)) {
    const [change] = write.changes as [Change];
    if (hasGuardFailed && isGuard(change) && change.weakens.length > 0) {
      task.result.errors.push(`${changeTitle(change)}: held back, since what may replace it was not written`);
    } else if (
      await attempt(
        planner,
        task,
        write.changes,
        () => write.files ? sendFiles(planner, task, plan, write.files) : perform(planner, plan, write),
      )
    ) {
      task.sent.push(...write.changes);
    } else {
      hasGuardFailed ||= isGuard(change);
    }
  }
}

export async function attempt(
  planner: Planner,
  task: Task,
  changes: Change[],
  work: () => Promise<unknown>,
): Promise<boolean> {
  try {
    await work();
    return true;
  } catch (error) {
    planner.policyContext.github.context.signal.throwIfAborted();
    const titles = changes.filter(({ kind }) => kind !== "delivery").map(changeTitle);
    if (error instanceof GitHubError && !error.isTransient) task.refusals++;
    task.result.errors.push(`${namesInBrief(titles, false)}: ${inOneLine(error)}`);
    return false;
  }
}

async function sendFiles(
  { policyContext, options }: Planner,
  { result }: Task,
  plan: TargetPlan,
  files: SetPlan,
): Promise<void> {
  const url = await deliver(policyContext.reader, plan.repo!, files, setOptions(plan, options));
  if (url) result.pulls.push(url);
}

async function perform(
  planner: Planner,
  plan: TargetPlan,
  { route, mutation, at, body, changes }: Write,
): Promise<void> {
  const { policyContext } = planner;
  const data = typeof body === "function" ? await body(policyContext) : body;
  async function tookEffect(): Promise<boolean> {
    const [now] = await planner.plan([plan], { forceSecrets: false }) as [TargetPlan];
    if (hasFailed({ gaps: now.gaps.filter((gap) => !plan.gaps.some(({ what }) => what === gap.what)), errors: [] })) {
      throw new UserError(
        "the answer was lost, and it could not be read whether the write took effect",
        "Run it again.",
      );
    }
    // A secret cannot be read back, and sending it again does no harm.
    const isUnreadable = changes.some(({ kind, action }) => kind === "webhooks" && action === "update");
    return !isUnreadable && !now.changes.some((left) => changes.some((change) => isSameItem(change, left)));
  }
  if (mutation) return void await policyContext.github.mutate(mutation, data!, { tookEffect });
  const known = { owner: policyContext.owner.name, org: policyContext.owner.name, repo: plan.name };
  const placeholders = Object.entries(known).filter(([name]) => route!.includes(`{${name}}`));
  await policyContext.github.write(route!, { ...Object.fromEntries(placeholders), ...at, data }, { tookEffect });
  if (route!.endsWith("/rename")) {
    await defaultBranchOnceRenamed(policyContext.github, plan.repo!, String(data!.new_name));
  }
}

/** GitHub can answer 200 and change nothing. It can also be a moment behind, so what is missing is looked for twice. */
async function verify(planner: Planner, tasks: Task[], isLastLook = false): Promise<void> {
  const plans = await planner.plan(tasks.map(({ target }) => target), { forceSecrets: false });
  for (const [index, { result, sent }] of tasks.entries()) {
    const plan = plans[index]!;
    const isUnread = ({ kind, key }: Change) =>
      !plan.current.isRead || plan.gaps.some(({ what }) => what === kind || what === key);
    for (const change of sent.splice(0)) {
      const fault = isUnread(change)
        ? "was sent, but could not be read back"
        : plan.changes.some((left) => isSameItem(left, change)) && "GitHub accepted it, but it did not take";
      if (change.kind === "delivery") continue;
      if (!fault) result.applied.push(change);
      else if (isLastLook) result.errors.push(`${changeTitle(change)}: ${fault}`);
      else sent.push(change);
    }
  }
  const late = tasks.filter(({ sent }) => sent.length > 0);
  if (late.length === 0) return;
  const { github } = planner.policyContext;
  await pause(2 * github.writeGapMs, github.context.signal);
  await verify(planner, late, true);
}
