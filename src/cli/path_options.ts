import { dirname, resolve } from "node:path";

/** The options that take a path, and what the program does there. A launcher allows just that. */
export const PATH_OPTIONS: Readonly<Record<string, "read" | "write">> = {
  "--repos": "read",
  "--from": "read",
  "--description": "read",
  "--out": "write",
  "--undo-file": "write",
  "--working-dir": "read",
  "--output": "write",
  "-o": "write",
  "--cache-root": "write",
  "--config": "write",
  "-c": "write",
};

/** The commands whose arguments are files or folders to read. A file may refer to others beside it. */
export const PATH_COMMANDS: readonly string[] = ["plan", "apply", "undo", "validate"];

/** Deno's flags cannot hold a comma, so such a path is allowed through the nearest folder above it that has none. */
export function grantable(path: string): string {
  let absolute = resolve(path);
  while (absolute.includes(",")) absolute = dirname(absolute);
  return absolute;
}
