import { createHash } from "node:crypto";

/** These tell where a thing is written, and not what it says. */
const PLACES = ["parts", "where"];

const digests = new WeakMap<Uint8Array, string>();

/** Many repos share one file's bytes, which are then read once. */
export function digestOf(bytes: Uint8Array): string {
  return digests.getOrInsertComputed(bytes, () => createHash("sha256").update(bytes).digest("hex"));
}

/** The same text for layers that say the same in the same order. */
export function contentKey(layer: object): string {
  return JSON.stringify(layer, function (this: object, key, value) {
    if (PLACES.includes(key) && ("items" in this || "path" in this)) return undefined;
    if (value instanceof Map) return [...value];
    if (value instanceof Uint8Array) return digestOf(value);
    return typeof value === "function" ? true : value;
  });
}
