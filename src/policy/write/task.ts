// Writes the changes of some repos, and reads them back.
import { deliver } from "../../files/deliver.ts";
import type { SetPlan } from "../../files/set_plan.ts";
import { defaultBranchOnceRenamed } from "../../github/delays.ts";
import { GitHubError } from "../../github/errors.ts";
import { endlessWaits, StaleRead } from "../../github/rate_limits.ts";
import { inOneLine, UserError } from "../../ui/errors.ts";
import { namesInBrief } from "../../ui/text.ts";
import { pause } from "../../ui/time.ts";
import { setOptions } from "../files.ts";
import { fingerprint } from "../json.ts";
import { type Change, hasFailed, type Target, type TargetPlan } from "../model.ts";
import type { Planner } from "../planner.ts";
import { isServerNotFound } from "../read/server.ts";
import { SETTINGS } from "../resources/settings/table.ts";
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
  const { sleeps } = planner.policyContext.github.limits;
  const fresh = await planner.plan(tasks.map(({ target }) => target));
  for (const [index, task] of tasks.entries()) await sendApproved(planner, task, fresh[index]!, sleeps, isDue);
  await verify(planner, tasks.filter(({ sent }) => sent.length > 0));
}

/** `sleeps` is the count of long waits from when the run began to read `plan`. */
async function sendApproved(
  planner: Planner,
  task: Task,
  plan: TargetPlan,
  sleeps: number,
  isDue: (change: Change) => boolean,
): Promise<void> {
  const { limits } = planner.policyContext.github;
  const { errors } = task.result;
  if (!task.approved) warnOfUnavailable(planner, plan);
  const failed: Change[] = [];
  const planAgain = async (): Promise<TargetPlan> => (await planner.plan([task.target]))[0]!;
  const isDone = await limits.writeWhileFresh({ found: plan, sleeps }, planAgain, async (now, recheck) => {
    const left = now.changes.filter((change) => ![...task.sent, ...failed].some((done) => isSameItem(done, change)));
    const stranger = task.approved && left.find((change) => !task.approved!.has(identity(change)));
    if (stranger) {
      task.result.isRefused = task.sent.length === 0;
      return void errors.push(`it has moved since the plan was made (${changeTitle(stranger)}). Plan again.`);
    }
    await send(planner, task, { ...now, changes: left.filter(isDue) }, failed, recheck);
    errors.push(...now.errors, ...unknownParts(now));
  });
  if (!isDone) errors.push(endlessWaits().reason);
}

/** The plan of a new repo lists all that is declared. What GitHub does not offer shows only once the repo exists. */
function warnOfUnavailable({ policyContext }: Planner, { name, gaps }: TargetPlan): void {
  const { ui } = policyContext.github.context;
  for (const { what, reason } of gaps.filter(({ status }) => status === "unavailable")) {
    const message = `${name}: ${what} is left out: ${reason}`;
    if (!ui.warnings.includes(message)) ui.warn(message);
  }
}

function unknownParts({ gaps }: TargetPlan): string[] {
  return gaps.filter(({ status }) => status === "unknown").map(({ what, reason }) =>
    `${what} could not be read: ${reason}`
  );
}

async function send(
  planner: Planner,
  task: Task,
  plan: TargetPlan,
  failed: Change[],
  recheck: () => Promise<void>,
): Promise<void> {
  for (const write of writesFor(plan)) {
    const [change] = write.changes as [Change];
    const work = async (): Promise<void> => {
      await recheck();
      await (write.files ? sendFiles(planner, task, plan, write.files) : perform(planner, plan, write, recheck));
    };
    const isHeldBack = isGuard(change) && change.weakens.length > 0 && failed.some(isGuard);
    if (isHeldBack) {
      task.result.errors.push(`${changeTitle(change)}: held back, since what may replace it was not written`);
    }
    const isSent = !isHeldBack && await attempt(planner, task, write.changes, work);
    (isSent ? task.sent : failed).push(...write.changes);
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
    if (error instanceof StaleRead) throw error;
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
  recheck: () => Promise<void>,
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
  const options = { tookEffect, recheck };
  if (mutation) return void await policyContext.github.mutate(mutation, data!, options);
  const known = { owner: policyContext.owner.name, org: policyContext.owner.name, repo: plan.name };
  const placeholders = Object.entries(known).filter(([name]) => route!.includes(`{${name}}`));
  try {
    await policyContext.github.write(route!, { ...Object.fromEntries(placeholders), ...at, data }, options);
  } catch (error) {
    const hasOwnRoute = changes.every(({ kind, key }) => kind === "settings" && SETTINGS[key]!.path);
    if (!hasOwnRoute || !plan.current.isAdmin || !isServerNotFound(policyContext.github, error)) throw error;
    const hint = `Enterprise Server ${policyContext.github.serverVersion} may lack it, or have it switched off. ` +
      "Ask its administrator, or take it out of the policy.";
    throw new GitHubError(error.message, hint, error.status);
  }
  if (route!.endsWith("/rename")) {
    await defaultBranchOnceRenamed(policyContext.github, plan.repo!, String(data!.new_name));
  }
}

/** GitHub can answer 200 and change nothing. It can also be a moment behind, so what is missing is looked for twice. */
async function verify(planner: Planner, tasks: Task[], isLastLook = false): Promise<void> {
  const plans = await planner.plan(tasks.map(({ target }) => target), { forceSecrets: false });
  for (const [index, { result, sent }] of tasks.entries()) {
    const plan = plans[index]!;
    const { isRead } = plan.current;
    for (const change of sent.splice(0)) {
      const gap = plan.gaps.find(({ what }) => !isRead || what === change.kind || what === change.key);
      const fault = gap || !isRead
        ? `was sent, but could not be read back${gap ? `: ${gap.reason}` : ""}`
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
