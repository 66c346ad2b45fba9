import type { Context } from "../ui/context.ts";
import { ExitCode, inOneLine, UsageError, UserError } from "../ui/errors.ts";
import type { Line } from "../ui/line.ts";
import { counted } from "../ui/text.ts";
import type { Fields } from "./json.ts";
import { hasFailed } from "./model.ts";
import { type Plan, type PlanFlags, planPolicy, summarize } from "./plan.ts";
import { isSavedPlan, openSavedPlan } from "./saved_plan.ts";
import { planDocument, planLines } from "./show/plan.ts";
import { applyPlan } from "./write/apply_plan.ts";
import { type PendingOperation, pendingOperations } from "./write/pending.ts";
import type { Result } from "./write/task.ts";
import { secretOf } from "./write/write.ts";
import { needsSecret } from "./write/writes.ts";

export interface ApplyFlags extends PlanFlags {
  dryRun?: boolean;
  yes?: boolean;
  allowWeakening?: boolean;
}

export async function apply(paths: string[], flags: ApplyFlags, context: Context): Promise<ExitCode> {
  const { ui, signal } = context;
  const asks = !flags.yes && !flags.dryRun;
  if (asks) ui.requireTerminal();
  const saved = paths.find((path) => isSavedPlan(context.cwd, path));
  if (saved && paths.length > 1) throw new UsageError(`${saved} is a saved plan`, "Apply it by itself.");
  using plan = saved ? await openSavedPlan(saved, flags, context) : await planPolicy(paths, flags, context);
  const summary = summarize(plan);
  ui.printAll(planLines(plan, ui.verbosity > 0), { forQuestion: asks });

  if (summary.weakening > 0 && !flags.allowWeakening && !flags.dryRun) {
    throw new UserError(
      "nothing was written, because the plan weakens a repo",
      "Read the lines marked [weakens]. If they are meant, pass --allow-weakening.",
    );
  }
  checkSecrets(plan, context);
  const pending = pendingOperations(plan.planner, plan.targets);
  ui.printAll(pending.map(({ name, what }) => [`Left by an earlier run in ${name}: ${what}.`]), {
    forQuestion: asks,
  });
  const due = summary.changes + pending.length;
  const isApproved = due > 0 && !flags.dryRun &&
    (flags.yes || await ui.confirm(`Apply ${counted(due, "change")}?`, signal));
  const results = isApproved ? await applyAll(plan, pending, context) : [];
  if (due > 0 && !isApproved) ui.print(["Nothing was written."]);

  const listed = results.map(({ name, isOrganization, applied, errors, isRefused, pulls }) => ({
    name,
    type: isOrganization ? "organization" : "repo",
    status: isRefused ? "refused" : errors.length > 0 ? "failed" : "applied",
    applied: applied.map(({ kind, key, action }) => ({ kind, key, action })),
    errors,
    pulls,
  }));
  ui.printJson({ ...planDocument(plan), results: listed, warnings: ui.warnings });
  return plan.targets.some(hasFailed) || results.some(({ errors }) => errors.length > 0)
    ? ExitCode.failed
    : ExitCode.done;
}

function checkSecrets({ targets }: Plan, { env, ui }: Context): void {
  const references = new Set(
    targets.flatMap(({ changes }) => changes.filter(needsSecret).map(({ after }) => String((after as Fields).secret))),
  );
  const unset = [...references].filter((reference) => !secretOf(reference, env)).map((reference) =>
    reference.slice("env:".length)
  );
  if (unset.length > 0) {
    throw new UserError(
      `nothing was written, because a webhook's secret is not set: ${unset.join(", ")}`,
      "Set it in the environment.",
    );
  }
  for (const reference of references) ui.hide(secretOf(reference, env)!);
}

async function applyAll(
  { planner, targets }: Plan,
  pending: PendingOperation[],
  { ui, signal }: Context,
): Promise<Result[]> {
  const due = targets.filter(({ changes }) => changes.length > 0);
  const results: Result[] = [];
  const label = (
    { name, isOrganization }: Result,
  ): Line => [isOrganization ? "  organization " : "  repo ", ["bold", name], " "];
  ui.print([]);
  for (const { name, what, finish } of pending) {
    const { fate, errors } = await finish().catch((error) => {
      signal.throwIfAborted();
      return { fate: "", errors: [`${what}: ${inOneLine(error)}`] };
    });
    const result = { name, applied: [], errors, pulls: [] };
    if (errors.length > 0) results.push(result);
    else ui.print([...label(result), ["green", "[finished]"], ` ${fate}`]);
  }
  {
    using progress = ui.progress(due.length);
    await applyPlan(planner, due, (result) => {
      results.push(result);
      if (result.applied.length > 0) {
        ui.print([
          ...label(result),
          ["green", "[applied]"],
          ` ${[counted(result.applied.length, "change"), ...result.pulls].join("  ")}`,
        ]);
      }
      progress.advance();
    });
  }
  const failed = results.filter(({ errors }) => errors.length > 0);
  ui.printAll(
    failed.flatMap((result) =>
      result.errors.map((
        error,
      ): Line => [...label(result), ["red", result.isRefused ? "[refused]" : "[failed]"], ` ${error}`])
    ),
  );
  const applied = results.reduce((count, result) => count + result.applied.length, 0);
  ui.print([], [
    `Applied ${counted(applied, "change")}.${failed.length > 0 ? ` ${counted(failed.length, "repo")} failed.` : ""}`,
  ]);
  return results;
}
