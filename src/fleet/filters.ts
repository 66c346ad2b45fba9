// A filter knows its own name, so that a selection that comes out empty can say which one emptied it.
import { didYouMean } from "../ui/suggest.ts";
import { counted, equalsIgnoringCase, namesInBrief } from "../ui/text.ts";
import { matchesAny, type NamePattern } from "./names.ts";

export interface Filter<Item> {
  /** As the user wrote it, such as `--topic service`. */
  label: string;
  keeps(item: Item): boolean;
  /** What to try, where it keeps none of these. */
  advice(items: Item[]): string;
}

/** The filters that are in force. */
export function inForce<Item>(...filters: Array<Filter<Item> | false | undefined>): Filter<Item>[] {
  return filters.filter((filter) => !!filter);
}

export function passes<Item>(filters: Filter<Item>[]): (item: Item) => boolean {
  return (item) => filters.every(({ keeps }) => keeps(item));
}

/** Which filter leaves none of the items, and what to try. Undefined if some pass, or if there were none. */
export function whyEmpty<Item>(items: Item[], filters: Filter<Item>[], noun: string): string | undefined {
  if (items.length === 0) return undefined;
  // One that matches nothing even on its own is the likely typo, wherever it is in the order.
  const hopeless = filters.find(({ keeps }) => !items.some(keeps));
  const earlier: string[] = [];
  let left = items;
  for (const { label, keeps, advice } of hopeless ? [hopeless] : filters) {
    const kept = left.filter(keeps);
    if (kept.length === 0) {
      const which = left.length === 1 ? `the only ${noun}` : `all ${counted(left.length, noun)}`;
      const after = earlier.length > 0 ? ` left by ${earlier.join(" and ")}` : "";
      return `${label} leaves out ${which}${after}. ${advice(left)}`;
    }
    if (kept.length < left.length) earlier.push(label);
    left = kept;
  }
  return undefined;
}

/** The value that may have been meant, or else the values that there are. */
export function suggestAmong(typed: string[], present: string[], plural: string): string {
  const known = [...new Set(present)].sort();
  return typed.map((word) => didYouMean(word, known)).find(Boolean) ??
    (known.length > 0 ? `The ${plural} there: ${namesInBrief(known, false)}.` : `There are no ${plural} there.`);
}

export function labelOf(key: string, values: string[]): string {
  return `${key} ${namesInBrief(values, false)}`;
}

export function valueFilter<Item>(
  label: string,
  wanted: string[],
  plural: string,
  valuesOf: (item: Item) => string[],
): Filter<Item> | false {
  return wanted.length > 0 && {
    label,
    keeps: (item) => valuesOf(item).some((value) => wanted.some((one) => equalsIgnoringCase(one, value))),
    advice: (items) => suggestAmong(wanted, items.flatMap(valuesOf), plural),
  };
}

export type NameFilter = Filter<{ name: string }>;

/** `written` is the patterns' text, where that is known. */
export function includeFilter(label: string, patterns: NamePattern[], written?: string[]): NameFilter {
  const matches = matchesAny(patterns);
  return {
    label,
    keeps: ({ name }) => matches(name),
    advice(items) {
      const typed = written?.map((text) => text.replace(/^\^|\$$|\.\*|\.git$/g, "")) ??
        patterns.filter((pattern) => typeof pattern === "string");
      const names = items.map(({ name }) => name);
      const inOtherCase = names.find((name) =>
        !matches(name) && [name.toLowerCase(), name.toUpperCase()].some(matches)
      );
      if (inOtherCase) return `A pattern is case-sensitive. To take "${inOtherCase}", start it with (?i).`;
      return suggestAmong(typed, names, "names");
    },
  };
}

export function excludeFilter(label: string, patterns: NamePattern[]): NameFilter {
  const matches = matchesAny(patterns);
  return {
    label,
    keeps: ({ name }) => !matches(name),
    advice: () => "Exclude less. A pattern matches anywhere in a name, unless ^ and $ anchor it.",
  };
}
