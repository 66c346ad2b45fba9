// Finds the headings and blocks of a Markdown text.
import { fromMarkdown } from "mdast-util-from-markdown";
import { MAX_DEPTH } from "../config/limits.ts";
import { formatBytes } from "../ui/text.ts";
import { lineStart, MergeError, tooDeep } from "./tree.ts";

export type Root = ReturnType<typeof fromMarkdown>;

export interface Heading {
  title: string;
  level: number;
  start: number;
  end: number;
}

const FENCED = /^(```|~~~)[^]*?^\1/gm;
const LONGEST = 1024 * 1024;
const REMEMBERED = 6;
// The parser's time grows with the square of the quotes and lists that one line is in.
const TOO_DEEP = new RegExp(
  `^(?:[ \\t]*(?:>|[-*+][ \\t]|\\d{1,9}[.)][ \\t])){${MAX_DEPTH + 1}}|^[ \\t]{${
    4 * MAX_DEPTH
  },}(?:[-*+]|\\d{1,9}[.)])[ \\t]`,
  "m",
);
const FRONT_MATTER = /^---\r?\n(?:\w[^\n]*:[^]*?\n)---(?:\r?\n|$)/;
// Only blocks matter here, and inline syntax can take quadratic time.
const BLOCKS_ONLY = {
  disable: { null: ["attention", "autolink", "codeText", "htmlText", "labelEnd", "labelStartImage", "labelStartLink"] },
};

/** The parser is slow, and one merge asks about the same few texts again and again. */
const recent = new Map<string, Root>();

export function parseMarkdown(text: string): Root {
  if (recent.has(text)) return recent.get(text)!;
  if (text.length > LONGEST) throw new MergeError(`it is larger than ${formatBytes(LONGEST)}`, "Change it by hand.");
  if (TOO_DEEP.test(text.replace(FENCED, ""))) throw tooDeep();
  if (recent.size === REMEMBERED) recent.delete(recent.keys().next().value!);
  return recent.set(text, fromMarkdown(text, { extensions: [BLOCKS_ONLY] })).get(text)!;
}

export function frontMatterLength(text: string): number {
  return FRONT_MATTER.exec(text)?.[0].length ?? 0;
}

export function headingsOf(text: string): Heading[] {
  const skipped = frontMatterLength(text);
  return parseMarkdown(text.slice(skipped)).children.flatMap((node) => {
    if (node.type !== "heading") return [];
    const [from, to] = [node.children[0]?.position?.start.offset ?? 0, node.children.at(-1)?.position?.end.offset ?? 0];
    const { start, end } = node.position!;
    const title = text.slice(skipped + from, skipped + to).replace(/\s+/g, " ");
    return [{ title, level: node.depth, start: lineStart(text, skipped + start.offset!), end: skipped + end.offset! }];
  });
}

/** Whether a heading is still one when it follows the text after these line endings. */
export function endsBefore(text: string, gap: string, heading = "# Next"): boolean {
  const start = lineStart(text, parseMarkdown(text).children.at(-1)?.position?.start.offset ?? 0);
  const before = text.slice(start) + gap;
  const last = fromMarkdown(before + heading, { extensions: [BLOCKS_ONLY] }).children.at(-1)!;
  return last.type === "heading" && last.position!.start.offset! >= before.length;
}

/** Blocks, with a list taken item by item. */
export function blocksOf(text: string): Array<{ words: string; end: number; isItem: boolean }> {
  return parseMarkdown(text).children
    .flatMap<Pick<Root, "position"> & { type: string }>((node) => node.type === "list" ? node.children : node)
    .map(({ type, position }) => {
      const { start, end } = position!;
      const words = text.slice(start.offset, end.offset).trimEnd();
      return {
        words: words.replace(/(?:(?<![ \t])[ \t]+)?\r?\n/g, "\n"),
        end: start.offset! + words.length,
        isItem: type === "listItem",
      };
    });
}
