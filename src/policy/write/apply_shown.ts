// Shows a plan, checks it, asks, and writes it. `apply` and `undo` both end here.
import { NOTHING_WRITTEN, willAsk, type WriteFlags } from "../../fleet/approval.ts";
import { type Result, runBatch } from "../../fleet/batch.ts";
import { DECLINED, exitCodeOf, isFailure, type Outcome } from "../../fleet/outcome.ts";
import { warnOfQuotaForWrites } from "../../github/quota.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode, inOneLine, UserError } from "../../ui/errors.ts";
import type { Line } from "../../ui/line.ts";
import { capitalized, counted, shellCommand } from "../../ui/text.ts";
import { hasFailed } from "../model/change.ts";
import type { TargetPlan } from "../model/state.ts";
import { excessOf, type Plan, type PlanFlags, removesTooMuch, risksOf, summarize } from "../plan.ts";
import { spareOptional } from "../resources/collection/review.ts";
import { changeTitle } from "../show/changes.ts";
import { countedTargets, planDocument, planLines, weakened } from "../show/plan.ts";
import { Recorder } from "../undo/recorder.ts";
import { applyPlan } from "./apply_plan.ts";
import { type PendingOperation, pendingOperations } from "./pending.ts";
import { checkSecrets } from "./secrets.ts";
import type { Run, TaskResult } from "./send.ts";

export interface ApplyFlags extends PlanFlags, WriteFlags {
  allowWeakening?: boolean;
  undoFile?: string;
}

type Item = PendingOperation | TargetPlan;
type Applied = Outcome & Partial<TaskResult>;

export async function applyShown(plan: Plan, flags: ApplyFlags, context: Context): Promise<ExitCode> {
  const { ui } = context;
  const { undoes } = plan;
  const asks = willAsk(flags);
  if (!flags.allowWeakening && !flags.dryRun) leaveOutOptional(plan);
  const summary = summarize(plan);
  ui.printAll(planLines(plan, ui.verbosity > 0), { forQuestion: asks });

  if (summary.weakening > 0 && !flags.allowWeakening && !flags.dryRun) {
    throw new UserError(
      `nothing was written, because the plan weakens ${weakened(plan)}`,
      "Read the lines marked [weakens]. If they are meant, pass --allow-weakening.",
    );
  }
  const tooMuch = removesTooMuch(plan)
    ? `more than ${counted(plan.maxRemovals!, "thing")}`
    : excessOf(plan).join(" and ");
  if (tooMuch && !flags.dryRun) {
    const { removals } = risksOf(plan);
    throw new UserError(
      `nothing was written, because the plan removes ${tooMuch}`,
      `Read the lines that start with "-". If they are meant, pass --max-removals ${removals}.`,
    );
  }
  checkSecrets(plan.targets, context);
  await warnOfQuotaForWrites(plan.policyContext.github, summary.writes);
  const run: Run = { planner: plan.planner, refusedAlone: new Set(), reachedCaps: new Map() };
  const pending = pendingOperations(run, plan.targets.filter(({ isOrganization }) => isOrganization || !undoes));
  ui.printAll(pending.map(({ name, what }) => [`Left by an earlier run in ${name}: ${what}.`]), {
    forQuestion: asks,
  });
  const items = [...pending, ...plan.targets.filter(({ changes }) => changes.length > 0)];
  const question = `Apply ${counted(summary.changes + pending.length, "change")}?`;
  using recorder = new Recorder(
    plan.policyContext,
    flags.undoFile,
    undoes && { undoes: undoes.id, deliversLast: undoes.deliversLast },
  );
  const results = flags.dryRun ? [] : await applyAll(run, recorder, items, question, flags, context);
  const code = plan.targets.some(hasFailed) ? ExitCode.failed : exitCodeOf(results);
  if (items.length === 0 && !flags.dryRun) recorder.openIfAbsent();
  recorder.end(code === ExitCode.done && (undoes?.isWhole ?? true));
  if (recorder.path && results.some(({ outcome }) => outcome.applied?.length)) {
    ui.print([`To take it back: ${shellCommand("ghorgsync", "undo", recorder.path)}`]);
  }
  if (flags.dryRun && items.length > 0) ui.print([NOTHING_WRITTEN]);

  const listed = results.filter(({ outcome }) => outcome.status !== "finished").map(({ item, outcome }) => ({
    name: item.name,
    type: typeOf(item),
    status: outcome.status,
    applied: (outcome.applied ?? []).map(({ kind, key, action }) => ({ kind, key, action })),
    errors: outcome.errors ?? [],
    pulls: outcome.pulls ?? [],
  }));
  ui.printJson({ ...planDocument(plan), results: listed, undo_file: recorder.path, warnings: ui.warnings });
  return code;
}

