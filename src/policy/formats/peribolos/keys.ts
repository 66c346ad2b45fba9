import { ignoredKeyWarning, unknownKeyHint } from "../../../config/mapping.ts";
import type { Part } from "../../../config/part.ts";
import { oneOf } from "../../../config/schema.ts";
import { entriesOf } from "../../../files/formats/xfg/keys.ts";
import type { Warn } from "../../../ui/errors.ts";
import { didYouMean } from "../../../ui/suggest.ts";

const level = oneOf("read", "triage", "write", "maintain", "admin", "none");

/** Without one of these, something is removed or made public. */
const VITAL = [
  ...["admins", "members", "maintainers", "teams", "repos", "collaborators"],
  ...["previously", "private", "visibility"],
];

/**
 * The entries that have a value. peribolos passes over a key that it does not know. A slip for a vital one is refused
 * all the same: with `member:`, a team would lose everyone.
 */
export function knownKeys(block: Part, known: string[], warn: Warn): Part[] {
  for (const stray of entriesOf(block).filter(({ key }) => !known.includes(key))) {
    const vital = known.filter((key) => VITAL.includes(key));
    if (didYouMean(stray.key, vital, 2)) throw stray.error("unknown key", unknownKeyHint(stray.key, known));
    warn(ignoredKeyWarning(stray, known));
  }
  return entriesOf(block).filter(({ key, value }) => known.includes(key) && value !== null);
}

/** The items of a list, which may be absent or have no value. */
export function itemsOf(list: Part): Part[] {
  return (list.value ?? null) === null ? [] : list.listed();
}

/** A mapping to roles, without those that are `none`: an exact list takes their access anyway. */
export function grantsIn(roles: Part): Record<string, string> {
  const grants = entriesOf(roles).map((part) => [part.key, part.parse(level)]);
  return Object.fromEntries(grants.filter(([, role]) => role !== "none"));
}
