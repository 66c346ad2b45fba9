import { entryAt } from "./files.ts";

export const DOTFILE = ".ghorgsync";

/** The dotfile in the working folder, if there is one. A renamed executable looks for its own name first. */
export function findDotfile(): string | undefined {
  const executable = Deno.execPath().replace(/^.*[\\/]/, "").replace(/\.[^.]*$/, "");
  const own = `.${executable}`;
  if (executable !== "deno" && entryAt(own)?.isDirectory === false) return own;
  return entryAt(DOTFILE) && DOTFILE;
}
