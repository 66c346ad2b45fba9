// Searches and replacements. JavaScript's patterns can backtrack for ever, so RE2 runs them.
import type { RE2JS } from "re2js";
import { growthMeter } from "../../../../config/limits.ts";
import { compilePattern } from "../../../../config/pattern.ts";
import type { Budget } from "../budget.ts";
import { unsupported } from "../refusal.ts";
import { hasLineAnchors, toRe2 } from "./re2.ts";

interface Match {
  start: number;
  end: number;
  /** From group 1 on. */
  groups: string[];
}

const compiled = new WeakMap<RegExp, RE2JS>();

/** `text.replace(find, replacement)` or `replaceAll`, where `find` is a pattern or text. */
export function replaceMatches(
  text: string,
  find: unknown,
  replacement: unknown,
  budget: Budget,
  isAll = false,
): string {
  const template = String(budget.checked(replacement));
  if (find instanceof RegExp && isAll && !find.global) throw new Error("replaceAll needs a pattern with the flag g");
  const search = find instanceof RegExp ? patternSearch(find, text, budget) : textSearch(find, text, budget);
  const added = growthMeter();
  let [result, copied] = ["", 0];
  for (let match = search(0); match;) {
    const { start, end, groups } = match;
    budget.step();
    const references = { $: "$", "&": text.slice(start, end), "`": text.slice(0, start), "'": text.slice(end) };
    result += text.slice(copied, start) +
      added(template).replace(/\$(?:([$&`'])|(\d)(\d?))/g, (whole, sign, one, two) => {
        if (sign) return added(references[sign as "$"]);
        const [both, first] = [groups[Number(one + two) - 1], groups[Number(one) - 1]];
        return added(both ?? (first === undefined ? whole : first + two));
      });
    copied = end;
    const next = Math.max(end, start + 1);
    match = (find instanceof RegExp ? find.global : isAll) && next <= text.length ? search(next) : undefined;
  }
  return budget.checked(result + text.slice(copied));
}

export function testPattern(pattern: RegExp, text: string, budget: Budget): boolean {
  if (pattern.global) {
    throw unsupported(".test() with the flag g", "Remove the flag: it makes each test start elsewhere.");
  }
  return patternSearch(pattern, text, budget)(0) !== undefined;
}

function textSearch(find: unknown, text: string, budget: Budget): (from: number) => Match | undefined {
  const needle = String(budget.checked(find));
  budget.search(budget.checked(text), needle);
  return (from) => {
    const start = text.indexOf(needle, from);
    return start < 0 ? undefined : { start, end: start + needle.length, groups: [] };
  };
}

function patternSearch(pattern: RegExp, text: string, budget: Budget): (from: number) => Match | undefined {
  if (!compiled.has(pattern)) compiled.set(pattern, compilePattern(toRe2(pattern), pattern.multiline));
  const program = compiled.get(pattern)!;
  if (hasLineAnchors(pattern) && /[\r\u2028\u2029]/.test(text)) {
    throw unsupported("^ or $ with the flag m, on text whose lines do not end in \\n alone", "Match \\r?\\n instead.");
  }
  budget.spend(budget.measure(text) * program.programSize() * (1 + program.groupCount()));
  // JavaScript sees an emoji as two characters, and does not take ſ or the kelvin sign for s or k. No pattern that we
  // accept can tell those from this private character.
  const unlike = pattern.ignoreCase ? /[\ud800-\udfff\u017f\u212a]/g : /[\ud800-\udfff]/g;
  const matcher = program.matcher(text.replace(unlike, "\ue000"));
  return (from) => {
    if (!matcher.find(from)) return undefined;
    const groups = Array.from(
      { length: program.groupCount() },
      (_, at) => matcher.start(at + 1) < 0 ? "" : text.slice(matcher.start(at + 1), matcher.end(at + 1)),
    );
    return { start: matcher.start(), end: matcher.end(), groups };
  };
}
