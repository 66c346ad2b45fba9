// Link and footnote definitions serve a whole document, whichever section they stand in.
import { parseMarkdown, type Root } from "./markdown_blocks.ts";

type Block = Root["children"][number];

interface Span {
  start: number;
  end: number;
}

interface Definition extends Span {
  /** For a comment, its whole text. */
  label: string;
  isComment?: boolean;
  /** Its further lines start with the marks of a quote. */
  isQuoted?: boolean;
}

const LABELS = /(?<!\\)\[((?:[^[\]\\]|\\.){1,999})\]/gs;
const DEFINING_LINE = /^ {0,3}\[((?:[^[\]\\]|\\.){1,999})\]:/gm;
const COMMENT = /^\s*<!--(?:(?!-->)[^])*-->\s*$/;

/**
 * What stays of a section's `body` when `content` replaces it: the definitions that the content or the `rest` of the
 * document uses, and in the last section all those at the foot. The content's own take the place of the same there.
 */
export function keptDefinitions(body: string, content: string, rest: string, isLast: boolean): Definition[] {
  const redefined = new Set(definitionsOf(content).map(({ label }) => label));
  const all = definitionsOf(body);
  const isOwn = ({ label }: Definition): boolean => !redefined.has(label);
  const kept = new Set(isLast ? footOf(body, all).filter(isOwn) : []);
  const unused = Map.groupBy(all.filter(isOwn), ({ label }) => label);
  // A footnote that stays may use further definitions.
  const users = [rest, content, ...[...kept].map(({ start, end }) => body.slice(start, end))];
  for (const text of users) {
    for (const [, written] of text.matchAll(LABELS)) {
      const label = normalized(written!);
      for (const definition of unused.get(label) ?? []) {
        kept.add(definition);
        users.push(body.slice(definition.start, definition.end));
      }
      unused.delete(label);
    }
  }
  return all.filter((definition) => kept.has(definition));
}

/** The definitions that end a text, with the comments among them. */
function footOf(text: string, all: Definition[]): Definition[] {
  const last = all.findLastIndex(({ end }, index) => text.slice(end, all[index + 1]?.start).trim() !== "");
  const foot = all.slice(last + 1);
  return foot.some(({ isComment }) => !isComment) ? foot : [];
}

function normalized(label: string): string {
  return label.trim().replace(/\s+/g, " ").toLowerCase().toUpperCase();
}

function definitionsOf(text: string): Definition[] {
  const found: Definition[] = [];
  let footnote: Definition | undefined;
  for (const block of parseMarkdown(text).children) {
    const { start, end } = spanOf(block);
    const source = text.slice(start, end);
    const own = block.type === "paragraph"
      ? footnotesIn(source, start)
      : block.type === "html" && COMMENT.test(source)
      ? [{ start, end, label: normalized(source), isComment: true }]
      : definitionsIn(block);
    // A footnote goes on in the next line, and in indented blocks.
    const goesOn = block.type === "code"
      ? /^\s/.test(source)
      : block.type === "paragraph" && own.length === 0 && !/\n\s*\n/.test(text.slice(footnote?.end ?? start, start));
    if (footnote && goesOn) footnote.end = end;
    else footnote = own.at(-1)?.label.startsWith("^") ? own.at(-1) : undefined;
    for (const definition of own) found.push(definition);
  }
  return found;
}

/** CommonMark has no footnotes. It reads one as part of a paragraph, and so the definitions that follow it. */
function footnotesIn(paragraph: string, offset: number): Definition[] {
  const lines = [...paragraph.matchAll(DEFINING_LINE)];
  const first = lines.findIndex(([, label]) => label!.startsWith("^"));
  return (first < 0 ? [] : lines.slice(first)).map(({ 1: label, index }, at, all) => ({
    label: normalized(label!),
    start: offset + index,
    end: offset + index + paragraph.slice(index, all[at + 1]?.index).trimEnd().length,
  }));
}

/** One in a quote or a list counts too. */
function definitionsIn(block: Block): Definition[] {
  if (block.type === "definition") return [{ ...spanOf(block), label: normalized(block.identifier) }];
  const inner: Definition[] = "children" in block ? block.children.flatMap(definitionsIn) : [];
  return block.type === "blockquote" ? inner.map((definition) => ({ ...definition, isQuoted: true })) : inner;
}

function spanOf({ position }: Block): Span {
  return { start: position!.start.offset!, end: position!.end.offset! };
}
