// Cuts a Go template into plain text and the tokens of each action.
import { Buffer } from "node:buffer";
import { exactUtf8 } from "../../../config/text_file.ts";
import { ConfigError } from "../../../ui/errors.ts";

const MAX_ACTION_LENGTH = 4096;
/** Go trims these four only, where JavaScript would also take a no-break space. */
const BLANKS = " \t\r\n";

export interface Token {
  text: string;
  followsBlank: boolean;
}

/** The text up to an action, and that action, which starts at `offset`. A comment has no tokens, nor has the end. */
export interface Piece {
  plain: string;
  offset: number;
  tokens?: Token[];
}

const CLOSE = /[ \t\r\n]-%>|%>/y;
const TOKEN = new RegExp(
  [
    /:=|[=|(),]/,
    /"(?:[^"\\\n]|\\.)*"|`[^`]*`/,
    /[+-]?\.?\d[\w.+-]*/,
    // A field, a variable or a word. Go refuses a dash in a field, but version 0.1 took it.
    /(?:\.[\p{L}_](?:-*[\p{L}\p{Nd}_])*|\.|[$\p{L}_][\p{L}\p{Nd}_]*)(?=[ \t\r\n.,|:()]|%>)/u,
  ].map(({ source }) => source).join("|"),
  "suy",
);

/** An error that knows where in the template it arose. */
export class TemplateError extends ConfigError {
  constructor(readonly offset: number, cause: string, hint: string) {
    super(cause, hint);
  }
}

export function* piecesOf(text: string): Generator<Piece, void> {
  for (let start = 0;;) {
    const offset = text.indexOf("<%", start);
    if (offset < 0) return yield { plain: text.slice(start), offset: text.length };
    const trimsBefore = text[offset + 2] === "-" && isBlank(text[offset + 3]);
    let end = offset;
    while (trimsBefore && end > start && isBlank(text[end - 1])) end--;
    const { tokens, close } = actionAt(text, offset + (trimsBefore ? 4 : 2), offset);
    yield { plain: text.slice(start, end), offset, tokens };
    const trimsAfter = text[close] !== "%";
    start = close + (trimsAfter ? 4 : 2);
    while (trimsAfter && isBlank(text[start])) start++;
  }
}

function isBlank(character: string | undefined): boolean {
  return character !== undefined && BLANKS.includes(character);
}

function actionAt(text: string, start: number, offset: number): { tokens?: Token[]; close: number } {
  // Go refuses blanks around a comment, but version 0.1 took them.
  const opening = matchAt(/[ \t\r\n]*\/\*/y, text, start);
  if (opening) {
    let close = text.indexOf("*/", start + opening.length) + 2;
    while (close > start && isBlank(text[close]) && !matchAt(CLOSE, text, close)) close++;
    if (close > start && matchAt(CLOSE, text, close)) return { close };
    throw new TemplateError(offset, "a comment does not end where its action does", "Write <%/* this */%>.");
  }
  const action = text.slice(start, start + MAX_ACTION_LENGTH + 4);
  const tokens: Token[] = [];
  let at = 0;
  while (!matchAt(CLOSE, action, at)) {
    const found = isBlank(action[at]) ? " " : matchAt(TOKEN, action, at);
    if (found === undefined) throw unreadable(text, start + at, offset);
    if (found !== " ") tokens.push({ text: found, followsBlank: isBlank(action[at - 1]) });
    at += found.length;
  }
  return { tokens, close: start + at };
}

function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

function unreadable(text: string, at: number, offset: number): TemplateError {
  const close = text.indexOf("%>", at);
  if (close - offset > MAX_ACTION_LENGTH) {
    return new TemplateError(offset, `an action is longer than ${MAX_ACTION_LENGTH} characters`, "Split it.");
  }
  if (close < 0) return new TemplateError(offset, "<% is never closed", 'For the text itself, write <% "<%" %>.');
  const rest = text.slice(at, close).split("\n")[0]!.trim().slice(0, 40);
  return new TemplateError(
    offset,
    `cannot read ${rest}`,
    'Put text in double quotes, and reach a name with other marks in it as index .Vars "a/b".',
  );
}

export const ESCAPES: Readonly<Record<string, string>> = {
  ...{ a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" },
  ...{ "\\": "\\", '"': '"' },
};

/** The value of a string literal. Undefined if Go refuses it, or if its bytes are not UTF-8. */
export function unquoted(literal: string): string | undefined {
  const inner = literal.slice(1, -1);
  if (literal.startsWith("`")) return inner.replaceAll("\r", "");
  const parts: Uint8Array[] = [];
  for (const [part] of inner.matchAll(/\\(x[\da-fA-F]{2}|[0-3][0-7]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|[^])|[^\\]+/g)) {
    const bytes = part.startsWith("\\") ? escapedBytes(part.slice(1)) : Buffer.from(part);
    if (!bytes) return undefined;
    parts.push(bytes);
  }
  return exactUtf8(Buffer.concat(parts));
}

function escapedBytes(escape: string): Uint8Array | undefined {
  if (escape.length === 1) return Object.hasOwn(ESCAPES, escape) ? Buffer.from(ESCAPES[escape]!) : undefined;
  if (/^\d/.test(escape)) return Uint8Array.of(parseInt(escape, 8));
  const code = parseInt(escape.slice(1), 16);
  if (escape.startsWith("x")) return Uint8Array.of(code);
  return code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff) ? undefined : Buffer.from(String.fromCodePoint(code));
}
