import { type AST, ParseError, parseTOML } from "toml-eslint-parser";
import { MAX_DEPTH } from "../config/limits.ts";
import { inlineTables, keyText, sectionsText, takesSection, valueText } from "./toml_text.ts";
import {
  addInBrackets,
  indentAt,
  insertion,
  lineEnd,
  lineStart,
  MergeError,
  type Splice,
  syntaxError,
  tableOf,
  tooDeep,
  type Tree,
} from "./tree.ts";
import { Literal, spelledNumber, type Table, type Value } from "./value.ts";

/** A table as the file builds it up, which may be in several places. */
interface Draft {
  path: string[];
  children: Map<string, Draft | Draft[] | AST.TOMLContentNode>;
  /** The section, the top level or the inline table whose lines hold its keys. One that only has subsections has none. */
  holder?: AST.TOMLTable | AST.TOMLTopLevelTable | AST.TOMLInlineTable;
  /** Its dotted key within the holder, and its last line there. */
  prefix: string[];
  last?: AST.TOMLKeyValue;
  /** The sections at or below it. */
  sections: AST.TOMLTable[];
}

function namesOf({ keys }: AST.TOMLKey): string[] {
  if (keys.length > MAX_DEPTH) throw tooDeep();
  return keys.map((key) => key.type === "TOMLBare" ? key.name : key.value);
}

export function parseToml(text: string): Tree {
  let top: AST.TOMLTopLevelTable;
  try {
    // The parser gives a wrong range for a 0 at the very end.
    [top] = parseTOML(text.endsWith("0") ? `${text}\n` : text).body;
  } catch (error) {
    throw error instanceof ParseError ? syntaxError("TOML", text, error.index, error.message) : error;
  }
  const root = draft([], top);
  for (const item of top.body) {
    if (item.type === "TOMLKeyValue") place(root, item);
    else open(root, item);
  }
  return new TomlEditor(text).table(root);
}

function draft(path: string[], holder?: Draft["holder"], prefix: string[] = []): Draft {
  return { path, holder, prefix, children: new Map(), sections: [] };
}

function place(table: Draft, line: AST.TOMLKeyValue): void {
  const names = namesOf(line.key);
  table.last = line;
  names.slice(0, -1).forEach((name, depth) => {
    const child = table.children.get(name) as Draft | undefined ?? draft([...table.path, name]);
    table.children.set(
      name,
      Object.assign(child, { holder: line.parent, prefix: names.slice(0, depth + 1), last: line }),
    );
    table = child;
  });
  table.children.set(names.at(-1)!, line.value);
}

function open(table: Draft, section: AST.TOMLTable): void {
  const names = namesOf(section.key);
  table.sections.push(section);
  names.forEach((name, depth) => {
    const fresh = draft([...table.path, name]);
    const isElement = section.kind === "array" && depth === names.length - 1;
    const found = table.children.get(name) as Draft | Draft[] | undefined ?? (isElement ? [] : fresh);
    table.children.set(name, found);
    if (isElement) (found as Draft[]).push(fresh);
    table = Array.isArray(found) ? found.at(-1)! : found;
    table.sections.push(section);
  });
  table.holder = section;
  for (const line of section.body) place(table, line);
}

class TomlEditor {
  constructor(readonly text: string) {}

