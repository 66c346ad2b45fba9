// Where the parts of a YAML text end, and how new text fits between them.
import { type CST, isMap, isSeq, type Node, Pair, type YAMLMap, type YAMLSeq } from "../../config/yaml_library.ts";
import { indentUnit, lineEnd } from "../tree.ts";
import type { Value } from "../value.ts";
import { blockText } from "./writer.ts";

export type Collection = YAMLMap | YAMLSeq;
export type Entry = Pair<Node, Node | null>;

interface EmptyLine {
  indent: string;
  isComment: boolean;
  end: number;
}

export function isBlock(node: Node): node is Collection {
  return (isMap(node) || isSeq(node)) && !node.flow;
}

export function isBlockScalar({ srcToken }: Node): boolean {
  return srcToken?.type === "block-scalar";
}

export function tokenOf({ srcToken }: Collection): CST.BlockMap | CST.BlockSequence | CST.FlowCollection {
  return srcToken as CST.BlockMap;
}

/** The node with which the text of a node or a pair ends. */
export function lastOf(item: unknown): Node {
  const node = (item instanceof Pair ? item.value ?? item.key : item) as Node;
  return isBlock(node) ? lastOf(node.items.at(-1)) : node;
}

export class Layout {
  readonly step: number;

  constructor(readonly text: string) {
    this.step = Math.max(2, indentUnit(text).length);
  }

  /** The end of an item's last line. The blank lines that a block scalar keeps are its own. */
  lineEnd(item: unknown): number {
    const node = lastOf(item);
    const end = node.range![1];
    return lineEnd(this.text, isBlockScalar(node) && this.text[end - 1] === "\n" ? end - 1 : end);
  }

  /** The end of an item, with the comments that are indented below it. */
  after(parent: Collection, item: unknown): number {
    let at = this.lineEnd(item);
    for (const { indent, end } of this.#emptyLines(at).filter(({ isComment }) => isComment)) {
      if (indent.length <= tokenOf(parent).indent) break;
      at = end;
    }
    return at;
  }

  /** The text of a value that is to end at `end`. A block scalar would take in indented comments and blanks there. */
  block(value: Value, column: number, end = this.text.length): string {
    const isDeeper = ({ indent }: EmptyLine): boolean => indent.length > column || indent.includes("\t");
    const next = this.#emptyLines(end).find((line) => line.isComment || isDeeper(line));
    return blockText(value, column, this.step, !next || !isDeeper(next));
  }

  /** The blank lines and comments that follow the end of a line. */
  *#emptyLines(offset: number): Generator<EmptyLine> {
    const pattern = /\r?\n([ \t]*)(#[^\r\n]*)?(?![^\r\n])/y;
    pattern.lastIndex = offset;
    for (let found; (found = pattern.exec(this.text));) {
      yield { indent: found[1]!, isComment: !!found[2], end: pattern.lastIndex };
    }
  }
}
