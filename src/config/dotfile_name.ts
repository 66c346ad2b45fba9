import { entryAt } from "./files.ts";

export const DOTFILE = ".ghorgsync";

/** A renamed executable looks for its own name first. */
export function dotfileNames(): string[] {
  const executable = Deno.execPath().replace(/^.*[\\/]/, "").replace(/\.[^.]*$/, "");
  return [...new Set([executable === "deno" ? DOTFILE : `.${executable}`, DOTFILE])];
}

/** The dotfile in the working folder, if there is one. */
export function findDotfile(cwd: string): string | undefined {
  return dotfileNames().find((name) =>
    name === DOTFILE ? entryAt(`${cwd}/${name}`) : entryAt(`${cwd}/${name}`)?.isDirectory === false
  );
}
