// Where in a template something is refused, and what to do about it.
import { ConfigError, explain } from "../../../ui/errors.ts";

export interface Source {
  text: string;
  /** As another template named it. The caller knows the name of the first. */
  name?: string;
  /** The text of each `${{ }}` that may be a value, by "line:column". */
  dollars: Map<string, string>;
}

export class LocatedError extends ConfigError {}

export function unsupported(what: string, hint = "Write it another way."): ConfigError {
  return new ConfigError(`${what} is not supported`, hint);
}

/** `line` counts from 0, as the parser does. */
export function placeOf({ name }: Source, line: number): string {
  return `line ${line + 1}${name === undefined ? "" : ` of ${name}`}`;
}

/** Adds the place to an error that has none yet. An error that is not ours is one that Nunjucks has too. */
export function located(error: unknown, source: Source, line: number): ConfigError {
  if (error instanceof LocatedError) return error;
  const { message, hint } = explain(error);
  const place = placeOf(source, line);
  if (error instanceof ConfigError) return new LocatedError(`${place}: ${message}`, hint!);
  if (/call stack/.test(message)) return new LocatedError(`${place}: the template is nested too deep`, "Simplify it.");
  const cause = `${place}: the template cannot be read: ${message}`;
  return new LocatedError(cause, "Check its tags, and the values that they are given.");
}
