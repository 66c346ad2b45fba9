// INI has no standard. This reads what .editorconfig, git's config and setup.cfg have in common.
import { insertion, MergeError, type Splice, spliced, syntaxError } from "./tree.ts";

export interface IniOptions {
  /** The only section to merge. It also gets the fragment's keys that stand under none. */
  section?: string;
  /** Told of each of the fragment's sections that `section` leaves out. */
  onSkipped?(section: string): void;
  /** A key that the file has keeps its value. */
  keepsValues?: boolean;
  /** A key that the file has with another value is added beside it. */
  allowsDuplicates?: boolean;
}

interface Setting {
  key: string;
  indent: string;
  /** Between the key and the value. A bare key has none. */
  separator: string;
  value: string;
  valueStart: number;
  valueEnd: number;
  /** With the blanks before it. To some programs it is part of the value, so a fragment's goes along. */
  comment: string;
}

interface Section {
  name: string;
  settings: Setting[];
  /** Of its header or last setting. Absent where the top of the file has none. */
  end?: number;
}

/** In setup.cfg, `pkg ; python_version < "3.9"` is one requirement. */
const COMMENT_START = /\s(?:#|;(?![ (]*(?:python|platform|sys|os|implementation)[_.]\w+ *(?:[<>=!~]|in |not in )))/;

function parse(text: string): Map<string, Section> {
  let section: Section = { name: "", settings: [] };
  let above: Setting | undefined;
  const sections = new Map([["", section]]);
  for (const { 0: line, index: start } of text.matchAll(/[^\r\n]+/g)) {
    const [content, end] = [line.trim(), start + line.length];
    const indent = line.slice(0, line.length - line.trimStart().length);
    if (content === "" || /^[;#]/.test(content)) continue;
    if (
      above?.separator && indent.length > above.indent.length &&
      (above.indent === ""
        ? !content.startsWith("[") || above.value === "" || above.value.includes("\n")
        : above.value === "" || above.value.includes("\n") || !/^\[|[=:]/.test(content))
    ) {
      const valueEnd = start + indent.length + withoutComment(content).length;
      const value = text.slice(above.valueStart, valueEnd).replaceAll("\r", "");
      Object.assign(above, { value, valueEnd, comment: text.slice(valueEnd, end).trimEnd() });
    } else if (content.startsWith("[")) {
      const name = /^\[(.*)\]\s*(?:[;#].*)?$/.exec(content)?.[1]?.trim();
      if (!name) throw syntaxError("INI", text, start, "a section's name must stand in [ and ]");
      section = sections.get(name) ?? { name, settings: [] };
      sections.set(name, section);
      above = undefined;
    } else {
      const { key, valueAt, value } = splitSetting(content);
      if (key === "") throw syntaxError("INI", text, start, "a value has no key");
      const valueStart = start + indent.length + valueAt;
      above = {
        key,
        indent,
        separator: text.slice(start + indent.length + key.length, valueStart),
        value,
        valueStart,
        valueEnd: valueStart + value.length,
        comment: text.slice(valueStart + value.length, end).trimEnd(),
      };
      section.settings.push(above);
    }
    section.end = end;
  }
  return sections;
}

function splitSetting(content: string): { key: string; valueAt: number; value: string } {
  const beforeComment = content.split(/\s[;#](?:\s|$)/)[0]!;
  const at = beforeComment.indexOf(beforeComment.includes("=") ? "=" : ":");
  if (at < 0) {
    const key = withoutComment(beforeComment.trimEnd());
    return { key, valueAt: key.length, value: "" };
  }
  const after = content.slice(at + 1);
  // In `color = #fff` the mark starts the value, and in `color = # none` a comment.
  const rest = /^\s+[;#](\s|$)/.test(after) ? after : after.trimStart();
  return { key: content.slice(0, at).trimEnd(), valueAt: content.length - rest.length, value: withoutComment(rest) };
}

function withoutComment(text: string): string {
  if (!/^["']/.test(text)) return text.split(COMMENT_START)[0]!.trimEnd();
  return /^("[^"]*"|'[^']*')\s+[;#]/.exec(text)?.[1] ?? text;
}

export function mergeIni(
  text: string,
  fragment: string,
  { section: home = "", keepsValues, allowsDuplicates, onSkipped }: IniOptions = {},
): string {
  const sections = parse(text);
  const all = [...sections.values()].flatMap(({ settings }) => settings);
  const byKey = (settings: Setting[]): Map<string, Setting[]> => Map.groupBy(settings, ({ key }) => key.toLowerCase());
  const [splices, newSections]: [Splice[], string[]] = [[], []];
  const expected = new Map(described(sections));

  for (const [name, parts] of Map.groupBy(parse(fragment).values(), ({ name }) => name || home)) {
    if (home && name !== home) {
      onSkipped?.(name);
      continue;
    }
    const section = sections.get(name);
    const present = byKey(section?.settings ?? []);
    const model = section?.settings.findLast(hasValue) ?? all.findLast(hasValue);
    const line = (setting: Setting): string => {
      // Beside a colon, an equals sign in the value would be taken for the separator.
      const isSafe = hasValue(setting) &&
        (model?.separator.includes("=") || !(setting.key.includes(":") || setting.value.includes("=")));
      const { separator } = isSafe ? model ?? setting : setting;
      expected.set({ ...setting }, descriptionOf(name, setting));
      return `\n${
        name === "" ? "" : (model ?? setting).indent
      }${setting.key}${separator}${setting.value}${setting.comment}`;
    };
    let added = "";
    for (const [key, wanted] of byKey(parts.flatMap(({ settings }) => settings))) {
      const found = present.get(key) ?? [];
      const values = new Set(found.map(({ value }) => value));
      const missing = wanted.filter(({ value }) => !values.has(value));
      const last = found.at(-1);
      if (!last || allowsDuplicates || wanted.length > 1) added += missing.map(line).join("");
      else if (missing[0] && !keepsValues) {
        splices.push(newValue(last, missing[0]));
        expected.set(last, descriptionOf(name, missing[0]));
      }
    }
    if (section?.end !== undefined) splices.push(insertion(section.end, added));
    else if (section) splices.push(insertion(0, added && `${added.slice(1)}\n${text.trim() ? "\n" : ""}`));
    else if (added || parts.some((part) => part.name)) newSections.push(`[${name}]${added}`);
  }
  const result = withSections(spliced(text, splices), newSections);
  if (result === text || readsAs(result, [...expected.values()])) return result;
  throw new MergeError(
    "the merge would change other values too, as an indented line goes on with the one above",
    "Make this change by hand.",
  );
}

function withSections(text: string, sections: string[]): string {
  if (sections.length === 0) return text;
  const gap = text.trim() === "" || /\n\r?\n$/.test(text) ? "" : text.endsWith("\n") ? "\n" : "\n\n";
  return spliced(text, [insertion(text.length, `${gap}${sections.join("\n\n")}\n`)]);
}

function descriptionOf(section: string, { key, value }: Setting): string {
  return JSON.stringify([section, key.toLowerCase(), value]);
}

function described(sections: Map<string, Section>): Array<[Setting, string]> {
  return [...sections.values()].flatMap(({ name, settings }) =>
    settings.map((one): [Setting, string] => [one, descriptionOf(name, one)])
  );
}

function readsAs(text: string, expected: string[]): boolean {
  try {
    return described(parse(text)).map(([, description]) => description).sort().join() === expected.sort().join();
  } catch (error) {
    if (error instanceof MergeError) return false;
    throw error;
  }
}

function hasValue({ value }: Setting): boolean {
  return value !== "" && !value.startsWith("\n");
}

function newValue(old: Setting, wanted: Setting): Splice {
  const text = wanted.value + (old.comment ? "" : wanted.comment);
  if (hasValue(old) && hasValue(wanted)) return { start: old.valueStart, end: old.valueEnd, text };
  return { start: old.valueStart - old.separator.length, end: old.valueEnd, text: wanted.separator + text };
}
