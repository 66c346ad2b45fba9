import { join } from "node:path";
import { entriesAt, entryAt } from "../../config/files.ts";
import { alwaysAsking, approve, willAsk, type WriteFlags } from "../../fleet/approval.ts";
import { records } from "../../git/git.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode, UsageError } from "../../ui/errors.ts";
import { tableLines } from "../../ui/table.ts";
import { counted, formatBytes } from "../../ui/text.ts";
import { shortName } from "../address.ts";
import { cacheEntries, cacheRoot, RECORD } from "../cache.ts";
import { gitToward, type InheritFlags } from "../context.ts";

const UNUSED_MS = 30 * 86_400_000;

export interface CleanFlags extends InheritFlags, WriteFlags {
  all?: boolean;
  unused?: boolean;
  /** In milliseconds. */
  olderThan?: number;
}

function sizeOf(dir: string): number {
  return entriesAt(dir).reduce(
    (size, { name, isDirectory }) =>
      size + (isDirectory ? sizeOf(join(dir, name)) : entryAt(join(dir, name))?.size ?? 0),
    0,
  );
}

export async function list(flags: InheritFlags & { detailed?: boolean }, context: Context): Promise<ExitCode> {
  const { ui } = context;
  const git = gitToward("", context).bare;
  const entries = [];
  for (const { hash, url, ref, dir, commit, usedAt } of cacheEntries(cacheRoot(flags.cacheRoot, context))) {
    const listing = flags.detailed || ui.json
      ? await git.read(dir, ["ls-tree", "-r", "-z", commit], { answers: [128] })
      : undefined;
    const file_count = records(listing?.stdout ?? "").length;
    entries.push({
      hash,
      url,
      ref,
      path: null,
      size: sizeOf(dir),
      file_count,
      last_modified: Math.floor(usedAt.getTime() / 1000),
    });
  }
  ui.printAll(tableLines(entries.map(({ hash, url, ref, size, file_count, last_modified }) => [
    hash,
    formatBytes(size),
    ...flags.detailed ? [counted(file_count, "file"), new Date(1000 * last_modified).toISOString().slice(0, 16)] : [],
    `${shortName(url)}@${ref}`,
  ])));
  if (entries.length === 0) ui.print(["The cache is empty."]);
  ui.printJson(entries);
  return ExitCode.done;
}

export async function clean(flags: CleanFlags, context: Context): Promise<ExitCode> {
  const { ui } = context;
  const age = Math.min(
    flags.all ? -Infinity : Infinity,
    flags.unused ? UNUSED_MS : Infinity,
    flags.olderThan ?? Infinity,
  );
  if (age === Infinity) throw new UsageError("say what to delete", "Pass --all, --unused or --older-than 7d.");
  const old = cacheEntries(cacheRoot(flags.cacheRoot, context)).filter(({ usedAt }) =>
    Date.now() - usedAt.getTime() > age
  );
  const asking = old.length > 0 ? alwaysAsking(flags, context) : { dryRun: flags.dryRun };
  ui.printAll(old.map(({ url, ref }) => [`  ${shortName(url)}@${ref}`]), { forQuestion: willAsk(asking) });
  const count = counted(old.length, "entry", "entries");
  const deletes = await approve(asking, context, `Delete ${count}?`);
  for (const { dir } of deletes ? old : []) {
    // Without its record, what is left of an entry is fetched afresh.
    Deno.removeSync(join(dir, RECORD));
    Deno.removeSync(dir, { recursive: true });
  }
  ui.print([`${deletes ? "Deleted" : "Would delete"} ${count}.`]);
  ui.printJson({ entries: old.map(({ hash }) => hash), deleted: deletes });
  return ExitCode.done;
}
