// Another tool's items, put into our own spelling and then read as ours are.
import { Part } from "../../config/part.ts";
import { ConfigError, joinedWithHint, type Warn } from "../../ui/errors.ts";
import type { Fields } from "../model/json.ts";
import { asOneLayer, mergeLayers } from "../model/layers.ts";
import { emptyLayer, type Layer } from "../model/policy.ts";
import { type CollectionKey, COLLECTIONS, resourceOf } from "../resources/list.ts";

/** The items of a collection, and of those within it. `entry` is `part` as our own format would write it. */
export function readTranslated(key: CollectionKey, part: Part, entry: unknown): Layer["items"] {
  const [outer, ...inner] = COLLECTIONS.filter((one) => one.key === key || one.within === key);
  const parsed = part.parse(outer!.schema!, entry);
  const defined = (name: string): never => {
    throw part.error(`"${name}" is only a name`, "Write it out.");
  };
  return Object.fromEntries([outer!, ...inner].flatMap(({ key, load }) => {
    const items = load!(parsed, { list: part, defined });
    return items ? [[key, items]] : [];
  }));
}

/** For one item that is written under its name, there as in our format. */
export function readTranslatedItem(key: CollectionKey, item: Part, value: unknown): Layer["items"] {
  const mapping = item.path.slice(0, -1).reduce((part: Part, step) => part.at(step), Part.over(item.origin, item.file));
  return readTranslated(key, mapping, { [item.key]: value });
}

/** The entries of several files, where a later one replaces the one of its name. */
export function lastOfEachKey(entries: Part[], warn: Warn): Part[] {
  const found = new Map<string, Part>();
  for (const part of entries) {
    const earlier = found.get(part.key);
    if (earlier) warn(`${part.where}: "${part.key}" replaces the whole of its definition at ${earlier.where}`);
    found.set(part.key, part);
  }
  return [...found.values()];
}

/** Makes a warning of a refusal, and then gives undefined. */
export function orLeftAlone<T>(what: string, warn: Warn, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    warn(joinedWithHint({ message: `${error.message}. Left alone: ${what}`, hint: error.hint }));
    return undefined;
  }
}

/**
 * Collects the parts of a format that earlier versions left alone. A file that passed then has to pass now, so what
 * cannot be taken is a warning, and what the token may not read is no failure.
 */
export class OptionalItems {
  layer: Layer = emptyLayer();

  /** With `isStrict` it is a refusal after all. */
  constructor(readonly warn: Warn, readonly isStrict = false) {}

  /** False if it is left alone. `what` names it, and `translate` gives the collection's entry with only this in it. */
  add(key: CollectionKey, part: Part, what: string, translate: () => unknown): boolean {
    return this.#take(part, what, () => readTranslated(key, part, translate()));
  }

  /** The same for an item that is written under its name. `translate` gives only its value. */
  addNamed(key: CollectionKey, item: Part, what: string, translate: () => unknown): boolean {
    return this.#take(item, what, () => readTranslatedItem(key, item, translate()));
  }

  #take(part: Part, what: string, read: () => Layer["items"]): boolean {
    return !!this.attempt(what, () => {
      const items = read();
      const kinds = Object.keys(items) as CollectionKey[];
      const layer = asOneLayer([this.layer, { settings: {}, items, optional: this.isStrict ? [] : kinds }]);
      const desired = mergeLayers([layer]);
      const fault = kinds.flatMap((kind) => resourceOf({ kind })!.faults(desired, {}))
        .find(({ severity }) => severity !== "warning");
      if (fault) throw part.error(fault.cause, fault.hint);
      return this.layer = layer;
    });
  }

  attempt<T>(what: string, read: () => T): T | undefined {
    return this.isStrict ? read() : orLeftAlone(what, this.warn, read);
  }

  /** For the tools that add an environment's branch and tag patterns, and remove none. */
  keepPatterns(): void {
    for (const environment of this.layer.items.environments?.values() ?? []) environment!.keeps_patterns = true;
  }
}

/** Our reference to the variable that holds a secret. Throws if that is not set. */
export function secretFrom(variable: string, part: Part): string {
  // What is no variable's name may be the secret itself, and the schema refuses it without repeating it.
  if (/^\w+$/.test(variable) && !part.origin.isForRewrite && !part.origin.env.get(variable)) {
    throw part.error(`${variable} is not set`, "Set it in the environment.");
  }
  return `env:${variable}`;
}

/** An environment's `branches` and `tags`, from the two choices of GitHub's API. */
export function deploymentRefs(
  policy: Part,
  isProtected: boolean,
  patterns: Array<{ name: string; type: "branch" | "tag" }> | undefined,
): Fields {
  if (isProtected && patterns) throw policy.error("it is both protected and custom", "Keep one of the two.");
  if (!patterns) return { branches: isProtected ? "protected" : "all" };
  const named = (kind: string): string[] => patterns.filter(({ type }) => type === kind).map(({ name }) => name);
  return { branches: named("branch"), tags: named("tag") };
}
