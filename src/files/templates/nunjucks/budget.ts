// What one file's templates may use of time and memory. docs/limits.md states the limits.
import process from "node:process";
import { MAX_DEPTH, MAX_GROWTH, tooMuchText } from "../../../config/limits.ts";
import { ConfigError } from "../../../ui/errors.ts";
import { isText, requireData } from "./values/data.ts";

const MAX_STEPS = 1_000_000;
/** In characters, over all steps. */
const MAX_WORK = 32 * MAX_GROWTH;
/**
 * For what is cheap to count but slow to do, such as a search that starts again after each match. It is processor
 * time, which a busy or sleeping machine does not use up.
 */
const MAX_SECONDS = 10;
const MAX_NESTING = { templates: 16, "macros and blocks": 200 };
/** What an item of a list or a map counts for, in characters. */
export const ITEM_SIZE = 16;

const tooMuch = () => new ConfigError("the template makes too much", "Simplify it.");

export class Budget {
  #steps = 0;
  #work = 0;
  readonly #depths = { templates: 0, "macros and blocks": 0 };
  readonly #usageAtStart = process.cpuUsage();
  /** Asking for the processor time is slow, so it waits until the limit can have been reached. */
  #nextLook = performance.now() + MAX_SECONDS * 1000;

  step(): void {
    if (++this.#steps > MAX_STEPS) throw tooMuch();
    if (performance.now() < this.#nextLook) return;
    const { user, system } = process.cpuUsage(this.#usageAtStart);
    const secondsLeft = MAX_SECONDS - (user + system) / 1e6;
    if (secondsLeft <= 0) throw new ConfigError(`the template takes more than ${MAX_SECONDS} s`, "Simplify it.");
    this.#nextLook = performance.now() + secondsLeft * 1000;
  }

  spend(work: number): void {
    if (work > 0 && (this.#work += work) > MAX_WORK) throw tooMuch();
  }

  /** Comes before a step that makes this much, so that it is never made. */
  reserve(size: number): void {
    if (size > MAX_GROWTH) throw tooMuchText();
    this.spend(size);
  }

  /** At worst, a search compares the whole needle at each place. */
  search(text: unknown, needle: unknown): void {
    if (isText(text)) this.spend(text.length * String(needle).length / 16);
  }

  nested<T>(kind: keyof typeof MAX_NESTING, work: () => T): T {
    if (++this.#depths[kind] > MAX_NESTING[kind]) {
      throw new ConfigError(`${kind} are nested more than ${MAX_NESTING[kind]} deep`, "Check that none names itself.");
    }
    const result = work();
    this.#depths[kind]--;
    return result;
  }

  /**
   * Every value passes here before JavaScript or the library converts, compares or walks it. So those see only plain
   * data of a known size: a list may hold another many times over, and be far longer written out than in memory.
   */
  measure(value: unknown): number {
    let [size, items] = [0, 0];
    const visit = (part: unknown, depth: number): void => {
      if (isText(part)) size += part.length;
      if (size > MAX_GROWTH || depth > 2 * MAX_DEPTH) throw tooMuch();
      if (Object(part) === part && !isText(part)) {
        for (const [key, item] of entriesOf(part as object)) {
          items++;
          size += ITEM_SIZE + depth + (typeof key === "string" ? key.length : 0);
          visit(item, depth + 1);
        }
      }
    };
    visit(value, 0);
    this.spend(size + items * ITEM_SIZE);
    return size;
  }

  checked<T>(value: T): T {
    this.measure(value);
    return value;
  }
}

function entriesOf(value: object): Iterable<[unknown, unknown]> {
  return Array.isArray(requireData(value)) ? (value as unknown[]).entries() : Object.entries(value);
}
