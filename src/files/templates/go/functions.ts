// The values of a Go template, and its built-in functions but for `call`.
import { Buffer } from "node:buffer";
import { growthMeter } from "../../../config/limits.ts";
import { exactUtf8 } from "../../../config/text_file.ts";
import { ConfigError } from "../../../ui/errors.ts";
import { ESCAPES } from "./tokens.ts";

type Scalar = string | number | boolean;

/** Unlike a map, it has only fields: it cannot be indexed, counted or ranged over. */
export class Struct {
  readonly fields: Map<string, Value>;

  constructor(fields: Record<string, Value>) {
    this.fields = new Map(Object.entries(fields));
  }
}

export type Value = Scalar | Map<string, string> | Struct;

interface Builtin {
  /** The fewest and the most values that it takes. */
  takes: [number, number];
  call(...values: Value[]): Value;
}

export function isTrue(value: Value): boolean {
  return value instanceof Map ? value.size > 0 : !!value;
}

export function scalar(value: Value): Scalar {
  if (typeof value !== "object") return value;
  throw new ConfigError("this is a group of values", "Name one of them, such as .Repo.Name.");
}

/** Go orders texts by their UTF-8 bytes. */
export function compareTexts(first: string, second: string): number {
  return Buffer.compare(Buffer.from(first), Buffer.from(second));
}

function shown(value: Value): string {
  return typeof value === "object" ? "a group of values" : JSON.stringify(value).slice(0, 40);
}

function misfit(what: string, value: Value): never {
  throw new ConfigError(`${what} cannot take ${shown(value)}`, "Correct it. Every value under vars is text.");
}

function equals(first: Value, second: Value): boolean {
  if (typeof scalar(first) === typeof scalar(second)) return first === second;
  throw new ConfigError(
    `${shown(first)} cannot be compared with ${shown(second)}`,
    "Every value under vars is text, so put the other in double quotes.",
  );
}

function order(first: Value, second: Value): number {
  if (typeof first === "boolean") misfit("a comparison of size", first);
  if (equals(first, second)) return 0;
  return typeof first === "string" ? compareTexts(first, String(second)) : Number(first) - Number(second);
}

function bytesOf(what: string, value: Value): Buffer {
  return typeof value === "string" ? Buffer.from(value) : misfit(what, value);
}

function indexed(whole: Value, key: Value): Value {
  if (whole instanceof Map) return typeof key === "string" ? whole.get(key) ?? "" : misfit("index", key);
  const bytes = bytesOf("index", whole);
  return (typeof key === "number" ? bytes[key] : undefined) ?? misfit("index", key);
}

function sliced(whole: Value, start: Value = 0, end?: Value): string {
  const bytes = bytesOf("slice", whole);
  const position = (value: Value, most: number): number =>
    typeof value === "number" && value >= 0 && value <= most ? value : misfit(`slice of ${shown(whole)}`, value);
  const last = position(end ?? bytes.length, bytes.length);
  const text = exactUtf8(bytes.subarray(position(start, last), last));
  if (text !== undefined) return text;
  throw new ConfigError("slice would cut a character in two", "It counts bytes. Move the cut.");
}

function printed(...values: Value[]): string {
  const isText = (at: number): boolean => typeof values[at] === "string";
  return values.map((value, at) => `${at === 0 || isText(at) || isText(at - 1) ? "" : " "}${scalar(value)}`).join("");
}

function hex(character: string, digits: number): string {
  return character.codePointAt(0)!.toString(16).padStart(digits, "0");
}

/** Piece by piece, so that a text that grows too much is refused before it is made. */
function escaped(text: string, pattern: RegExp, escape: (character: string) => string): string {
  const grow = growthMeter();
  return (text.match(/.{1,4096}/gsu) ?? []).map((piece) => grow(piece.replace(pattern, escape))).join("");
}

function quoted(text: string): string {
  const inner = escaped(text, /["\\]|[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu, (character) => {
    const letter = Object.keys(ESCAPES).find((key) => ESCAPES[key] === character);
    if (letter) return `\\${letter}`;
    if (character < "\x80") return `\\x${hex(character, 2)}`;
    return character.length === 1 ? `\\u${hex(character, 4)}` : `\\U${hex(character, 8)}`;
  });
  return `"${inner}"`;
}

const RADIXES: Record<string, number> = { v: 10, d: 10, x: 16, X: 16, o: 8, b: 2 };

