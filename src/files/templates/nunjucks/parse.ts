// The library's parser, with the action's options. Two of its searches take quadratic time, so they are bounded here.
import lexer from "nunjucks/src/lexer.js";
import parser from "nunjucks/src/parser.js";
import { valueAt, warnOfExpression } from "./dollars.ts";
import { located, type Source } from "./refusal.ts";
import type { Node, Run } from "./state.ts";

export function parse(source: Source, run: Run): Node {
  const [{ text }, { budget }] = [source, run];
  const tokens = lexer.lex(text, { trimBlocks: true, lstripBlocks: true });
  const [nextToken, extractRegex] = [tokens.nextToken.bind(tokens), tokens._extractRegex.bind(tokens)];
  tokens.nextToken = () => {
    budget.step();
    const { index, lineno, colno } = tokens;
    if (tokens.in_code || index === 0 || !text.startsWith("${{", index - 1)) return nextToken();
    const written = valueAt(text, index, run);
    if (written) {
      source.dollars.set(`${lineno}:${colno}`, written);
      return nextToken();
    }
    warnOfExpression(source, lineno, run);
    tokens.forwardN(2);
    return { type: lexer.TOKEN_DATA, value: "{{", lineno, colno };
  };
  // The pattern for `endraw` starts with "anything", so where it fails at the start it fails everywhere.
  tokens._extractRegex = (pattern: RegExp) => {
    budget.step();
    return extractRegex(new RegExp(pattern, "y"));
  };
  try {
    budget.reserve(text.length);
    // Before `{%-`, it looks for the end of the text from each blank.
    if (/\{[{%#]-/.test(text)) { for (const [blanks] of text.matchAll(/\s+/g)) budget.spend(blanks.length ** 2 / 2); }
    return new parser.Parser(tokens).parseAsRoot();
  } catch (error) {
    const { lineno = tokens.lineno + 1 } = error as { lineno?: number };
    // The parser trips over its own null when the text ends inside a tag.
    throw located(error instanceof TypeError ? new Error("a tag is incomplete") : error, source, lineno - 1);
  }
}
