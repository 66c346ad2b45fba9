import { changedKeys, type Fields, isFields, type Json, missingFrom } from "../model/json.ts";

/** A value on one line. Text is quoted unless it is a plain word. */
export function shown(value: Json | undefined): string {
  if (value === undefined || value === null) return "(none)";
  if (Array.isArray(value)) return `[${value.map(shown).join(", ")}]`;
  if (isFields(value)) return `{ ${pairs(value).join(", ")} }`;
  return typeof value === "string" && !/^[\w~.][\w./:*@~-]*$/.test(value) ? JSON.stringify(value) : String(value);
}

export function pairs(fields: Fields): string[] {
  return Object.entries(fields).filter(([, value]) => value !== undefined).map(([key, value]) =>
    `${key}: ${shown(value)}`
  );
}

/** A line for each leaf that differs. Lists count as sets. */
export function differences(before: Fields, after: Fields, prefix = ""): string[] {
  return changedKeys(before, after).flatMap((key) => {
    const [was, is, path] = [before[key], after[key], prefix + key];
    if (isFields(was) && isFields(is)) return differences(was, is, `${path}.`);
    if (Array.isArray(was) && Array.isArray(is)) {
      return [
        ...missingFrom(is, was).map((item) => `${path}: - ${shown(item)}`),
        ...missingFrom(was, is).map((item) => `${path}: + ${shown(item)}`),
      ];
    }
    if (isFields(was) && is === undefined) return [`- ${path}`];
    if (isFields(is) && was === undefined) return [`+ ${path}`, ...pairs(is).map((pair) => `    ${pair}`)];
    return [`${path}: ${shown(was)} -> ${shown(is)}`];
  });
}
