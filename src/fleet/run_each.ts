import pMap from "p-map";
import type { Context } from "../ui/context.ts";

interface Job<Item, Result> {
  jobs: number;
  /** Reports its own failures in its result, so that one item never stops the others. */
  work(item: Item): Promise<Result>;
  /** Called in the order of the items, as soon as all earlier ones are done. */
  show(result: Result): void;
  /** Which items the progress bar counts, if not all. */
  counts?(item: Item): boolean;
}

/** Works on many items at once behind a progress bar. After Ctrl-C it starts no more, and waits for the rest. */
export async function runEach<Item, Result>(
  items: Item[],
  { jobs, work, show, counts = () => true }: Job<Item, Result>,
  { ui, signal }: Context,
): Promise<Result[]> {
  const results: Result[] = [];
  let shown = 0;
  using progress = ui.progress(items.filter(counts).length);
  await pMap(items, async (item, index) => {
    if (signal.aborted) return;
    results[index] = await work(item);
    if (counts(item)) progress.advance();
    while (shown in results) show(results[shown++]!);
  }, { concurrency: jobs });
  signal.throwIfAborted();
  return results;
}
