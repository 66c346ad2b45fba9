// `inherit apply`, `diff` and `ls`.
import { resolve } from "node:path";
import { basename } from "node:path/posix";
import { isDeepStrictEqual } from "node:util";
import { entryAt } from "../../config/files.ts";
import { compilePathGlob } from "../../config/pattern.ts";
import { writeAll } from "../../config/write_files.ts";
import { approve, willAsk, type WriteFlags } from "../../fleet/approval.ts";
import { decodeExactly } from "../../merge/encoding.ts";
import type { Context } from "../../ui/context.ts";
import { diffLine, unifiedDiff } from "../../ui/diff.ts";
import { asUsage, ExitCode, UsageError, UserError } from "../../ui/errors.ts";
import type { Line } from "../../ui/line.ts";
import { tableLines } from "../../ui/table.ts";
import { counted, formatBytes, namesInBrief } from "../../ui/text.ts";
import { InheritContext, type InheritFlags } from "../context.ts";
import type { Output } from "../model.ts";
import { checkTools } from "../tools.ts";

export interface ApplyFlags extends InheritFlags, WriteFlags {
  output?: string;
  force?: boolean;
}

export interface ListFlags extends InheritFlags {
  workingDir?: string;
  pattern?: string;
  long?: boolean;
  sort: "name" | "size" | "path";
  count?: boolean;
  reverse?: boolean;
}

const statusOf = ({ before, isChanged }: Output): string => !before ? "added" : isChanged ? "modified" : "unchanged";

export function changeLine(output: Output): Line {
  return ["  ", output.before ? ["yellow", "~"] : ["green", "+"], ` ${output.path}`];
}

export function writeOutputs(outputs: Output[]): void {
  writeAll(outputs.filter(({ isChanged }) => isChanged).map(({ place, after }) => ({ place, ...after })));
}

function totals(outputs: Output[]): string {
  const count = (status: string): number => outputs.filter((one) => statusOf(one) === status).length;
  return `${count("added")} added, ${count("modified")} modified, ${count("unchanged")} unchanged`;
}

export async function apply(flags: ApplyFlags, context: Context): Promise<ExitCode> {
  const { ui } = context;
  using inherit = await InheritContext.open(flags, context);
  const local = inherit.workspace();
  const target = flags.output === undefined ? local : inherit.workspace(flags.output);
  const [outputs] = await Promise.all([
    inherit.outputs(local, target.root === local.root ? local : target),
    checkTools(inherit.operations, context),
  ]);
  const changed = outputs.filter(({ isChanged }) => isChanged);
  const atRisk = flags.force
    ? []
    : await target.uncommitted(inherit.gitFor(), changed.filter(({ before }) => before).map(({ place }) => place));
  if (flags.dryRun || atRisk.length === 0) ui.printAll(changed.map(changeLine), { forQuestion: willAsk(flags) });
  const files = outputs.map((one) => ({ path: one.path, status: statusOf(one) }));
  if (atRisk.length > 0) {
    const error = {
      message: `nothing was written, because git could not bring back what is in ${
        namesInBrief(atRisk, ui.verbosity > 0)
      }`,
      hint: "Commit that first, or pass --force.",
    };
    // Not thrown, so that the document has the files too.
    ui.error("error:", error);
    ui.printJson({ error, files, uncommitted: atRisk, written: false, warnings: ui.warnings });
    return ExitCode.failed;
  }
  context.signal.throwIfAborted();
  const writes = changed.length === 0
    ? !flags.dryRun
    : await approve(flags, context, `Write ${counted(changed.length, "file")}?`);
  // The question may have stood for a long time.
  const edited = writes && willAsk(flags) &&
    changed.find(({ place, before }) => !isDeepStrictEqual(target.read(place), before));
  if (edited) throw new UserError(`nothing was written, because ${edited.path} has changed meanwhile`, "Run it again.");
  if (writes) writeOutputs(changed);
  ui.print([`${writes ? "Applied" : "Would apply"}: ${totals(outputs)}.`]);
  ui.printJson({ files, written: writes, warnings: ui.warnings });
  return ExitCode.done;
}

async function outputsIn(flags: InheritFlags & { workingDir?: string }, context: Context): Promise<Output[]> {
  if (flags.workingDir !== undefined && !entryAt(resolve(context.cwd, flags.workingDir))) {
    throw new UsageError(`${flags.workingDir} does not exist`, "Check --working-dir.");
  }
  using inherit = await InheritContext.open(flags, context);
  return await inherit.outputs(inherit.workspace(flags.workingDir));
}

export async function diff(
  flags: InheritFlags & { workingDir?: string; summary?: boolean },
  context: Context,
): Promise<ExitCode> {
  const { ui } = context;
  const outputs = await outputsIn(flags, context);
  const changed = outputs.filter(({ isChanged }) => isChanged).map((output) => ({
    output,
    lines: flags.summary ? [] : diffOf(output),
  }));
  if (!flags.summary) {
    ui.printAll(
      changed.flatMap((
        { output, lines },
      ) => [changeLine(output), ...lines.map((text): Line => ["      ", ...diffLine(text)])]),
    );
  }
  ui.print([
    changed.length > 0 ? `Differences: ${totals(outputs)}.` : `No differences in ${counted(outputs.length, "file")}.`,
  ]);
  ui.printJson({
    files: changed.map(({ output, lines }) => ({ path: output.path, status: statusOf(output), diff: lines })),
    warnings: ui.warnings,
  });
  return changed.length > 0 ? ExitCode.failed : ExitCode.done;
}

function diffOf({ before, after }: Output): string[] {
  const [was, is] = [before ? decodeExactly(before.bytes)?.text : "", decodeExactly(after.bytes)?.text];
  const mode = (before ? before.isExecutable ?? after.isExecutable : false) === after.isExecutable
    ? []
    : [after.isExecutable ? "(executable)" : "(no longer executable)"];
  return [
    ...mode,
    ...was === undefined || is === undefined ? [`(binary, ${formatBytes(after.bytes.length)})`] : unifiedDiff(was, is),
  ];
}

export async function ls(flags: ListFlags, context: Context): Promise<ExitCode> {
  const { ui } = context;
  const { pattern = "**" } = flags;
  const matches = asUsage("--pattern", () => compilePathGlob(pattern.includes("/") ? pattern : `**/${pattern}`));
  const files = (await outputsIn(flags, context)).filter(({ path }) => matches(path))
    .map(({ path, after }) => ({ path, size: after.bytes.length, executable: !!after.isExecutable }));
  const keyOf = ({ path, size }: typeof files[number]) =>
    flags.sort === "size" ? size : flags.sort === "name" ? basename(path) : path;
  files.sort((a, b) => keyOf(a) < keyOf(b) ? -1 : Number(keyOf(a) > keyOf(b)));
  if (flags.reverse) files.reverse();
  const rows = files.map((
    { path, size, executable },
  ) => [...flags.long ? [executable ? "rwxr-xr-x" : "rw-r--r--", formatBytes(size)] : [], path]);
  ui.printAll(flags.count ? [[String(files.length)]] : tableLines(rows));
  ui.printJson({ files, warnings: ui.warnings });
  return ExitCode.done;
}