function leaveOutOptional({ planner, targets }: Plan): void {
  planner.options.sparesOptional = true;
  for (const target of targets) {
    for (const change of spareOptional(target)) {
      target.notes.push(`${changeTitle(change)} is left alone without --allow-weakening: ${change.weakens.join("; ")}`);
    }
  }
}

/** Gives nothing if the answer was no. */
async function applyAll(
  run: Run,
  recorder: Recorder,
  items: Item[],
  question: string,
  flags: ApplyFlags,
  context: Context,
): Promise<Array<Result<Item, Applied>>> {
  const { ui, signal } = context;
  const label = (item: Item): Line => [`  ${typeOf(item)} `, ["bold", item.name], " "];
  const results = await runBatch<Item, Applied>(flags, context, {
    items,
    // The plan has been shown as a whole.
    decide: () => ({ preview: () => ({ status: "planned" }) }),
    ask: () => ({ question }),
    async writeTogether(due, { end, failuresLeft }) {
      recorder.open();
      ui.print([]);
      for (const item of due) {
        if (!("finish" in item) || failuresLeft() <= 0) continue;
        const { fate, errors } = await item.finish().catch((error) => {
          signal.throwIfAborted();
          return { fate: "", errors: [`${item.what}: ${inOneLine(error)}`] };
        });
        end(item, errors.length > 0 ? outcomeOf({ errors }) : { status: "finished", detail: fate });
      }
      const plans = due.filter((item) => "changes" in item);
      await applyPlan(run, recorder, plans, failuresLeft, (plan, result) => end(plan, outcomeOf(result)));
    },
    show({ item, outcome: { status, detail, applied = [], pulls = [] } }) {
      if (status === "finished") ui.print([...label(item), ["green", "[finished]"], ` ${detail}`]);
      if (applied.length === 0) return;
      ui.print([
        ...label(item),
        ["green", "[applied]"],
        ` ${[counted(applied.length, "change"), ...pulls].join("  ")}`,
      ]);
    },
  });
  if (results.every(({ outcome }) => outcome === DECLINED)) return [];

  const failures = results.filter(({ outcome }) => isFailure(outcome));
  const applied = counted(results.flatMap(({ outcome }) => outcome.applied ?? []).length, "change");
  const failed = countedTargets(failures.map(({ item }) => ({ isOrganization: typeOf(item) === "organization" })));
  ui.printAll([
    ...failures.flatMap(({ item, outcome: { status, errors = [] } }) =>
      errors.map((error): Line => [...label(item), ["red", `[${status}]`], ` ${error}`])
    ),
    [],
    [`Applied ${applied}.${failures.length > 0 ? ` ${capitalized(failed)} failed.` : ""}`],
  ]);
  return results;
}

function outcomeOf(result: Partial<TaskResult>): Applied {
  const [message] = result.errors ?? [];
  if (message === undefined) return { ...result, status: "applied" };
  return { ...result, status: result.isRefused ? "refused" : "failed", error: { message } };
}

function typeOf(item: Item): "organization" | "repo" {
  return "isOrganization" in item && item.isOrganization ? "organization" : "repo";
}
