// Parses a whole Go template, so that a fault in a branch that one repo does not take is still found.
import { MAX_DEPTH, MAX_VALUES } from "../../../config/limits.ts";
import { didYouMean } from "../../../ui/suggest.ts";
import { FUNCTIONS } from "./functions.ts";
import { piecesOf, TemplateError, type Token, unquoted } from "./tokens.ts";

export type Term =
  | { kind: "literal"; value: string | number | boolean }
  | { kind: "function"; name: string }
  /** The variable "." is the dot. */
  | { kind: "variable"; name: string; fields: string[] }
  | { kind: "group"; pipeline: Pipeline; fields: string[] };

export interface Pipeline {
  offset: number;
  variables: string[];
  /** `=`, rather than `:=`. */
  isAssignment: boolean;
  commands: Term[][];
}

export interface Branch {
  pipeline: Pipeline;
  body: Node[];
}

export type Node =
  | { kind: "text"; text: string }
  | { kind: "action"; pipeline: Pipeline }
  | { kind: "if" | "with" | "range"; branches: Branch[]; otherwise: Node[] }
  | { kind: "break" | "continue" }
  | { kind: "template"; name: string; offset: number; pipeline?: Pipeline };

export interface Template {
  body: Node[];
  definitions: Map<string, Node[]>;
}

/** What a part of the template may use. */
interface Nesting {
  depth: number;
  isInRange: boolean;
  /** One set for each enclosing block. */
  variables: Array<Set<string>>;
}

const INTEGER = /^[+-]?(0x(_?[\da-f])+|0b(_?[01])+|0o?(_?[0-7])+|0|[1-9](_?\d)*)$/i;

export function parseTemplate(text: string): Template {
  const parser = new Parser(text);
  return { body: parser.body(outermost(0), []).nodes, definitions: parser.definitions };
}

function outermost(depth: number): Nesting {
  return { depth, isInRange: false, variables: [new Set(["$"])] };
}

class Parser {
  readonly definitions = new Map<string, Node[]>();
  readonly #pieces: ReturnType<typeof piecesOf>;
  /** What is left of the present action, and where that starts. */
  #tokens: Token[] = [];
  #offset = 0;
  #size = 0;

  constructor(text: string) {
    this.#pieces = piecesOf(text);
  }