  table(table: Draft): Tree {
    const children = new Map(
      [...table.children].map((
        [name, child],
      ) => [
        name,
        Array.isArray(child) ? this.#elements(child) : "type" in child ? this.#value(child) : this.table(child),
      ]),
    );
    const value = tableOf(children);
    if (table.prefix.length > 0 || table.holder?.type === "TOMLInlineTable") inlineTables.add(value);
    const replace = (): never => {
      throw new MergeError(
        `${keyText(table.path) || "the top level"} is a table, and the fragment has something else there`,
        "Change one of the two.",
      );
    };
    return { value, replace, table: { children, add: (entries) => this.#add(table, entries) } };
  }

  #value(node: AST.TOMLContentNode): Tree {
    const { range } = node;
    const replace = (value: Value): Splice[] => [{ start: range[0], end: range[1], text: valueText(value) }];
    if (node.type === "TOMLInlineTable") {
      const inline = draft([], node);
      for (const line of node.body) place(inline, line);
      return { ...this.table(inline), replace };
    }
    if (node.type === "TOMLArray") {
      const items = node.elements.map((element) => this.#value(element));
      const extend = (more: Value[], atStart: boolean) =>
        addInBrackets(this.text, {
          range,
          items: node.elements.map(({ range }) => range),
          atStart,
          render: () => more.map(valueText),
        });
      return { value: items.map(({ value }) => value), replace, list: { items, extend } };
    }
    const source = this.text.slice(...range);
    return {
      value: node.value instanceof Date
        ? new Literal(source)
        : typeof node.value === "number"
        ? spelledNumber(source)
        : node.value,
      replace,
    };
  }

  /** An array of tables. */
  #elements(elements: Draft[]): Tree {
    const { path } = elements[0]!;
    const sections = elements.flatMap((element) => element.sections);
    const written = (more: Value): string => {
      if (Array.isArray(more) && more.length > 0 && more.every((item) => item instanceof Map)) {
        return sectionsText(path, more);
      }
      throw new MergeError(
        `${keyText(path)} is a list of tables, and the fragment has something else there`,
        "Change one of the two.",
      );
    };
    const rewritten = (old: AST.TOMLTable[], value: Value): Splice[] =>
      old.map((section, index) => ({
        // A section that goes takes the blank lines above it along.
        start: index === 0 ? section.range[0] : this.#blanksStart(section),
        end: this.#end(section),
        text: index === 0 ? written(value) : "",
      }));
    const items = elements.map((element): Tree => ({
      ...this.table(element),
      replace: (value) => rewritten(element.sections, [value]),
    }));
    return {
      value: items.map(({ value }) => value),
      replace: (value) => rewritten(sections, value),
      list: {
        items,
        extend: (more, atStart) => [
          atStart
            ? insertion(this.#commentsStart(sections[0]!), `${written(more)}\n\n`)
            : insertion(this.#end(sections.at(-1)!), `\n\n${written(more)}`),
        ],
      },
    };
  }

  #add({ path, holder, prefix, last, sections }: Draft, entries: Table): Splice[] {
    const { text } = this;
    const line = ([key, value]: [string, Value]): string => `${keyText([...prefix, key])} = ${valueText(value)}`;
    if (holder?.type === "TOMLInlineTable") {
      return addInBrackets(text, {
        range: holder.range,
        items: holder.body.map(({ range }) => range),
        render: () => [...entries].map(line),
      });
    }
    const end = sections.length > 0 ? this.#end(sections.at(-1)!) : last ? this.#end(last) : text.trimEnd().length;
    if (!holder) return [insertion(end, `\n\n${sectionsText(path, entries)}`)];

    const { apart = [], plain = [] } = Object.groupBy(
      entries,
      ([, value]) => prefix.length === 0 && takesSection(value) ? "apart" : "plain",
    );
    const below = apart.map(([key, value]) => `\n\n${sectionsText([...path, key], value as Table)}`).join("");
    const after = last ?? (holder.type === "TOMLTable" ? holder : undefined);
    const lines = plain.map((entry) => `\n${after ? indentAt(text, after.range[0]) : ""}${line(entry)}`).join("");
    if (after) return [insertion(this.#end(after), lines), insertion(end, below)];
    if (sections[0]) {
      return [insertion(this.#commentsStart(sections[0]), lines && `${lines.slice(1)}\n\n`), insertion(end, below)];
    }
    return [insertion(end, end === 0 ? (lines + below).trimStart() + (text ? "" : "\n") : lines + below)];
  }

  #end({ range }: AST.TOMLTable | AST.TOMLKeyValue): number {
    return lineEnd(this.text, range[1]);
  }

  #blanksStart({ range }: AST.TOMLTable): number {
    let start = range[0];
    while (start > 0 && /\s/.test(this.text[start - 1]!)) start--;
    return lineEnd(this.text, start);
  }

  /** A section's start, with the comments that stand right above it. Those at the very top are the file's. */
  #commentsStart({ range }: AST.TOMLTable): number {
    const own = lineStart(this.text, range[0]);
    let start = own;
    while (start > 0 && /^\s*#/.test(this.text.slice(lineStart(this.text, start - 1), start))) {
      start = lineStart(this.text, start - 1);
    }
    return start === 0 ? own : start;
  }
}
