// The record of an apply: a line of JSON for the run, one before the writes to each repo, and one at the end.
import { createHash } from "node:crypto";
import * as z from "zod";
import { type DeliveryRecord, deliveryRecord } from "../../files/undo_record.ts";
import { ConfigError, UsageError } from "../../ui/errors.ts";
import { fingerprint, type Json } from "../model/json.ts";
import { resourceOf } from "../resources/list.ts";
import type { Reversal } from "../resources/resource.ts";
import { hasFormat, readStored, storedOrigin, storedTarget } from "../stored.ts";

export const FORMAT = "ghorgsync-undo";
export const VERSION = 1;

const header = storedOrigin.extend({
  id: z.string(),
  at: z.iso.datetime(),
  /** Set for an undo: the id of the record that it takes back. */
  undoes: z.string().optional(),
  deliversLast: z.boolean().optional(),
});

const reversal = z.object({
  kind: z.string(),
  key: z.string(),
  before: z.json().optional(),
  after: z.json().optional(),
  id: z.union([z.string(), z.number()]).optional(),
  renamedFrom: z.string().optional(),
}).refine(resourceOf);

const entries = z.object({
  reversals: z.array(reversal).default([]),
  deliveries: z.array(deliveryRecord).default([]),
  /** What cannot come back, in words. */
  losses: z.array(z.string()).default([]),
});

const line = z.union([
  storedTarget.extend({ writes: entries }),
  storedTarget.extend({ refused: entries }),
  z.object({ end: z.enum(["complete", "partial"]) }),
]);

export type Header = z.output<typeof header>;
export type Entries = { reversals: Reversal[]; deliveries: DeliveryRecord[]; losses: string[] };
export type RecordedTarget = z.output<typeof storedTarget> & Entries;

export interface UndoRecord extends Header {
  path: string;
  targets: RecordedTarget[];
  /** Absent if the run was killed, or still goes on. */
  end?: "complete" | "partial";
  /** True even if GitHub refused it all. */
  hasTried: boolean;
}

/** The values in an entry go to GitHub as they are, so any damage to them must show. */
export function checksumOf(entries: unknown): string {
  return createHash("sha1").update(textOf(entries)).digest("hex").slice(0, 12);
}

export function isUndoRecord(cwd: string, path: string): boolean {
  return hasFormat(cwd, path, FORMAT);
}

export function readRecord(cwd: string, path: string): UndoRecord {
  const lines = readStored(cwd, path).split("\n");
  if (!isUndoRecord(cwd, path)) {
    throw new UsageError(
      `${path} is not the record of an apply`,
      "`ghorgsync undo --list` shows those that there are.",
    );
  }
  const parsed = lines.map((text) => {
    try {
      return JSON.parse(text);
    } catch {
      return undefined;
    }
  });
  if (parsed[0]?.version > VERSION) throw new ConfigError(`${path} was written by a newer ghorgsync`, "Upgrade.");
  const checked = <T>(schema: z.ZodType<T>, index: number): T => {
    const { data } = schema.safeParse(parsed[index]);
    const { writes, refused, sum } = parsed[index] ?? {};
    if (data && (!(writes ?? refused) || checksumOf(writes ?? refused) === sum)) return data;
    throw new ConfigError(`${path}:${index + 1}: the record is damaged`, "Use a copy of it that is whole.");
  };

  const record: UndoRecord = { ...checked(header, 0), path, targets: [], hasTried: false };
  for (let index = 1; index < lines.length; index++) {
    // A line that a kill cut short was followed by no write.
    if (lines[index]!.trim() === "" || (index === lines.length - 1 && parsed[index] === undefined)) continue;
    const found = checked(line, index);
    if ("end" in found) record.end = found.end;
    else if ("writes" in found) record.targets.push({ ...found, ...found.writes });
    else withdraw(record.targets.findLast(({ name, id }) => name === found.name && id === found.id), found.refused);
  }
  return { ...record, targets: joinedByRepo(record.targets), hasTried: record.targets.length > 0 };
}

const textOf = (entry: unknown): string => fingerprint(entry as Json);

/** What GitHub refused was never ours, even if someone has since made the same change. */
function withdraw(target: RecordedTarget | undefined, { reversals, deliveries, losses }: Entries): void {
  if (!target) return;
  const refused = new Set([...reversals, ...deliveries, ...losses].map(textOf));
  target.reversals = target.reversals.filter((one) => !refused.has(textOf(one)));
  target.deliveries = target.deliveries.filter((one) => !refused.has(textOf(one)));
  target.losses = target.losses.filter((one) => !refused.has(textOf(one)));
}

/** One for each repo that has anything to take back. */
export function joinedByRepo(targets: RecordedTarget[]): RecordedTarget[] {
  const distinct = <T>(all: T[]): T[] => [...new Map(all.map((one) => [textOf(one), one])).values()];
  const byRepo = Map.groupBy(targets, ({ name, id, isOrganization }) => isOrganization ?? id ?? name);
  return [...byRepo.values()].map((all) => {
    const { name, id, isOrganization } = all[0]!;
    return {
      ...{ name, id, isOrganization },
      reversals: distinct(all.flatMap(({ reversals }) => reversals)),
      deliveries: distinct(all.flatMap(({ deliveries }) => deliveries)),
      losses: distinct(all.flatMap(({ losses }) => losses)),
    };
  }).filter(({ reversals, deliveries, losses }) => reversals.length + deliveries.length + losses.length > 0);
}
