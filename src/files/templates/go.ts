// Go's text/template between <% and %>, as gh-infra sets it up. It gives Go's text or refuses, and can run no code.
import { growthMeter, MAX_DEPTH, MAX_GROWTH, tooMuchText } from "../../config/limits.ts";
import type { RepoAddress } from "../../github/repo.ts";
import { ConfigError } from "../../ui/errors.ts";
import { didYouMean } from "../../ui/suggest.ts";
import { counted, lineAt } from "../../ui/text.ts";
import type { TemplateFacts } from "../model.ts";
import { compareTexts, FUNCTIONS, isTrue, scalar, Struct, type Value } from "./go/functions.ts";
import { type Branch, type Node, parseTemplate, type Pipeline, type Term } from "./go/syntax.ts";
import { TemplateError } from "./go/tokens.ts";

const MAX_STEPS = 1_000_000;
/** A function that is given a long text takes a step for each so many characters. */
const CHARACTERS_IN_A_STEP = 32;

export function fillGoTemplate(text: string, { repo, vars }: TemplateFacts): string {
  if (!text.includes("<%")) return text;
  const budget = new Budget();
  const root = (Vars: Map<string, string>) => new Struct({ Repo: repoValue(repo), Vars });
  const filled = Object.keys(vars).sort(compareTexts).map((name): [string, string] => {
    try {
      return [name, run(String(vars[name]), root(new Map()), budget)];
    } catch (error) {
      throw error instanceof ConfigError ? new ConfigError(`vars.${name}: ${error.message}`, error.hint) : error;
    }
  });
  return run(text, root(new Map(filled)), budget);
}

/** For a commit message or a pull request's text, which sees other values than a file does. */
export function fillGoMessage(text: string, repo: RepoAddress, sourceUrl: string): string {
  return run(text, new Struct({ Repo: repoValue(repo), Source: new Struct({ URL: sourceUrl }) }), new Budget());
}

function repoValue({ owner, name }: RepoAddress): Struct {
  return new Struct({ Name: name, Owner: owner, FullName: `${owner}/${name}` });
}

/** What the templates of one file share. */
class Budget {
  readonly grow = growthMeter();
  #steps = 0;

  spend(steps: number): void {
    if ((this.#steps += steps) <= MAX_STEPS) return;
    throw new ConfigError(`it takes more than ${MAX_STEPS} steps`, "Use fewer or shorter loops.");
  }
}

function run(text: string, root: Value, budget: Budget): string {
  let interpreter: Interpreter | undefined;
  try {
    const { body, definitions } = parseTemplate(text);
    interpreter = new Interpreter(definitions, budget, text.length + MAX_GROWTH);
    interpreter.walk(body, { dot: root, variables: new Map([["$", root]]), depth: 0 });
    return interpreter.output;
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const offset = error instanceof TemplateError ? error.offset : interpreter!.offset;
    throw new ConfigError(`line ${lineAt(text, offset)}: ${error.message}`, error.hint);
  }
}

interface Scope {
  /** Absent in a template that was called without a value. */
  dot?: Value;
  variables: Map<string, Value>;
  outer?: Scope;
  depth: number;
}

type Jump = "break" | "continue" | undefined;

function within(outer: Scope, dot = outer.dot): Scope {
  return { dot, variables: new Map(), outer, depth: outer.depth + 1 };
}

function holderOf(name: string, scope: Scope | undefined): Map<string, Value> {
  while (scope && !scope.variables.has(name)) scope = scope.outer;
  if (scope) return scope.variables;
  throw new ConfigError(`${name} has no value here`, "Give it one first.");
}

function fieldOf(whole: Value, name: string): Value {
  const fields = whole instanceof Struct ? whole.fields : whole instanceof Map ? whole : new Map<string, Value>();
  const found = fields.get(name);
  if (found !== undefined) return found;
  const names = [...fields.keys()];
  const hint = whole instanceof Map
    ? "Define it under vars."
    : names.length > 0
    ? `The names here are ${names.join(", ")}.`
    : "Within a with or a range, start from the top, as in $.Repo.Name.";
  throw new ConfigError(`.${name} is not defined`, didYouMean(name, names) ?? hint);
}

function* itemsOf(whole: Value, variables: number): Generator<[key: Value, item: Value]> {
  if (whole instanceof Map) return yield* whole;
  if (typeof whole !== "number" || variables > 1) {
    throw new ConfigError("range cannot go through this", "Give it .Vars, or a number and one variable at most.");
  }
  for (let count = 0; count < whole; count++) yield [count, count];
}

class Interpreter {
  output = "";
  /** Of the action that is being run. */
  offset = 0;

  constructor(readonly definitions: Map<string, Node[]>, readonly budget: Budget, readonly maxLength: number) {}

  walk(nodes: Node[], scope: Scope): Jump {
    if (scope.depth > 4 * MAX_DEPTH) throw new ConfigError("its templates call each other too deeply", "Simplify it.");
    for (const node of nodes) {
      this.budget.spend(1);
      const jump = this.#node(node, scope);
      if (jump) return jump;
    }
    return undefined;
  }

  #node(node: Node, scope: Scope): Jump {
    switch (node.kind) {
      case "text":
        return this.#write(node.text);
      case "action": {
        const value = this.#pipeline(node.pipeline, scope);
        return node.pipeline.variables.length > 0 ? undefined : this.#write(String(scalar(value)));
      }
      case "if":
      case "with": {
        const inner = within(scope);
        for (const { pipeline, body } of node.branches) {
          const value = this.#pipeline(pipeline, inner);
          if (isTrue(value)) return this.walk(body, node.kind === "with" ? { ...inner, dot: value } : inner);
        }
        return this.walk(node.otherwise, inner);
      }
      case "range":
        return this.#range(node.branches[0]!, node.otherwise, within(scope));
      case "template":
        return this.#include(node, scope);
      default:
        return node.kind;
    }
  }

  #write(text: string): undefined {
    if ((this.output += text).length > this.maxLength) throw tooMuchText();
  }

