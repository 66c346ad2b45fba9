import { DOTFILE, findDotfile } from "../config/dotfile_name.ts";
import { VERSION } from "../ui/version.ts";
import { FIRST_HELP_PAGE } from "./first_help_page.ts";

export const NO_DOTFILE = `No ${DOTFILE} configuration file found in current directory. Nothing to do.`;

const VALID_IN_ANY_MIX = ["sync", "--verbose", "--no-color", "--no-progress", "--dry-run"];

export function versionLine(): string {
  return `ghorgsync version v${VERSION} (deno${Deno.version.deno}, ${Deno.build.os}/${Deno.build.arch})`;
}

/** The whole output of the calls that need no parser. Loading one would double their time. */
export function quickAnswer(args: string[]): string | undefined {
  if (args.length === 1 && args[0] === "--version") return `${versionLine()}\n`;
  if (args.length === 1 && args[0] === "--help") return FIRST_HELP_PAGE;
  const isPlainSync = args.lastIndexOf("sync") === 0 && args.every((argument) => VALID_IN_ANY_MIX.includes(argument));
  return isPlainSync && !hasDotfile() ? `${NO_DOTFILE}\n` : undefined;
}

function hasDotfile(): boolean {
  try {
    return findDotfile() !== undefined;
  } catch {
    return true; // The command itself explains why it cannot look.
  }
}
