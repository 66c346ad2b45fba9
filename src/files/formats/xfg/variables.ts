// xfg's two passes over a text: `${NAME}` from the environment, then `${xfg:name}`. Each has its own `$$` escape.
import { isLoginVariable } from "../../../github/login_variables.ts";
import type { Env } from "../../../ui/context.ts";
import { ConfigError } from "../../../ui/errors.ts";
import { didYouMean } from "../../../ui/suggest.ts";

/** Counts what is added to a file. */
type Meter = (added: string) => string;

export const VARIABLE_NAME = /^[\w.]+$/;

/** What xfg logs in with, besides a token for GitHub. */
const OTHER_LOGINS =
  /^(XFG_GITHUB_(APP_PRIVATE_KEY|CLIENT_ID)|AZURE_DEVOPS_EXT_PAT|GITLAB_TOKEN|(ANTHROPIC|OPENAI)_API_KEY)$/i;

/** Stands in for an escape while variables are filled in: a default may hold one, and must not end at its `}`. */
const MASK = `\0${crypto.randomUUID()}:`;
const MASKED = new RegExp(`${MASK}(\\d+)\0`, "g");

export function withEnvironment(text: string, env: Env, added: Meter): string {
  const escaped: string[] = [];
  const masked = replacedUpToLastBrace(
    text,
    /\$(\$\{(?!xfg:)[^}]+\})/g,
    (_, literal) => `${MASK}${escaped.push(literal) - 1}\0`,
  );
  const unmasked = (part: string): string => part.replace(MASKED, (_, index) => escaped[index]!);
  const filled = replacedUpToLastBrace(
    masked,
    /\$\{([A-Za-z_][\w.]*)(?::([-?])([^}]*))?\}/g,
    (_, name, operator, rest = "") => {
      const asText = `write $\${${name}}`;
      if (isLoginVariable(name) || OTHER_LOGINS.test(name)) {
        throw new ConfigError(`\${${name}} would commit your credentials`, `For the text itself, ${asText}.`);
      }
      const value = env.get(name);
      if (value !== undefined) return added(value);
      if (operator === "-") return rest;
      throw new ConfigError(
        `${name} is not set${rest && `: ${unmasked(rest)}`}`,
        `Set it in the environment, or for the text itself ${asText}.`,
      );
    },
  );
  return unmasked(filled);
}

/** Past the last `}` nothing can match, and each `${` there would be followed to the end of the text. */
function replacedUpToLastBrace(text: string, pattern: RegExp, replace: (...found: string[]) => string): string {
  const end = text.lastIndexOf("}") + 1;
  return text.slice(0, end).replace(pattern, replace) + text.slice(end);
}

/** The names in `later` stay as they are written, escaped or not, for a pass that knows their values. */
export function withVariables(
  text: string,
  variables: Record<string, string>,
  added: Meter,
  later: string[] = [],
): string {
  return text.replace(/(\$?)\$\{xfg:([\w.]+)\}/g, (whole, escape, name) => {
    if (later.includes(name)) return whole;
    if (escape) return whole.slice(1);
    if (Object.hasOwn(variables, name)) return added(variables[name]!);
    throw new ConfigError(
      `${whole} is not defined`,
      didYouMean(name, [...Object.keys(variables), ...later]) ??
        `Define it under a file's vars, or for the text itself write $${whole}.`,
    );
  });
}
