// Link and footnote definitions serve a whole document, whichever section they stand in.
import { parseMarkdown, type Root } from "./markdown_blocks.ts";

type Block = Root["children"][number];

interface Span {
  start: number;
  end: number;
}

interface Definition extends Span {
  /** Absent for a comment among the definitions. */
  label?: string;
}

const LABELS = /\[((?:[^[\]\\]|\\.)+)\]/gs;
/** CommonMark has no footnotes, and reads one as a paragraph, with the definitions that follow it. */
const DEFINING_LINE = /^ {0,3}\[((?:[^[\]\\]|\\.)+)\]:/gm;
const COMMENT = /^\s*<!--(?:(?!-->)[^])*-->\s*$/;

/**
 * What stays of a section's `body` when `content` replaces it: the definitions that the content or the `rest` of the
 * document uses, and in the last section all those at the foot. The content's own take the place of the same there.
 */
export function keptDefinitions(body: string, content: string, rest: string, isLast: boolean): Span[] {
  const redefined = new Set(definitionsOf(content).map(({ label }) => label));
  const all = definitionsOf(body);
  const isOwn = ({ label, start, end }: Definition): boolean =>
    label === undefined ? !content.includes(body.slice(start, end).replaceAll("\r", "")) : !redefined.has(label);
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
  return foot.some(({ label }) => label !== undefined) ? foot : [];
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
    const lines = block.type === "paragraph" ? [...source.matchAll(DEFINING_LINE)] : [];
    const first = lines.findIndex((line) => line[1]!.startsWith("^"));
    if (footnote && block.type === "code" && /^\s/.test(source)) footnote.end = end;
    else if (footnote && block.type === "paragraph" && first < 0 && !/\n\s*\n/.test(text.slice(footnote.end, start))) {
      footnote.end = end;
    } else {
      const own = first >= 0
        ? lines.slice(first).map((line, index, all) => ({
          label: normalized(line[1]!),
          start: start + line.index,
          end: start + line.index + source.slice(line.index, all[index + 1]?.index).trimEnd().length,
        }))
        : block.type === "html" && COMMENT.test(source)
        ? [{ start, end, label: undefined }]
        : definitionsIn(block);
      for (const definition of own) found.push(definition);
      footnote = own.at(-1)?.label?.startsWith("^") ? own.at(-1) : undefined;
    }
  }
  return found;
}

/** One in a quote or a list counts too. */
function definitionsIn(block: Block): Definition[] {
  if (block.type === "definition") return [{ ...spanOf(block), label: normalized(block.identifier) }];
  return "children" in block ? block.children.flatMap(definitionsIn) : [];
}

function spanOf({ position }: Block): Span {
  return { start: position!.start.offset!, end: position!.end.offset! };
}
