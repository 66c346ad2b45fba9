// What a merge did to a file's lists, in words for a warning.
import { parse, type TreeFormat } from "../../merge/merge.ts";
import { identity, isScalar, Literal, type Value } from "../../merge/value.ts";
import { namesInBrief } from "../../ui/text.ts";
import type { MergeStep } from "../model.ts";

type Path = Array<string | number>;

/** The fields by which workflow steps, pre-commit hooks and the like are known. */
const NAMING_KEYS = ["name", "uses", "id", "repo"];
const MAX_ITEM_LENGTH = 80;

/** For each list, the items of the text `own` that the merge took out and no later one put back. */
export function droppedItems(format: TreeFormat, path: Path, step: MergeStep, own: string): string[] {
  const listsOf = (text: string) => listsIn(format, text, path);
  const [before, later] = [[step.before].map(listsOf), [step.after, step.final].map(listsOf)];
  return [...listsOf(own)].flatMap(([place, items]) => {
    const itemsIn = (texts: typeof later) => new Set(texts.flatMap((lists) => lists.get(place) ?? []).map(identity));
    const [had, kept] = [itemsIn(before), itemsIn(later)];
    const dropped = items.filter((item) => had.has(identity(item)) && !kept.has(identity(item)));
    return dropped.length > 0 ? `${namesInBrief(dropped.map(shown), false)} from ${place}` : [];
  });
}

/** For each list, the items that were added beside another of the same name. */
export function repeatedItems(format: TreeFormat, path: Path, step: MergeStep): Array<{ key: string; items: string }> {
  const after = listsIn(format, step.after, path);
  return [...listsIn(format, step.before, path)].flatMap(([place, old]) => {
    const [present, names] = [new Set(old.map(identity)), new Set(old.map((item) => nameOf(item)?.text))];
    const repeated = (after.get(place) ?? []).filter((item) => !present.has(identity(item)))
      .flatMap((item) => nameOf(item) ?? []).filter(({ text }) => names.has(text));
    if (!repeated[0]) return [];
    return { key: repeated[0].key, items: `${namesInBrief(repeated.map(({ text }) => text), false)} in ${place}` };
  });
}

function nameOf(item: Value): { key: string; text: string } | undefined {
  if (!(item instanceof Map)) return undefined;
  const key = NAMING_KEYS.find((one) => item.has(one) && isScalar(item.get(one)!));
  return key === undefined ? undefined : { key, text: `${key} ${shown(item.get(key)!)}` };
}

/** By their places. A merge reaches into a list's items only along its path. */
function listsIn(format: TreeFormat, text: string, path: Path): Map<string, Value[]> {
  const lists = new Map<string, Value[]>();
  function visit(value: Value | undefined, place: string, [step, ...deeper]: Path): void {
    if (value instanceof Map) {
      for (const [key, item] of value) {
        if (step === undefined || step === key) visit(item, place ? `${place}.${key}` : key, deeper);
      }
    } else if (Array.isArray(value)) {
      if (typeof step === "number") visit(value[step], `${place}[${step}]`, deeper);
      else lists.set(place || "the top level", value);
    }
  }
  visit(parse(format, text).value, "", path);
  return lists;
}

function shown(item: Value): string {
  const text = JSON.stringify(
    item,
    (_, value) => value instanceof Map ? Object.fromEntries(value) : value instanceof Literal ? value.text : value,
  );
  return text.length > MAX_ITEM_LENGTH ? `${text.slice(0, MAX_ITEM_LENGTH)}…` : text;
}
