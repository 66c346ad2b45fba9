import type { Context } from "../../ui/context.ts";
import { ExitCode, explain } from "../../ui/errors.ts";
import { counted } from "../../ui/text.ts";
import { UNBROKEN } from "../../ui/wrap.ts";
import { loadPolicies } from "../formats/load.ts";
import { checkFilesOffline, namedRepos, partsOf } from "../model/layers.ts";
import { type PlanFlags, planPolicy, summarize } from "../plan.ts";
import { saveFailure, savePlan } from "../saved_plan.ts";
import { planMarkdown } from "../show/markdown.ts";
import { planDocument, planLines } from "../show/plan.ts";

export interface PlanCommandFlags extends PlanFlags {
  format?: "text" | "markdown" | "json";
  ci?: boolean;
  out?: string;
}

export async function plan(paths: string[], flags: PlanCommandFlags, context: Context): Promise<ExitCode> {
  const { ui } = context;
  using made = await planPolicy(paths, flags, context).catch((error) => {
    if (flags.out !== undefined && !paths.includes(flags.out)) {
      saveFailure(context.cwd, flags.out, explain(error).message);
    }
    throw error;
  });
  if (flags.out !== undefined) savePlan(flags.out, made);
  ui.printAll(
    flags.format === "markdown"
      ? planMarkdown(made).map((line) => [UNBROKEN, line])
      : planLines(made, ui.verbosity > 0),
  );
  ui.printJson({ ...planDocument(made), warnings: ui.warnings });
  const { failed, changes } = summarize(made);
  return failed > 0 ? ExitCode.failed : flags.ci && changes > 0 ? ExitCode.findings : ExitCode.done;
}

export function validate(paths: string[], { strict }: { strict?: boolean }, context: Context): ExitCode {
  const { ui } = context;
  const policies = loadPolicies(paths, {
    origin: context,
    hasSelection: true,
    isFinal: true,
    warn: (message) => ui.warn(message),
  });
  policies.forEach(checkFilesOffline);
  const repos = policies.flatMap(namedRepos).length;
  const groups = policies.flatMap(partsOf).flatMap((part) => part.groups).length;
  const isValid = !strict || ui.warnings.length === 0;
  ui.print([
    isValid
      ? `The policy is valid: ${counted(repos, "named repo")}, ${counted(groups, "group")}.`
      : `The policy has ${counted(ui.warnings.length, "warning")}.`,
  ]);
  ui.printJson({ valid: isValid, repos, groups, warnings: ui.warnings });
  return isValid ? ExitCode.done : ExitCode.failed;
}
