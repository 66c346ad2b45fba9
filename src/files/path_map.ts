import { foldersAbove } from "../config/repo_path.ts";

/** A map by path that finds what lies in a folder without looking at the rest. */
export class PathMap<Value> extends Map<string, Value> {
  readonly #below = new Map<string, Set<string>>();

  override set(path: string, value: Value): this {
    for (const folder of atAndAbove(path)) this.#below.getOrInsertComputed(folder, () => new Set()).add(path);
    return super.set(path, value);
  }

  override delete(path: string): boolean {
    for (const folder of atAndAbove(path)) this.#below.get(folder)?.delete(path);
    return super.delete(path);
  }

  /** In the order of the map. */
  pathsAtOrBelow(folder: string): string[] {
    return [...this.#below.get(folder) ?? []];
  }
}

function atAndAbove(path: string): string[] {
  return [...foldersAbove(path), path];
}

/** Whether a path is one of these, or lies below one. */
export function coveredBy(paths: Iterable<string>): (path: string) => boolean {
  const known = new Set(paths);
  return (path) => known.size > 0 && atAndAbove(path).some((one) => known.has(one));
}