  #range({ pipeline, body }: Branch, otherwise: Node[], scope: Scope): Jump {
    const { variables } = pipeline;
    let isEmpty = true;
    for (const pair of itemsOf(this.#pipeline(pipeline, scope), variables.length)) {
      isEmpty = false;
      this.budget.spend(1);
      variables.forEach((name, at) => holderOf(name, scope).set(name, pair.at(at - variables.length)!));
      if (this.walk(body, within(scope, pair[1])) === "break") break;
    }
    // In Go, a break in the else of a range ends only that range, while a continue reaches the one around it.
    return isEmpty && this.walk(otherwise, scope) === "continue" ? "continue" : undefined;
  }

  #include({ name, offset, pipeline }: Extract<Node, { kind: "template" }>, scope: Scope): Jump {
    this.offset = offset;
    const body = this.definitions.get(name);
    if (!body) throw new ConfigError(`the template "${name}" is not defined`, "Define it in the same file.");
    const dot = pipeline && this.#pipeline(pipeline, scope);
    return this.walk(body, { dot, variables: new Map(dot === undefined ? [] : [["$", dot]]), depth: scope.depth + 1 });
  }

  #pipeline({ offset, commands, variables, isAssignment }: Pipeline, scope: Scope): Value {
    this.offset = offset;
    let value: Value | undefined;
    for (const [first, ...rest] of commands) {
      value = first!.kind === "function" ? this.#call(first!.name, rest, value, scope) : this.#term(first!, scope);
    }
    for (const name of variables) (isAssignment ? holderOf(name, scope) : scope.variables).set(name, value!);
    return value!;
  }

  #call(name: string, terms: Term[], piped: Value | undefined, scope: Scope): Value {
    const { takes: [fewest, most], call } = FUNCTIONS.get(name)!;
    const count = terms.length + (piped === undefined ? 0 : 1);
    if (count < fewest || count > most) {
      throw new ConfigError(`${name} cannot take ${counted(count, "value")}`, "Put an inner call in parentheses.");
    }
    const values: Value[] = [];
    for (const term of terms) {
      values.push(this.#term(term, scope));
      if (name === (isTrue(values.at(-1)!) ? "or" : "and")) return values.at(-1)!;
    }
    if (piped !== undefined) values.push(piped);
    const length = values.reduce((sum: number, value) => sum + (typeof value === "string" ? value.length : 0), 0);
    this.budget.spend(1 + length / CHARACTERS_IN_A_STEP);
    const result = call(...values);
    if (typeof result === "string") this.budget.grow(result);
    return result;
  }

  #term(term: Term, scope: Scope): Value {
    if (term.kind === "function") return this.#call(term.name, [], undefined, scope);
    this.budget.spend(1);
    if (term.kind === "literal") return term.value;
    const start = term.kind === "group"
      ? this.#pipeline(term.pipeline, scope)
      : term.name === "."
      ? scope.dot
      : holderOf(term.name, scope).get(term.name);
    if (start === undefined) throw new ConfigError(". has no value here", 'Pass one, as in template "name" .');
    return term.fields.reduce(fieldOf, start);
  }
}
