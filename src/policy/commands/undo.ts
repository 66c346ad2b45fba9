import { resolve } from "node:path";
import { alwaysAsking, willAsk } from "../../fleet/approval.ts";
import { currentHost } from "../../github/host.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode, UsageError, UserError } from "../../ui/errors.ts";
import { tableLines } from "../../ui/table.ts";
import { counted, equalsIgnoringCase } from "../../ui/text.ts";
import { isForThisRun } from "../stored.ts";
import { lastRun, recordsIn } from "../undo/history.ts";
import { planUndo } from "../undo/plan.ts";
import { readRecord, type UndoRecord } from "../undo/record.ts";
import { checkUndoFile } from "../undo/recorder.ts";
import { type ApplyFlags, applyShown } from "../write/apply_shown.ts";

export interface UndoFlags extends ApplyFlags {
  list?: boolean;
}

const timeOf = ({ at }: UndoRecord): string => `${at.slice(0, 10)} ${at.slice(11, 19)} UTC`;
const commandOf = ({ undoes }: UndoRecord): string => undoes === undefined ? "apply" : "undo";

export async function undo(path: string | undefined, given: UndoFlags, context: Context): Promise<ExitCode> {
  const { cwd, ui } = context;
  if (given.list) return list(path, given, context);
  const flags = alwaysAsking(given, context);
  const record = path === undefined ? lastRecord(flags, context) : readRecord(cwd, path);
  if (!isForThisRun(record, flags, context)) {
    throw new UsageError(`${path} is a record of ${record.owner.name} on ${record.host}`, "Undo it there.");
  }
  if (flags.undoFile !== undefined && resolve(cwd, flags.undoFile) === resolve(cwd, record.path)) {
    throw new UsageError("--undo-file would replace the record that is being undone", "Name another file.");
  }
  checkUndoFile(cwd, flags.undoFile);

  using plan = await planUndo(record, flags, context);
  const title = `The way back from the ${commandOf(record)} of ${
    timeOf(record)
  } in ${record.owner.name} (${record.path}):`;
  ui.printAll([[title], []], { forQuestion: willAsk(flags) });
  return await applyShown(plan, flags, context);
}

function lastRecord(flags: UndoFlags, context: Context): UndoRecord {
  // To pass over a damaged one would undo an older run in its place.
  const records = recordsIn(context.cwd, (error) => {
    throw error;
  });
  const record = lastRun(records.filter((one) => isForThisRun(one, flags, context)));
  if (record) return record;
  const owner = flags.org ?? flags.user;
  throw new UserError(
    `this folder has no record of an apply${owner ? ` to ${owner}` : ""} on ${currentHost(context.env).apiUrl}`,
    "Run it where apply ran, or name the file that --undo-file wrote.",
  );
}

function list(path: string | undefined, flags: UndoFlags, context: Context): ExitCode {
  const { ui, cwd } = context;
  if (path !== undefined) {
    throw new UsageError("--list takes no file", `To see what ${path} takes back, use --dry-run.`);
  }
  const owner = flags.org ?? flags.user;
  const records = [...recordsIn(cwd, (error) => ui.warn(error.message))]
    .filter((record) => equalsIgnoringCase(record.owner.name, owner ?? record.owner.name));
  const runs = records.map((record) => ({
    file: record.path,
    command: commandOf(record),
    at: record.at,
    owner: record.owner.name,
    host: record.host,
    repos: record.targets.filter(({ isOrganization }) => !isOrganization).map(({ name }) => name),
    status: record.end ?? "interrupted",
    undoes: records.find(({ id }) => id === record.undoes)?.path ?? null,
  }));
  const rows = runs.map(({ file, command, owner, repos, status, undoes }, index) => [
    file,
    timeOf(records[index]!),
    undoes ? `undo of ${undoes}` : command,
    owner,
    counted(repos.length, "repo"),
    status,
  ]);
  ui.printAll(rows.length > 0 ? tableLines(rows) : [["This folder has no record of an apply."]]);
  ui.printJson({ runs, warnings: ui.warnings });
  return ExitCode.done;
}
