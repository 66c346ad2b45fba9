// Rewrites a JavaScript pattern so that it means the same to RE2, or refuses it.
import { unsupported } from "../refusal.ts";

const TOKEN = /\[(?:\\.|[^\]\\])*\]|\(\?:|\(\?|(?:[*+?]|\{\d+(?:,\d*)?\})\??|\\x\p{AHex}{2}|\\u\p{AHex}{4}|\\.|./gsu;
const CLASS_ITEM = /(\\x\p{AHex}{2}|\\u\p{AHex}{4}|\\.|.)(?:-(\\x\p{AHex}{2}|\\u\p{AHex}{4}|\\.|.))?/gsu;
const CONTROLS: Record<string, string> = { n: "\n", r: "\r", t: "\t", f: "\f", v: "\v" };
/** What each stands for inside brackets. JavaScript's `\s` is wider than RE2's. */
const CLASSES: Record<string, string> = {
  "\\d": "\\d",
  "\\D": "\\D",
  "\\w": "\\w",
  "\\W": "\\W",
  "\\s": String.raw`\t-\r \xa0\x{1680}\x{2000}-\x{200a}\x{2028}\x{2029}\x{202f}\x{205f}\x{3000}\x{feff}`,
  "\\S": String.raw`\x00-\x08\x0e-\x1f!-\x9f\xa1-\x{167f}\x{1681}-\x{1fff}\x{200b}-\x{2027}\x{202a}-\x{202e}` +
    String.raw`\x{2030}-\x{205e}\x{2060}-\x{2fff}\x{3001}-\x{fefe}\x{ff00}-\x{ffff}`,
};

const ASSERTIONS = ["^", "$", "\\b", "\\B"];
const REPEAT = /^(?:[*+?]|\{\d)/;

export function hasLineAnchors({ multiline, source }: RegExp): boolean {
  return multiline && source.match(TOKEN)!.some((token) => token === "^" || token === "$");
}

export function toRe2(pattern: RegExp): string {
  const tokens = pattern.source.match(TOKEN)!;
  if (pattern.sticky) refuse("the flag y", pattern);
  if (tokens.includes("(?")) refuse("lookaround or a named group", pattern);
  checkRepeats(tokens, pattern);
  const isSame = (token: string) => /^[(|)]/.test(token) || REPEAT.test(token) || ASSERTIONS.includes(token);
  return (pattern.ignoreCase ? "(?i)" : "") +
    tokens.map((token) => isSame(token) ? token : atom(token, pattern)).join("");
}

/** The two engines end a loop at an empty round differently, and only JavaScript forgets a round's captures. */
function checkRepeats(tokens: string[], pattern: RegExp): void {
  type Part = { canBeEmpty: boolean; holdsCapture?: boolean };
  const groups = [{ opening: "", choices: [[]] as Part[][], holdsCapture: false }];
  for (const token of tokens) {
    const group = groups.at(-1)!;
    const parts = group.choices.at(-1)!;
    if (token[0] === "(") groups.push({ opening: token, choices: [[]], holdsCapture: false });
    else if (token === "|") group.choices.push([]);
    else if (token === ")") {
      groups.pop();
      const outer = groups.at(-1)!;
      const canBeEmpty = group.choices.some((choice) => choice.every((part) => part.canBeEmpty));
      outer.choices.at(-1)!.push({ canBeEmpty, holdsCapture: group.holdsCapture });
      outer.holdsCapture ||= group.holdsCapture || group.opening === "(";
    } else if (REPEAT.test(token)) {
      const last = parts.at(-1)!;
      if (last.canBeEmpty) refuse("repeating what can be empty", pattern);
      if (last.holdsCapture && token[0] !== "?") refuse("a group inside a repeated group", pattern);
      // RE2 reads a count with a leading zero as text.
      if (/[{,]0\d/.test(token)) refuse(token, pattern);
      last.canBeEmpty = /^(?:[*?]|\{0)/.test(token);
    } else parts.push({ canBeEmpty: ASSERTIONS.includes(token) });
  }
}

function atom(token: string, pattern: RegExp): string {
  if (token === ".") return String.raw`[^\n\r\x{2028}\x{2029}]`;
  if (token in CLASSES) return `[${CLASSES[token]}]`;
  if (token[0] !== "[") return character(token, pattern);
  const [, not, items] = /^\[(\^?)(.*)\]$/s.exec(token)!;
  if (!items) refuse(token, pattern);
  const one = (item: string) => CLASSES[item] ?? character(item, pattern);
  const rewritten = items.replace(CLASS_ITEM, (_, from: string, to?: string) => {
    if (to === undefined) return one(from);
    // Next to a class such as \w, a dash is itself.
    return one(from) + (from in CLASSES || to in CLASSES ? "\\-" : "-") + one(to);
  });
  return `[${not}${rewritten}]`;
}

function character(token: string, pattern: RegExp): string {
  const plain = token[0] === "\\" ? unescaped(token.slice(1)) : token;
  const code = plain?.codePointAt(0) ?? Infinity;
  // Beyond these, the engines differ on what a letter's other case is, and on what one character is.
  if (code >= (pattern.ignoreCase ? 0x80 : 0xd800)) refuse(token, pattern);
  return /\w/.test(plain!) ? plain! : `\\x{${code.toString(16)}}`;
}

/** Undefined for a backreference, and for an escape that is rare. */
function unescaped(rest: string): string | undefined {
  if (/^[ux]./.test(rest)) return String.fromCharCode(parseInt(rest.slice(1), 16));
  return /[a-z\d]/i.test(rest) ? CONTROLS[rest] : rest;
}

function refuse(what: string, pattern: RegExp): never {
  throw unsupported(
    `${what} in the pattern ${pattern}`,
    "Write it without: patterns run on RE2, where it would differ.",
  );
}
