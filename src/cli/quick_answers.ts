// Runs under Node too, in the npm package's launcher.
import { DOTFILE } from "../config/dotfile_name.ts";
import { VERSION } from "../ui/version.ts";
import { FIRST_HELP_PAGE } from "./first_help_page.ts";

export const NO_DOTFILE = `No ${DOTFILE} configuration file found in current directory. Nothing to do.`;

const VALID_IN_ANY_MIX = ["sync", "--verbose", "--no-color", "--no-progress", "--dry-run"];

/** The Deno that runs the program. */
export interface Runtime {
  version: string;
  os: string;
  arch: string;
}

export function thisRuntime(): Runtime {
  return { version: Deno.version.deno, os: Deno.build.os, arch: Deno.build.arch };
}

export function versionLine({ version, os, arch }: Runtime): string {
  return `ghorgsync version v${VERSION} (deno${version}, ${os}/${arch})`;
}

/** The results of the calls that need no parser. Loading one would double their time. A launcher leaves the dotfile to the program. */
export function quickAnswer(args: string[], runtime: () => Runtime, findDotfile?: () => unknown): string | undefined {
  try {
    if (args.length === 1 && args[0] === "--version") return `${versionLine(runtime())}\n`;
    if (args.length === 1 && args[0] === "--help") return FIRST_HELP_PAGE;
    const isPlainSync = args.lastIndexOf("sync") === 0 && args.every((argument) => VALID_IN_ANY_MIX.includes(argument));
    return isPlainSync && findDotfile && !findDotfile() ? `${NO_DOTFILE}\n` : undefined;
  } catch {
    return undefined; // The long way round explains what is wrong.
  }
}
