// What picks repos by name, topic or language. A filter that could never match is refused: it would fail unseen.
import { compileRegex, type Matcher, tokensOf } from "../config/pattern.ts";
import { ConfigError } from "../ui/errors.ts";
import { parseReference, type RepoReference } from "./reference.ts";

const NAME_CHARACTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.-";

/** A name in lower case stands for exactly that repo. */
export type NamePattern = string | Matcher;

export interface PatternReader {
  /** Checks the owner and the host. */
  nameOf(reference: RepoReference): string;
  warn(message: string): void;
}

/** A repo in any spelling is that repo alone; anything else is a regular expression. */
export function parseNamePattern(text: string, reader: PatternReader): NamePattern {
  const reference = parseReference(text);
  if (reference) return reader.nameOf(reference).toLowerCase();
  // `..` and `.git` are no names, and as expressions they would take nearly every repo.
  if (/^[\w.-]+$/.test(text)) throw matchesNoName(text);
  return parseNameRegex(text, reader);
}

/** A regular expression, of which a bare name is one. Only `owner/name` or a URL is that repo alone. */
export function parseNameRegex(text: string, reader: PatternReader): NamePattern {
  const reference = text.includes("/") && parseReference(text);
  if (reference) return reader.nameOf(reference).toLowerCase();
  if (/^[*?]/.test(text) && /^[\w.*?-]+$/.test(text)) {
    throw new ConfigError(`invalid pattern "${text}": it is a glob`, `Patterns are RE2: write '${fromGlob(text)}'.`);
  }
  const matcher = compileRegex(text);
  const tokens = tokensOf(text);
  const { canMatch, hasDeadBranch } = reachOf(tokens);
  // `acme/*` is a glob with an owner. Nobody means any number of slashes.
  if (!canMatch || tokens.some((token, at) => token === "/" && tokens[at + 1] === "*")) throw matchesNoName(text);
  if (hasDeadBranch) reader.warn(`a part of "${text}" can match no repo name. Patterns are tried on the name alone.`);
  const loose = tokens.findIndex((token, at) =>
    /^[\w-]$/.test(tokens[at - 1] ?? "") &&
    (token === "*" || (token === "?" && /^\?+$/.test(tokens.slice(at).join(""))))
  );
  if (loose >= 0) {
    const effect = `"${tokens[loose]}" makes the "${tokens[loose - 1]}" before it optional`;
    const instead = /^\^?[\w.*?-]+\$?$/.test(text) ? `'${fromGlob(text)}'` : '".*" for any text';
    reader.warn(
      `"${text}" looks like a glob, but is a regular expression: ${effect}, and it can match inside a name. ` +
        `For the glob, write ${instead}.`,
    );
  }
  return matcher;
}

export function matchesAny(patterns: NamePattern[]): Matcher {
  const names = new Set(patterns.filter((pattern) => typeof pattern === "string"));
  const matchers = patterns.filter((pattern) => typeof pattern !== "string");
  return (name) => names.has(name.toLowerCase()) || matchers.some((matches) => matches(name));
}

export function parseTopic(text: string, hint = "Write several topics as [one, two]."): string {
  if (/^[\w.-]+$/.test(text.trim())) return text.trim();
  throw new ConfigError(`"${text}" is not a topic`, hint);
}

/** A language's name can hold a space, `+`, `#`, `'` or, as in F*, a star. */
export function parseLanguage(text: string, hint = "Write several languages as [Go, Rust]."): string {
  if (/^[^,;|"“”‘’]+$/.test(text.trim())) return text.trim();
  throw new ConfigError(`"${text}" is not a language`, hint);
}

function matchesNoName(text: string): ConfigError {
  return new ConfigError(
    `"${text}" can match no repo name`,
    text.includes("/")
      ? "A pattern is tried on the name alone: write it without the owner or the host."
      : 'Give one name or pattern at a time, in plain quotes or none. A name has only letters, digits, ".", "_" and "-".',
  );
}

function fromGlob(glob: string): string {
  const body = glob.replace(/^\^|\$$/g, "").replace(/\*+|[?.]/g, (sign) => ({ "?": ".", ".": "\\." })[sign] ?? ".*");
  return `^${body}$`.replace(/^\^\.\*(?!\$)|\.\*\$$/g, "");
}

/** Whether a valid expression, and each of its alternatives, needs only characters that a name can have. */
function reachOf(tokens: string[]): { canMatch: boolean; hasDeadBranch: boolean } {
  const groups = [{ earlier: false, current: true }];
  let hasDeadBranch = false;
  for (const [at, token] of tokens.entries()) {
    const group = groups.at(-1)!;
    const isOptional = /^([?*]|\{0[,}].*)$/.test(tokens[at + 1] ?? "");
    if (token.startsWith("(")) groups.push({ earlier: false, current: true });
    else if (token === "|") {
      hasDeadBranch ||= !group.current;
      groups[groups.length - 1] = { earlier: group.earlier || group.current, current: true };
    } else if (token === ")") {
      groups.pop();
      hasDeadBranch ||= group.earlier && !group.current;
      groups.at(-1)!.current &&= group.earlier || group.current || isOptional;
    } else group.current &&= isOptional || fitsName(token);
  }
  const { earlier, current } = groups[0]!;
  return { canMatch: earlier || current, hasDeadBranch: hasDeadBranch || !current };
}

function fitsName(token: string): boolean {
  if (token.startsWith("\\Q")) return /^[\w.-]*$/.test(token.slice(2).replace(/\\E$/, ""));
  // Operators, anchors, and the escapes that go on in the next token.
  if (/^([\w.^$*+?-]|\{\d.*|\\[\dAbBzEpPx])$/.test(token)) return true;
  return token.length > 1 && /^[[\\]/.test(token) && compileRegex(token)(NAME_CHARACTERS);
}