/** Undefined where Go would write something like `%!d(string=a)`, or what is not implemented. */
function converted(verb: string, value: Scalar, precision: string | undefined): string | undefined {
  if (typeof value === "string") {
    const text = precision === undefined ? value : [...value].slice(0, Number(precision)).join("");
    return verb === "q" ? quoted(text) : verb === "s" || verb === "v" ? text : undefined;
  }
  if (precision !== undefined) return undefined;
  if (typeof value === "boolean") return verb === "t" || verb === "v" ? String(value) : undefined;
  const digits = Object.hasOwn(RADIXES, verb) ? value.toString(RADIXES[verb]) : undefined;
  return verb === "X" ? digits?.toUpperCase() : digits;
}

function formatted(format: Value, ...values: Value[]): string {
  if (typeof format !== "string") misfit("printf", format);
  const wrongCount = () => new ConfigError("printf needs one value for each verb", "Count them. For a %, write %%.");
  const grow = growthMeter();
  const directives = /%([-0]*)([1-9]\d{0,3})?(?:\.(\d{0,4}))?(.?)/gsu;
  const text = format.replace(directives, (whole, flags: string, width = "0", precision, verb) => {
    if (whole === "%%") return "%";
    const value = values.shift();
    if (value === undefined) throw wrongCount();
    const plain = converted(verb, scalar(value), precision);
    if (plain === undefined) {
      throw new ConfigError(
        `printf does not support ${whole} for ${shown(value)}`,
        "Use %s, %q or %v for text, and %d for a number. Every value under vars is text.",
      );
    }
    grow(plain);
    const missing = width === "0" ? 0 : Math.max(0, Number(width) - [...plain].length);
    if (flags.includes("-")) return plain + " ".repeat(missing);
    if (!flags.includes("0")) return " ".repeat(missing) + plain;
    const sign = typeof value === "number" && value < 0 ? "-" : "";
    return sign + "0".repeat(missing) + plain.slice(sign.length);
  });
  if (values.length > 0) throw wrongCount();
  return text;
}

function escaping(pattern: RegExp, escape: (character: string) => string): Builtin {
  return { takes: [0, Infinity], call: (...values) => escaped(printed(...values), pattern, escape) };
}

const HTML: Record<string, string> = {
  "\0": "\ufffd",
  '"': "&#34;",
  "'": "&#39;",
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
};

/** The interpreter stops giving values to `and` and `or` once one decides, so each returns its last. */
const lastValue: Builtin = { takes: [1, Infinity], call: (...values) => values.at(-1)! };

export const FUNCTIONS: ReadonlyMap<string, Builtin> = new Map(Object.entries<Builtin>({
  and: lastValue,
  or: lastValue,
  not: { takes: [1, 1], call: (value) => !isTrue(value) },
  eq: { takes: [2, Infinity], call: (first, ...others) => others.some((other) => equals(first, other)) },
  ne: { takes: [2, 2], call: (first, second) => !equals(first, second) },
  lt: { takes: [2, 2], call: (first, second) => order(first, second) < 0 },
  le: { takes: [2, 2], call: (first, second) => order(first, second) <= 0 },
  gt: { takes: [2, 2], call: (first, second) => order(first, second) > 0 },
  ge: { takes: [2, 2], call: (first, second) => order(first, second) >= 0 },
  len: { takes: [1, 1], call: (value) => value instanceof Map ? value.size : bytesOf("len", value).length },
  index: { takes: [1, Infinity], call: (whole, ...keys) => keys.reduce(indexed, whole) },
  slice: { takes: [1, 3], call: sliced },
  print: { takes: [0, Infinity], call: printed },
  println: { takes: [0, Infinity], call: (...values) => `${values.map(scalar).join(" ")}\n` },
  printf: { takes: [1, Infinity], call: formatted },
  html: escaping(/[\0"'&<>]/g, (character) => HTML[character]!),
  js: escaping(
    /[\\'"<>&=]|[^\p{L}\p{M}\p{N}\p{P}\p{S} \x7f]/gu,
    (character) => "\\'\"".includes(character) ? `\\${character}` : `\\u${hex(character, 4).toUpperCase()}`,
  ),
  urlquery: escaping(
    /[^\w.~-]/gu,
    (character) => character === " " ? "+" : Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&"),
  ),
}));
