// The part of Go's text/template that configs use, between <% and %>. It can only look values up and compare them.
import { growthMeter, MAX_DEPTH } from "../../config/limits.ts";
import { ConfigError } from "../../ui/errors.ts";
import { didYouMean } from "../../ui/suggest.ts";
import { lineAt } from "../../ui/text.ts";
import type { TemplateFacts } from "../model.ts";

type Data = string | number | boolean | Map<string, Data>;

/** What the templates of one file share. */
interface Scope {
  root: Data;
  added(text: string): string;
}

const MAX_ACTION_LENGTH = 4096;
const TOKEN = /"(?:[^"\\]|\\.)*"|`[^`]*`|[()|]|[^\s()|]+/g;

const isTrue = (value: Data | undefined): boolean => value instanceof Map ? value.size > 0 : !!value;
const FUNCTIONS = new Map<string, (...args: Data[]) => Data>([
  ["index", (map, key) => (map instanceof Map && map.get(String(key))) || ""],
  ["eq", (first, ...others) => others.includes(first)],
  ["ne", (first, second) => first !== second],
  ["not", (value) => !isTrue(value)],
  ["and", (...values) => values.find((value) => !isTrue(value)) ?? values.at(-1)!],
  ["or", (...values) => values.find(isTrue) ?? values.at(-1)!],
  ["len", (value) => value instanceof Map ? value.size : String(value).length],
  ["print", (...values) => values.join("")],
  [
    "printf",
    (format, ...values) =>
      String(format).replace(
        /%[svdq%]/g,
        (verb) => verb === "%%" ? "%" : verb === "%q" ? JSON.stringify(values.shift()) : String(values.shift()),
      ),
  ],
]);

export function fillGoTemplate(text: string, { repo, vars }: TemplateFacts): string {
  if (!text.includes("<%")) return text;
  const Repo = new Map([["Name", repo.name], ["Owner", repo.owner], ["FullName", `${repo.owner}/${repo.name}`]]);
  const added = growthMeter();
  const Vars = new Map(
    Object.entries(vars).map(([name, value]) => [name, run(String(value), { root: new Map([["Repo", Repo]]), added })]),
  );
  return run(text, { root: new Map([["Repo", Repo], ["Vars", Vars]]), added });
}

interface Block {
  /** What `.` stands for. */
  dot: Data;
  isOn: boolean;
  /** No later branch is taken. */
  isDone: boolean;
}

function run(text: string, scope: Scope): string {
  const blocks: Block[] = [{ dot: scope.root, isOn: true, isDone: true }];
  let output = "";
  let trimsNext = false;
  for (let at = 0;;) {
    const open = text.indexOf("<%", at);
    const close = open < 0 ? -1 : endOfAction(text, open + 2);
    const action = text.slice(open + 2, close);
    let plain = text.slice(at, open < 0 ? undefined : open);
    if (trimsNext) plain = plain.trimStart();
    if (open >= 0 && /^-\s/.test(action)) plain = plain.trimEnd();
    if (blocks.at(-1)!.isOn) output += plain;
    if (open < 0) break;
    try {
      if (close < 0) throw new ConfigError("<% is never closed", 'For the text itself, write <% "<%" %>.');
      output += scope.added(act(action.replace(/^-\s|\s-$/g, "").trim(), blocks, scope));
    } catch (error) {
      throw error instanceof ConfigError
        ? new ConfigError(`line ${lineAt(text, open)}: ${error.message}`, error.hint)
        : error;
    }
    [at, trimsNext] = [close + 2, /\s-$/.test(action)];
  }
  if (blocks.length > 1) throw new ConfigError("an if or a with is never ended", "Add <% end %>.");
  return output;
}

/** A "%>" within quotes ends nothing. */
function endOfAction(text: string, start: number): number {
  const stops = /\/\*[^]*?(?:\*\/|$)|"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|`[^`]*`?|%>/g;
  stops.lastIndex = start;
  return text.matchAll(stops).find(([found]) => found === "%>")?.index ?? -1;
}

function act(action: string, blocks: Block[], scope: Scope): string {
  if (action.startsWith("/*")) return "";
  if (action.length > MAX_ACTION_LENGTH) {
    throw new ConfigError(`an action is longer than ${MAX_ACTION_LENGTH} characters`, "Split it.");
  }
  const tokens: string[] = action.match(TOKEN) ?? [];
  if (tokens.filter((token) => token === "(").length > MAX_DEPTH) {
    throw new ConfigError("too many parentheses", "Simplify it.");
  }
  const ended = tokens[0] === "end" || tokens[0] === "else"
    ? (blocks.length > 1 ? blocks.pop() : fail(`${tokens[0]} without an if`))
    : undefined;
  if (ended && tokens.shift() === "end") return "";
  const { dot, isOn } = blocks.at(-1)!;
  const keyword = tokens[0] === "if" || tokens[0] === "with" ? tokens.shift() : undefined;
  if (!ended && !keyword) {
    const value = isOn ? pipeline(tokens, dot, scope) : "";
    return value instanceof Map ? fail(`${action} is a group of values`) : String(value);
  }
  const isOpen = isOn && !ended?.isDone;
  const value = isOpen && (keyword ? pipeline(tokens, dot, scope) : true);
  blocks.push({ dot: keyword === "with" ? value : dot, isOn: isTrue(value), isDone: !isOpen || isTrue(value) });
  return "";
}

function pipeline(tokens: string[], dot: Data, scope: Scope): Data {
  let piped: Data[] = [];
  do {
    const call = FUNCTIONS.get(tokens[0] ?? "");
    if (call) tokens.shift();
    const args: Data[] = [];
    while (tokens.length > 0 && tokens[0] !== "|" && tokens[0] !== ")") {
      const token = tokens.shift()!;
      args.push(token === "(" ? pipeline(tokens, dot, scope) : operand(token, dot, scope.root));
    }
    args.push(...piped);
    if (call === FUNCTIONS.get("print") || call === FUNCTIONS.get("printf")) {
      args.forEach((value) => scope.added(String(value)));
    }
    piped = [
      args.length === 0 || (!call && args.length > 1)
        ? fail("expected one value, or a function and its values")
        : call
        ? call(...args)
        : args[0]!,
    ];
  } while (tokens.shift() === "|");
  return piped[0]!;
}

function operand(token: string, dot: Data, root: Data): Data {
  if (/^`.*`$/s.test(token)) return token.slice(1, -1);
  if (/^(".*"|\d+|true|false)$/.test(token)) {
    try {
      return JSON.parse(token);
    } catch { /* Reported below. */ }
  }
  if (!/^[$.]/.test(token)) fail(`${token} is not supported`);
  return token.split(".").slice(1).filter(Boolean).reduce((value: Data, name) => {
    const found = value instanceof Map ? value.get(name) : undefined;
    if (found !== undefined) return found;
    throw new ConfigError(
      `${token} is not defined`,
      (value instanceof Map && didYouMean(name, value.keys())) || "Define it under vars.",
    );
  }, token.startsWith("$") ? token.startsWith("$.") ? root : fail("variables are not supported") : dot);
}

function fail(cause: string): never {
  throw new ConfigError(
    cause,
    `Templates have .Repo, .Vars, if, else, with, end and ${[...FUNCTIONS.keys()].join(", ")}.`,
  );
}
