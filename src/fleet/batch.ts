// The one loop over repos or pull requests: decide, show, ask, write.
import { isDeepStrictEqual } from "node:util";
import pMap from "p-map";
import type { Context } from "../ui/context.ts";
import { UserError } from "../ui/errors.ts";
import type { Line } from "../ui/line.ts";
import { counted } from "../ui/text.ts";
import { approve, NOTHING_WRITTEN, willAsk, type WriteFlags } from "./approval.ts";
import { DECLINED, failed, isFailure, type Outcome, STOPPED } from "./outcome.ts";

/** A write that has been decided on, and not made yet. */
export interface Write<Own extends Outcome = Outcome> {
  /** Asked only for a dry run or a question. One that is skipped or failed is the item's result. */
  preview(): Own | Promise<Own>;
  /** Absent if the batch has `writeTogether`. */
  run?(): Promise<Own>;
  /** What the preview rests on, if that can change while the question stands. The write then fails. */
  basis?(): Promise<unknown>;
  /** Frees what was prepared, whether or not it was written. */
  release?(): Promise<void>;
}

export interface Result<Item, Own extends Outcome = Outcome> {
  item: Item;
  /** The batch's own outcomes have none of the command's fields. */
  outcome: Outcome & Partial<Own>;
}

/** What `writeTogether` reports to. An item that it does not end counts as stopped. */
export interface Tracker<Item, Own extends Outcome> {
  end(item: Item, outcome: Own): void;
  /** How many more may fail before nothing new is started. */
  failuresLeft(): number;
}

export interface Batch<Item, Own extends Outcome = Outcome> {
  items: Item[];
  jobs?: number;
  /** What the progress bar counts. The default is repos. */
  unit?: string;
  /** Which items it counts, if not all. */
  counts?(item: Item): boolean;
  /** Gives the result, or the write that would lead to one. A throw, here or in the write, fails this item only. */
  decide(item: Item): Own | Write<Own> | Promise<Own | Write<Own>>;
  /** What to show and ask before the writes. Absent if nothing is ever written. */
  ask?(previews: Array<Result<Item, Own>>): { preview?: Line[]; question: string };
  /** For writes that share their reads or take turns, and so cannot be made item by item. */
  writeTogether?(items: Item[], tracker: Tracker<Item, Own>): Promise<void>;
  /** Called for each result that the command gave, in the order of the items unless they are written together. */
  show?(result: Result<Item, Own>): void;
}

interface Job<Item> {
  item: Item;
  outcome?: Outcome;
  write?: Write;
  preview?: Outcome;
  basis?: unknown;
}

export function isWrite<Own extends Outcome>(decision: Own | Write<Own>): decision is Write<Own> {
  return "preview" in decision;
}

/** Gives a result for each item. After Ctrl-C it starts no more, waits for the rest, and throws. */
export async function runBatch<Item, Own extends Outcome = Outcome>(
  flags: WriteFlags,
  context: Context,
  batch: Batch<Item, Own>,
): Promise<Array<Result<Item, Own>>> {
  const { ui, signal } = context;
  const { dryRun, maxFailures = Infinity } = flags;
  const jobs = batch.items.map((item): Job<Item> => ({ item }));
  const resultOf = ({ item }: Job<Item>, outcome: Outcome) => ({ item, outcome }) as Result<Item, Own>;
  let failures = 0;
  const failuresLeft = (): number => maxFailures - failures;

  function end(job: Job<Item>, outcome: Outcome | undefined): void {
    job.outcome = outcome;
    if (outcome && isFailure(outcome)) failures++;
  }

  async function release(job: Job<Item>): Promise<void> {
    await job.write?.release?.();
    job.write = undefined;
  }

  /** Takes each job one step, several at once. A step that gives no outcome leaves its job for later. */
  async function forEach(list: Array<Job<Item>>, step: (job: Job<Item>) => Promise<Outcome | undefined>) {
    const counts = ({ item }: Job<Item>): boolean => batch.counts?.(item) ?? true;
    using progress = ui.progress(list.filter(counts).length, batch.unit);
    const done = new Set<Job<Item> | undefined>();
    let shown = 0;
    await pMap(list, async (job) => {
      if (signal.aborted) return;
      if (failuresLeft() > 0) end(job, await step(job).catch(failed));
      if (job.outcome) await release(job);
      if (counts(job)) progress.advance();
      for (done.add(job); done.has(list[shown]); shown++) {
        const next = list[shown]!;
        if (next.outcome) batch.show?.(resultOf(next, next.outcome));
      }
    }, { concurrency: batch.jobs ?? 1 });
    signal.throwIfAborted();
  }

  async function decide(job: Job<Item>): Promise<Outcome | undefined> {
    const decision = await batch.decide(job.item);
    if (!isWrite(decision)) return decision;
    job.write = decision;
    if (!dryRun && !willAsk(flags)) return failuresLeft() > 0 ? await decision.run?.() : undefined;
    if (!dryRun) job.basis = await decision.basis?.();
    const preview = job.preview = await decision.preview();
    return dryRun || preview.status === "skipped" || isFailure(preview) ? preview : undefined;
  }

  async function runApproved({ write, basis }: Job<Item>): Promise<Outcome> {
    if (isDeepStrictEqual(await write!.basis?.(), basis)) return await write!.run!();
    throw new UserError("it has changed since it was shown", "Run it again.");
  }

  async function write(due: Array<Job<Item>>): Promise<void> {
    const { question = "", preview } = willAsk(flags) ? batch.ask!(due.map((job) => resultOf(job, job.preview!))) : {};
    if (!await approve(flags, context, question, preview)) {
      for (const job of due) job.outcome = DECLINED;
      return ui.print([NOTHING_WRITTEN]);
    }
    if (!batch.writeTogether) return await forEach(due, runApproved);
    const jobOf = new Map(due.map((job) => [job.item, job]));
    using progress = ui.progress(due.length, batch.unit);
    await batch.writeTogether([...jobOf.keys()], {
      failuresLeft,
      end(item, outcome) {
        end(jobOf.get(item)!, outcome);
        batch.show?.({ item, outcome });
        progress.advance();
      },
    });
  }

  try {
    await forEach(jobs, decide);
    const due = jobs.filter((job) => job.write);
    if (due.length > 0 && failuresLeft() > 0) await write(due);
  } finally {
    for (const job of jobs) await release(job);
  }
  const stopped = jobs.filter(({ outcome }) => !outcome).length;
  if (stopped > 0) {
    ui.warn(`stopped after ${counted(failures, "failure")}, as --max-failures asks, with ${stopped} left to do`);
  }
  return jobs.map((job) => resultOf(job, job.outcome ?? STOPPED));
}