  /** Reads up to one of the `ends`, or all if there are none. */
  body(nesting: Nesting, ends: string[]): { nodes: Node[]; end?: string } {
    const start = this.#offset;
    if (nesting.depth > MAX_DEPTH) this.#fail(`it is nested more than ${MAX_DEPTH} deep`, "Simplify it.");
    const nodes: Node[] = [];
    for (let piece; (piece = this.#pieces.next().value);) {
      this.#size += piece.tokens?.length ?? 1;
      if (this.#size > MAX_VALUES) this.#fail(`its actions hold more than ${MAX_VALUES} words`, "Split the file.");
      if (piece.plain) nodes.push({ kind: "text", text: piece.plain });
      if (!piece.tokens) continue;
      [this.#tokens, this.#offset] = [piece.tokens, piece.offset];
      const end = this.#take(...ends);
      if (end === "end") this.#finish();
      if (end) return { nodes, end };
      nodes.push(...this.#action(nesting));
    }
    if (ends.length > 0) throw new TemplateError(start, "this block is never ended", "Add <% end %>.");
    return { nodes };
  }

  #action(nesting: Nesting): Node[] {
    const kind = this.#take("if", "with", "range", "break", "continue", "template", "block", "define", "else", "end");
    switch (kind) {
      case undefined:
        return [{ kind: "action", pipeline: this.#wholePipeline(nesting) }];
      case "if":
      case "with":
      case "range":
        return [this.#control(kind, nesting)];
      case "break":
      case "continue":
        if (!nesting.isInRange) this.#fail(`${kind} outside a range`, "Remove it.");
        this.#finish();
        return [{ kind }];
      case "else":
      case "end":
        return this.#fail(`${kind} without an if`, "Remove it.");
      default:
        return this.#named(kind, nesting);
    }
  }

  #control(kind: "if" | "with" | "range", { depth, isInRange, variables }: Nesting): Node {
    const inner = { depth: depth + 1, isInRange, variables: [...variables, new Set<string>()] };
    const branches: Branch[] = [];
    do {
      const pipeline = this.#wholePipeline(inner, kind === "range" ? 2 : 1);
      const { nodes, end } = this.body({ ...inner, isInRange: isInRange || kind === "range" }, ["else", "end"]);
      branches.push({ pipeline, body: nodes });
      if (end === "end") return { kind, branches, otherwise: [] };
    } while (kind !== "range" && this.#take(kind));
    this.#finish();
    return { kind, branches, otherwise: this.body(inner, ["end"]).nodes };
  }

  #named(kind: "template" | "block" | "define", nesting: Nesting): Node[] {
    const offset = this.#offset;
    const term = this.#term(nesting);
    if (term.kind !== "literal" || typeof term.value !== "string" || term.value === "") {
      this.#fail(`${kind} needs a name`, "Put one after it, in double quotes.");
    }
    const name = term.value;
    const hasValue = kind === "block" || (kind === "template" && this.#tokens.length > 0);
    const pipeline = hasValue ? this.#wholePipeline(nesting) : undefined;
    this.#finish();
    if (kind === "define" && nesting.depth > 0) this.#fail("define within a block", "Move it to the top.");
    if (kind !== "template") {
      const { nodes } = this.body(outermost(nesting.depth + 1), ["end"]);
      if (this.definitions.has(name)) this.#fail(`"${name}" is defined twice`, "Keep one of the two.");
      this.definitions.set(name, nodes);
    }
    return kind === "define" ? [] : [{ kind: "template", name, offset, pipeline }];
  }

  #wholePipeline(nesting: Nesting, maxVariables = 1): Pipeline {
    const pipeline = this.#pipeline(nesting, maxVariables);
    this.#finish();
    return pipeline;
  }

  #pipeline(nesting: Nesting, maxVariables: number): Pipeline {
    const variables: string[] = [];
    let sign: string | undefined;
    while (sign !== "=" && sign !== ":=" && variables.length < maxVariables && this.#isAtDeclaration()) {
      variables.push(this.#tokens.shift()!.text);
      sign = this.#tokens.shift()!.text;
    }
    if (sign === ",") this.#fail("too many variables", "Only a range takes two, as in $name, $value := .Vars.");
    variables.forEach((name) => nesting.variables.at(-1)!.add(name));
    const commands: Term[][] = [];
    do {
      const terms = [this.#term(nesting)];
      while (this.#tokens[0]?.followsBlank && !/^[|)]$/.test(this.#tokens[0].text)) terms.push(this.#term(nesting));
      if (terms[0]!.kind !== "function" && (terms.length > 1 || commands.length > 0)) {
        this.#fail("only a function takes values", "Put the function first, as in eq .Vars.a .Vars.b.");
      }
      commands.push(terms);
    } while (this.#take("|") && this.#tokens[0] && this.#tokens[0].text !== ")");
    return { offset: this.#offset, variables, isAssignment: sign === "=", commands };
  }

  #isAtDeclaration(): boolean {
    const [first, second] = this.#tokens;
    return !!second && first!.text.startsWith("$") && [":=", "=", ","].includes(second.text);
  }

  #term(nesting: Nesting): Term {
    const { text } = this.#tokens.shift() ?? this.#fail("a value is missing", "Write one, such as .Repo.Name.");
    if (text === "(") {
      if (nesting.depth >= 2 * MAX_DEPTH) this.#fail("too many parentheses", "Simplify it.");
      const pipeline = this.#pipeline({ ...nesting, depth: nesting.depth + 1 }, 1);
      if (!this.#take(")")) this.#fail('a ")" is missing', "Add it.");
      return { kind: "group", pipeline, fields: this.#fields() };
    }
    if (text === ".") return { kind: "variable", name: ".", fields: [] };
    if (/^\.\D/.test(text)) return { kind: "variable", name: ".", fields: [text.slice(1), ...this.#fields()] };
    if (text.startsWith("$")) {
      if (nesting.variables.some((names) => names.has(text))) {
        return { kind: "variable", name: text, fields: this.#fields() };
      }
      this.#fail(`${text} is not defined`, `Set it first, with ${text} := and a value.`);
    }
    return FUNCTIONS.has(text) ? { kind: "function", name: text } : { kind: "literal", value: this.#literal(text) };
  }

  #fields(): string[] {
    const fields: string[] = [];
    while (this.#tokens[0]?.followsBlank === false && /^\.\D/.test(this.#tokens[0].text)) {
      fields.push(this.#tokens.shift()!.text.slice(1));
    }
    return fields;
  }

  #literal(text: string): string | number | boolean {
    if (text === "true" || text === "false") return text === "true";
    if (/^["`]/.test(text)) {
      return unquoted(text) ?? this.#fail(`${text} has a wrong escape`, "Double the backslash, or use `backquotes`.");
    }
    if (INTEGER.test(text)) {
      const size = Number(text.replace(/^[+-]|_/g, "").replace(/^0(?=\d)/, "0o"));
      if (Number.isSafeInteger(size)) return text.startsWith("-") ? 0 - size : size;
    }
    if (/^[\d.+-]/.test(text)) this.#fail(`the number ${text} is not supported`, "Put it in double quotes.");
    const names = [...FUNCTIONS.keys()];
    this.#fail(`${text} is not supported`, didYouMean(text, names) ?? `The functions are ${names.join(", ")}.`);
  }

  #take<Word extends string>(...words: Word[]): Word | undefined {
    const word = words.find((one) => one === this.#tokens[0]?.text);
    if (word) this.#tokens.shift();
    return word;
  }

  #finish(): void {
    const [stray] = this.#tokens;
    if (stray) this.#fail(`${stray.text} is not expected here`, "Remove it, or check the spaces around it.");
  }

  #fail(cause: string, hint: string): never {
    throw new TemplateError(this.#offset, cause, hint);
  }
}
