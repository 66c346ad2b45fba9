// Some formats fill in environment variables as they are read. Any of those may be a secret, so none is let through.
import type { Env } from "../../../ui/context.ts";

/** These say where we are, and readers depend on them. */
const PLAIN = ["GH_HOST", "GITHUB_API_URL", "GITHUB_GRAPHQL_URL", "GITHUB_REPOSITORY", "GH_INFRA_SOURCE_URL"];

const MARK = /ghorgsync_value_of_(\w+?)_ends/;

/** Gives a mark in place of each value. */
export function masked(env: Env): Env {
  function get(name: string): string | undefined {
    const value = env.get(name);
    return value && !PLAIN.includes(name) ? `ghorgsync_value_of_${name.replace(/\W/g, "_")}_ends` : value;
  }
  return { get, toObject: () => Object.fromEntries(Object.keys(env.toObject()).map((name) => [name, get(name)!])) };
}

/** The first variable whose value would stand in this text. */
export function variableIn(text: string): string | undefined {
  return MARK.exec(text)?.[1];
}
