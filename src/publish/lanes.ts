/** Lets only so many tasks run at once, for callers that do not know of each other. */
export class Lanes {
  readonly #lanes: Array<Promise<unknown>>;

  constructor(count: number) {
    this.#lanes = Array(count).fill(Promise.resolve());
  }

  run<T>(task: () => Promise<T>): Promise<T> {
    const result = this.#lanes.shift()!.then(task);
    this.#lanes.push(result.catch(() => {}));
    return result;
  }
}
