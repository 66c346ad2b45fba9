import type { Context, Env } from "../ui/context.ts";
import { UserError } from "../ui/errors.ts";
import { counted } from "../ui/text.ts";
import { pause } from "../ui/time.ts";

const DEFAULT_GAP_MS = 1000;
const LONG_WAIT_MS = 10_000;
// GitHub's limits on creating content, such as comments and reviews.
const CREATION_LIMITS = [{ count: 80, windowMs: 60_000 }, { count: 500, windowMs: 3_600_000 }];

export interface WriteHistory {
  lastWriteAt: number;
  /** When each piece of content was created, oldest first. */
  createdAt: number[];
}

export function waitBeforeWrite(
  { lastWriteAt, createdAt }: WriteHistory,
  creates: boolean,
  gapMs: number,
  now: number,
): number {
  if (gapMs === 0) return 0;
  const freeAt = creates
    ? CREATION_LIMITS.map(({ count, windowMs }) => (createdAt.at(-count) ?? -Infinity) + windowMs)
    : [];
  return Math.max(0, ...[lastWriteAt + gapMs, ...freeAt].map((time) => time - now));
}

/** How long the waits between that many creations take. */
export function timeToCreate(count: number, gapMs: number, isLimited: boolean): number {
  const history: WriteHistory = { lastWriteAt: -Infinity, createdAt: [] };
  let now = 0;
  for (let made = 0; made < count; made++) {
    now += waitBeforeWrite(history, isLimited, gapMs, now);
    history.createdAt.push(history.lastWriteAt = now);
  }
  return now;
}

/** Lets writes through one at a time, inside GitHub's limits. */
export class Pacer {
  readonly gapMs: number;
  readonly #history: WriteHistory = { lastWriteAt: -Infinity, createdAt: [] };
  #queue: Promise<unknown> = Promise.resolve();

  constructor(readonly context: Context) {
    this.gapMs = gapFromEnvironment(context.env);
  }

  run<T>(creates: boolean, write: (hasWaitedLong: boolean) => Promise<T>): Promise<T> {
    const result = this.#queue.then(async () => {
      const { ui, signal } = this.context;
      const wait = waitBeforeWrite(this.#history, creates, this.gapMs, performance.now());
      if (wait > Math.max(LONG_WAIT_MS, this.gapMs)) {
        ui.note(
          `Waiting ${counted(Math.ceil(wait / 60_000), "minute")}, to stay inside GitHub's limit on new content...`,
        );
      }
      await pause(wait, signal);
      try {
        return await write(wait > LONG_WAIT_MS);
      } finally {
        this.#history.lastWriteAt = performance.now();
        if (creates) this.#history.createdAt.push(performance.now());
      }
    });
    this.#queue = result.catch(() => {});
    return result;
  }
}

function gapFromEnvironment(env: Env): number {
  const text = env.get("GHORGSYNC_WRITE_DELAY_MS")?.trim();
  if (!text) return DEFAULT_GAP_MS;
  if (/^\d{1,7}$/.test(text)) return Number(text);
  throw new UserError(
    `GHORGSYNC_WRITE_DELAY_MS is "${text}"`,
    "Give a whole number of milliseconds, or 0 for no pacing.",
  );
}
