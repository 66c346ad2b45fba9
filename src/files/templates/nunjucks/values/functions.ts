// All that a template can call: its macros and the three global functions. No function of JavaScript's is among them.
import { type Budget, ITEM_SIZE } from "../budget.ts";
import { unsupported } from "../refusal.ts";

type Callable = (...args: unknown[]) => unknown;

const callables = new WeakSet<Callable>();
const globals = new WeakMap<Budget, Map<string, Callable>>();

export function callable(work: Callable): Callable {
  callables.add(work);
  return work;
}

export function call(target: unknown, path: string, args: unknown[]): unknown {
  if (!callables.has(target as Callable)) throw new Error(`${path} is not a macro or a function`);
  return (target as Callable)(...args);
}

export function globalsOf(budget: Budget): Map<string, Callable> {
  if (!globals.has(budget)) {
    const all = { range: (...args: unknown[]) => range(budget.checked(args), budget), cycler, joiner };
    globals.set(budget, new Map(Object.entries(all).map(([name, work]) => [name, callable(work)])));
  }
  return globals.get(budget)!;
}

function range(args: unknown[], budget: Budget): number[] {
  const [start, stop, step] = args[1] === undefined
    ? [0, Number(args[0]), 1]
    : [args[0], Number(args[1]), args[2] || 1];
  if (typeof start !== "number" || typeof step !== "number") {
    throw unsupported("a range whose start or step is not a number", "Add | int to it.");
  }
  budget.reserve((stop - start) / step * ITEM_SIZE);
  const items = [];
  for (let item = start; step > 0 ? item < stop : item > stop; item += step) {
    // A step that is too small to change the number never gets there.
    budget.step();
    items.push(item);
  }
  return items;
}

function cycler(...items: unknown[]): object {
  let index = -1;
  const self = {
    current: null as unknown,
    reset: callable(() => void ([index, self.current] = [-1, null])),
    next: callable((): unknown => self.current = items[index = index + 1 < items.length ? index + 1 : 0]),
  };
  return self;
}

function joiner(separator: unknown): Callable {
  let calls = 0;
  return callable(() => calls++ === 0 ? "" : separator || ",");
}
