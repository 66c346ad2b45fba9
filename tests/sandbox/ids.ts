let last = 50_000;
const hidden = new WeakMap<object, number>();

export const nextId = () => ++last;

/** An id for something that tests compare whole, and so must not grow a field. */
export function idOf(thing: object): number {
  if (!hidden.has(thing)) hidden.set(thing, nextId());
  return hidden.get(thing)!;
}

export const sameName = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();
