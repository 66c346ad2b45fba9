// Whether a command may write: `--dry-run`, `--confirm` and `--yes`.
import type { Context } from "../ui/context.ts";
import { outputLine } from "../ui/labels.ts";
import type { Line } from "../ui/line.ts";
import { counted, settledLines } from "../ui/text.ts";

/** Every command that writes takes these. */
export interface WriteFlags {
  dryRun?: boolean;
  /** From the flag, from the dotfile, or from a command that always asks. */
  confirm?: boolean;
  yes?: boolean;
  maxFailures?: number;
}

export function willAsk({ dryRun, confirm, yes }: WriteFlags): boolean {
  return !!confirm && !yes && !dryRun;
}

/** For a command that asks unless it is told `--yes`. Without a terminal it is refused before any work. */
export function alwaysAsking<Flags extends WriteFlags>(flags: Flags, { ui }: Context): Flags {
  const asking = { ...flags, confirm: true };
  if (willAsk(asking)) ui.requireTerminal();
  return asking;
}

/** Answers whether to write. `preview` is shown with the question, if there is one. */
export async function approve(
  flags: WriteFlags,
  { ui, signal }: Context,
  question: string,
  preview: Line[] = [],
): Promise<boolean> {
  if (!willAsk(flags)) return !flags.dryRun;
  ui.printAll(preview, { forQuestion: true });
  ui.requireTerminal();
  return await ui.confirm(question, signal);
}

/** The same for new files, whose content a dry run shows too. It says so if they are not to be written. */
export async function approveFiles(
  flags: WriteFlags,
  context: Context,
  files: Array<{ path: string; text?: string }>,
): Promise<boolean> {
  const preview = files.flatMap(({ path, text }): Line[] => [
    ["Would write ", ["bold", path]],
    ...settledLines(text ?? "").map(outputLine),
  ]);
  if (flags.dryRun) context.ui.printAll(preview);
  const isApproved = files.length === 0
    ? !flags.dryRun
    : await approve(flags, context, `Write ${counted(files.length, "file")}?`, preview);
  if (!isApproved) context.ui.print([NOTHING_WRITTEN]);
  return isApproved;
}

export const NOTHING_WRITTEN = "Nothing was written.";
