import { compilePathGlob } from "../../config/pattern.ts";
import { readBounded } from "../../config/text_file.ts";
import { approve, NOTHING_WRITTEN, willAsk, type WriteFlags } from "../../fleet/approval.ts";
import type { Context } from "../../ui/context.ts";
import { asUsage, ExitCode } from "../../ui/errors.ts";
import type { Line } from "../../ui/line.ts";
import { counted } from "../../ui/text.ts";
import { shortName } from "../address.ts";
import { readAvailableUpdates } from "../available_updates.ts";
import { type Update, withRefs } from "../config/edits.ts";
import { configFile, type InheritFlags, readOperations } from "../context.ts";
import { type Operation, reposIn } from "../model.ts";
import { writeConfig } from "../config/write.ts";
import { updateLine } from "./inspect.ts";

export interface UpdateFlags extends InheritFlags, WriteFlags {
  latest?: boolean;
  filter?: string[];
}

export interface Updates {
  updates: Update[];
  /** For `--json`. */
  document: object;
  lines: Line[];
  exitCode: ExitCode;
  /** Those that need `--latest`. */
  heldBack: Update[];
  /** Why there may be updates besides these. */
  doubt?: string;
}

export async function findUpdates(operations: Operation[], flags: UpdateFlags, context: Context): Promise<Updates> {
  const filters = asUsage("--filter", () => flags.filter?.map(compilePathGlob));
  const repos = reposIn(operations).filter(({ url, path }) =>
    filters?.some((matches) => matches(shortName(url, path))) ?? true
  );
  if (filters && repos.length === 0) context.ui.warn("--filter matches no upstream");
  const availableUpdates = await readAvailableUpdates(repos, configFile(flags, context), context);
  const choices = availableUpdates.map((available) => ({
    ...available,
    to: flags.latest ? available.latest : available.compatible,
  }));
  const updates = choices.flatMap(({ repo, name, to }) => to ? [{ repo, name, to }] : []);
  const errors = availableUpdates.flatMap(({ name, error }) => error ? [{ name, message: error }] : []);
  const lines = choices.flatMap((one): Line[] => {
    const { name, repo, to, latest, error } = one;
    const further = latest === to ? "" : ` (${latest} needs --latest)`;
    return error
      ? [updateLine(one)]
      : latest
      ? [["  ", ["bold", name], ` ${repo.ref}${to ? ` -> ${to}` : ""}`, ["gray", further]]]
      : [];
  });
  return {
    updates,
    lines,
    heldBack: choices.flatMap(({ repo, name, latest, to }) =>
      latest && latest !== to ? [{ repo, name, to: latest }] : []
    ),
    doubt: errors.length > 0
      ? "an upstream could not be read"
      : repos.length < reposIn(operations).length
      ? "--filter leaves out an upstream"
      : undefined,
    document: { updates: updates.map(({ name, repo, to }) => ({ name, from: repo.ref, to })), errors },
    exitCode: errors.length > 0 ? ExitCode.failed : ExitCode.done,
  };
}

export async function update(flags: UpdateFlags, context: Context): Promise<ExitCode> {
  const { ui } = context;
  const file = configFile(flags, context);
  const operations = readOperations(file, context);
  const before = readBounded(context.cwd, file);
  const { updates, document, lines, exitCode } = await findUpdates(operations, flags, context);
  const bytes = withRefs(before, updates);
  const asking = { ...flags, confirm: true };
  ui.printAll(lines, { forQuestion: updates.length > 0 && willAsk(asking) });
  const writes = updates.length > 0 && await approve(asking, context, `Change ${counted(updates.length, "ref")}?`);
  if (writes) writeConfig(context.cwd, file, bytes, before);
  ui.print([
    writes
      ? `Changed ${counted(updates.length, "ref")}. Next: \`ghorgsync inherit diff\`.`
      : updates.length > 0
      ? NOTHING_WRITTEN
      : "No ref to change.",
  ]);
  ui.printJson({ ...document, written: writes, warnings: ui.warnings });
  return exitCode;
}
