// Finds YAML that is past the limits, before it costs much.
import { formatBytes } from "../ui/text.ts";
import { MAX_DEPTH, MAX_EXPANDED_TEXT, MAX_VALUES } from "./limits.ts";
import { isAlias, isMap, isScalar, isSeq, Lexer, type Node } from "./yaml_library.ts";

export interface Excess {
  offset: number;
  cause: string;
  hint: string;
}

interface Size {
  values: number;
  characters: number;
  depth: number;
}

const TOO_DEEP = { cause: `nested more than ${MAX_DEPTH} levels deep`, hint: "Flatten the structure." };
/** The lexer's own marks, which are not in the text. */
const MARKS = new Set(["\x02", "\x18", "\x1f"]);

/** The parser recurses, and holds every token. So the text is first read by the lexer alone. */
export function excessInText(text: string): Excess | undefined {
  const columns: number[] = [];
  let [offset, lineStart, brackets, values, opensBlock] = [0, 0, 0, 0, true];
  for (const token of new Lexer().lex(text)) {
    if (MARKS.has(token) || token === "") continue;
    if (!/^[\s#]/.test(token)) {
      if (opensBlock && brackets === 0) {
        while (columns.at(-1)! >= offset - lineStart) columns.pop();
        columns.push(offset - lineStart);
      }
      opensBlock = token === "-" || token === "?";
      if (token === "[" || token === "{") brackets++;
      else if (token === "]" || token === "}") brackets = Math.max(0, brackets - 1);
      if (token === "," || token === "-" || token === "---" || (token === ":" && brackets === 0)) values++;
      if (columns.length + brackets > MAX_DEPTH + 1) return { offset, ...TOO_DEEP };
      if (values > MAX_VALUES) return { offset, cause: `more than ${MAX_VALUES} values`, hint: "Split the file." };
    }
    if (token.includes("\n")) lineStart = offset + token.lastIndexOf("\n") + 1;
    opensBlock ||= token.endsWith("\n");
    offset += token.length;
  }
  return undefined;
}

/** Measures all of a file's documents as if each alias were written out. */
export function excessOnceExpanded(roots: unknown[]): Excess | undefined {
  const anchors = new Map<string, Size>();
  const total = { values: 0, characters: 0 };
  let excess: Excess | undefined;

  function measure(unknownNode: unknown, level: number): Size {
    const size = { values: 1, characters: 0, depth: 0 };
    if (!unknownNode || excess) return size;
    const node = unknownNode as Node;
    if (isAlias(node)) Object.assign(size, anchors.get(node.source));
    if (isScalar(node)) size.characters = String(node.value).length;
    total.values += size.values;
    total.characters += size.characters;
    const add = (child: unknown, below: number, isKey = false): void => {
      const { values, characters, depth } = measure(child, level + below);
      if (isKey) total.values -= values;
      else size.values += values;
      size.characters += characters;
      size.depth = Math.max(size.depth, depth + below);
    };
    if (isSeq(node)) node.items.forEach((item) => add(item, 1));
    for (const { key, value } of isMap(node) ? node.items : []) {
      add(key, 1, isScalar(key));
      // What `<<` brings stands at the level of the mapping itself.
      add(value, isScalar(key) && key.source === "<<" ? -Number(isSeq(value)) : 1);
    }
    const found = faultOf(total, level + size.depth);
    if (found) excess ??= { offset: node.range?.[0] ?? 0, ...found };
    if (node.anchor) anchors.set(node.anchor, size);
    return size;
  }

  for (const root of roots) measure(root, 0);
  return excess;
}

function faultOf({ values, characters }: Omit<Size, "depth">, depth: number): Omit<Excess, "offset"> | undefined {
  if (depth > MAX_DEPTH) return TOO_DEEP;
  const what = values > MAX_VALUES
    ? `${MAX_VALUES} values`
    : characters > MAX_EXPANDED_TEXT && `${formatBytes(MAX_EXPANDED_TEXT)} of text`;
  return what ? { cause: `more than ${what} once aliases are expanded`, hint: "Use fewer aliases." } : undefined;
}
