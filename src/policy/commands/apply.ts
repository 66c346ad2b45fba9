import { alwaysAsking } from "../../fleet/approval.ts";
import type { Context } from "../../ui/context.ts";
import { type ExitCode, UsageError } from "../../ui/errors.ts";
import { planPolicy } from "../plan.ts";
import { isSavedPlan, openSavedPlan } from "../saved_plan.ts";
import { isUndoRecord } from "../undo/record.ts";
import { checkUndoFile } from "../undo/recorder.ts";
import { type ApplyFlags, applyShown } from "../write/apply_shown.ts";

export async function apply(paths: string[], given: ApplyFlags, context: Context): Promise<ExitCode> {
  const flags = alwaysAsking(given, context);
  const record = paths.find((path) => isUndoRecord(context.cwd, path));
  if (record) throw new UsageError(`${record} is the record of an apply`, "Give it to `ghorgsync undo`.");
  const saved = paths.find((path) => isSavedPlan(context.cwd, path));
  if (saved && paths.length > 1) throw new UsageError(`${saved} is a saved plan`, "Apply it by itself.");
  checkUndoFile(context.cwd, flags.undoFile);
  using plan = saved ? await openSavedPlan(saved, flags, context) : await planPolicy(paths, flags, context);
  return await applyShown(plan, flags, context);
}
