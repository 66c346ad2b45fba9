// Some formats fill in environment variables as they are read. Any of those may be a secret, so none is let through.
import type { Env } from "../../../ui/context.ts";

/** These say where we are, and readers depend on them. */
const PLAIN = ["GH_HOST", "GITHUB_API_URL", "GITHUB_GRAPHQL_URL", "GITHUB_REPOSITORY", "GH_INFRA_SOURCE_URL"];

const MARK = /ghorgsync_value_of_(\w+?)_ends/;

/** Gives a mark in place of each value. `onUnset` is told of each variable that is asked for, and has none. */
export function masked(env: Env, onUnset: (name: string) => void): Env {
  function get(name: string): string | undefined {
    const value = env.get(name);
    if (PLAIN.includes(name)) return value;
    if (!value) return onUnset(name), value;
    return `ghorgsync_value_of_${name.replace(/\W/g, "_")}_ends`;
  }
  const names = (): string[] => Object.keys(env.toObject()).filter((name) => env.get(name));
  return { get, toObject: () => Object.fromEntries(names().map((name) => [name, get(name)!])) };
}

/** The first variable whose value would stand in this text. */
export function variableIn(text: string): string | undefined {
  return MARK.exec(text)?.[1];
}
