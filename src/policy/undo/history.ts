// The records that this folder keeps, numbered in the order of their runs.
import { join } from "node:path";
import { entriesAt } from "../../config/files.ts";
import { ignoreInGit, refuseLink, STATE_FOLDER } from "../../config/state_folder.ts";
import { UsageError, UserError } from "../../ui/errors.ts";
import { readStored } from "../stored.ts";
import { joinedByRepo, readRecord, type UndoRecord } from "./record.ts";

const FOLDER = join(STATE_FOLDER, "undo");
const KEPT_RECORDS = 100;

const pathOf = (number: number): string => join(FOLDER, `${number}.jsonl`);

/** The newest first. */
function numbersIn(cwd: string): number[] {
  return entriesAt(join(cwd, FOLDER)).filter(({ name, isFile }) => isFile && /^[1-9]\d{0,14}\.jsonl$/.test(name))
    .map(({ name }) => parseInt(name)).sort((a, b) => b - a);
}

/** Makes the next record, which only its owner may read, and drops the oldest. */
export function createRecordFile(cwd: string): { path: string; file: Deno.FsFile } {
  for (const folder of [STATE_FOLDER, FOLDER]) refuseLink(cwd, folder);
  Deno.mkdirSync(join(cwd, FOLDER), { recursive: true });
  ignoreInGit(join(cwd, STATE_FOLDER));
  const numbers = numbersIn(cwd);
  for (const old of numbers.slice(KEPT_RECORDS - 1)) Deno.removeSync(join(cwd, pathOf(old)));
  for (let number = (numbers[0] ?? 0) + 1;; number++) {
    const path = pathOf(number);
    try {
      return { path, file: Deno.openSync(join(cwd, path), { createNew: true, write: true, mode: 0o600 }) };
    } catch (error) {
      // Another run in this folder has just taken the number.
      if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
    }
  }
}

/** Those of the runs that came as far as a write, the newest first. Each is read when it is asked for. */
export function* recordsIn(cwd: string, onDamage: (error: UserError) => void): Generator<UndoRecord> {
  for (const path of numbersIn(cwd).map(pathOf)) {
    let record: UndoRecord | undefined;
    try {
      // A run that was killed as it began has left less than a line.
      if (readStored(cwd, path).includes("\n")) record = readRecord(cwd, path);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      onDamage(error);
    }
    if (record?.hasTried) yield record;
  }
}

/**
 * What a plain `undo` takes back: the last run. An undo that is not finished is gone on with instead, and one that
 * took several runs is taken back as a whole.
 */
export function lastRun(records: Iterable<UndoRecord>): UndoRecord | undefined {
  let last: UndoRecord | undefined;
  for (const record of records) {
    if (!last && record.undoes === undefined) return record;
    if (!last) last = record;
    else if (last.end !== "complete") {
      if (record.id === last.undoes) return record;
    } else if (record.undoes === last.undoes && record.end !== "complete") {
      last.targets = joinedByRepo([...record.targets, ...last.targets]);
    } else break;
  }
  if (last && last.end !== "complete") {
    throw new UsageError(
      "the last undo is not finished, and what it took back is not recorded in this folder",
      `Name that record again to go on, or name ${last.path} to take the undo back.`,
    );
  }
  return last;
}
