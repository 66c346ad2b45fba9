// Puts a new value in a node's place. The anchor and the comments around it stay, and its tag goes.
import { type CST, isMap, isScalar, isSeq, type Node } from "../../config/yaml_library.ts";
import { lineEnd, lineStart, type Splice } from "../tree.ts";
import { isScalar as isSingle, tagOf, type Value } from "../value.ts";
import { type Collection, isBlock, isBlockScalar, type Layout, tokenOf } from "./layout.ts";
import { inlineText } from "./writer.ts";

/** Where a value stands. The root has no such place. */
export interface Slot {
  parent: Collection;
  /** What leads up to the value: its `:` or `-`, then any anchor, tag and comments. */
  tokens: CST.SourceToken[];
}

export function replacement(layout: Layout, node: Node, value: Value, slot?: Slot): Splice[] {
  const { text } = layout;
  const [start, end] = node.range!;
  const tokens = slot?.tokens ?? [];
  const [indicator, ...props] = tokens.slice(
    Math.max(0, tokens.findIndex(({ type }) => /^(map-value|seq-item)/.test(type))),
  );
  const untagged = [indicator, ...props].flatMap((token) => token?.type === "tag" ? removal(text, token, start) : []);

  const isQuoted = isScalar(node) && node.type!.startsWith("QUOTE") && typeof value === "string" &&
    !value.includes("\n");
  const isFlow = (isMap(node) || isSeq(node)) && node.flow && node.items.length > 0;
  if (slot?.parent.flow || isFlow || isQuoted || (!slot && isSingle(value))) {
    const [before, after] = start < end
      ? ["", ""]
      : [text[start - 1] === " " ? "" : " ", text[start] === "#" ? " " : ""];
    const written = before + inlineText(value, isQuoted ? node.type : undefined) + after;
    return [...untagged, { start, end: isBlockScalar(node) ? layout.lineEnd(node) : end, text: written }];
  }

  const comments = props.filter(({ type, offset }) => type === "comment" && offset < start);
  const staysBelow = hasItems(value) || comments.some(({ offset }) => startsLine(text, offset));
  if (!slot || (staysBelow && start < end && startsLine(text, start, node))) {
    return [...untagged, onOwnLine(layout, node, value, slot)];
  }

  const [from, last, column] = [indicator!.offset + 1, layout.lineEnd(node), tokenOf(slot.parent).indent];
  const lead = isMap(slot.parent)
    ? layout.block(new Map([["k", value]]), column, last).slice("k:".length)
    : layout.block([value], column, last).slice("-".length);
  if (
    start < end && /^ [^\n]+$/.test(lead) && !isBlock(node) && !isBlockScalar(node) &&
    !text.slice(from, end).includes("\n")
  ) {
    return [...untagged, { start, end, text: lead.slice(1) }];
  }
  const comment = comments[0] || start === end
    ? commentAfter(text, from) || comments.map(({ source }) => ` ${source}`).join("")
    : commentOf(text, node);
  return [{ start: from, end: last, text: (node.anchor ? ` &${node.anchor}` : "") + withComment(lead, comment) }];
}

/** For the root, and for a value that starts on a line below its key. */
function onOwnLine(layout: Layout, node: Node, value: Value, slot?: Slot): Splice {
  const { text, step } = layout;
  const [start] = node.range!;
  const end = layout.lineEnd(node);
  const lines = (column: number) =>
    " ".repeat(column) + withComment(layout.block(value, column, end), commentOf(text, node));
  // As in `--- []`.
  if (!startsLine(text, start, node)) return { start, end, text: `\n${lines(0)}` };
  const [column, outer] = [columnOf(text, start, node), slot ? tokenOf(slot.parent).indent : -1];
  // Only a list without a tag may stand in the column of its key.
  const fits = column > outer || (Array.isArray(value) && hasItems(value) && !tagOf(value));
  return { start: lineStart(text, start), end, text: lines(fits ? column : outer + step) };
}

function removal(text: string, { offset, source }: CST.SourceToken, limit: number): Splice {
  const end = offset + source.length;
  // The blank on one side goes too.
  if (text[end] === " " && end < limit) return { start: offset, end: end + 1, text: "" };
  return { start: text[offset - 1] === " " && end < limit ? offset - 1 : offset, end, text: "" };
}

function hasItems(value: Value): boolean {
  return value instanceof Map ? value.size > 0 : Array.isArray(value) && value.length > 0;
}

/** A mapping's range leaves out the anchor and tag of its first key. */
function columnOf(text: string, offset: number, node?: Node): number {
  return node && isBlock(node) ? tokenOf(node).indent : offset - lineStart(text, offset);
}

function startsLine(text: string, offset: number, node?: Node): boolean {
  const start = lineStart(text, offset);
  return text.slice(start, start + columnOf(text, offset, node)).trim() === "";
}

/** The comment after a value, or after the header of a block scalar, with the blanks before it. */
function commentOf(text: string, node: Node): string {
  if (isBlock(node)) return "";
  const [start, end] = node.range!;
  return commentAfter(text, isBlockScalar(node) ? start : end);
}

function commentAfter(text: string, from: number): string {
  return /(?<![ \t])[ \t]+#.*/.exec(text.slice(from, lineEnd(text, from)))?.[0] ?? "";
}

function withComment(lines: string, comment: string): string {
  return lines.replace(/$/m, () => comment);
}
