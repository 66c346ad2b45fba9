import type { Command } from "commander";
import type { Context } from "../ui/context.ts";
import type { ExitCode } from "../ui/errors.ts";
import type { OutputOptions } from "../ui/terminal.ts";

/** Runs a command's work. The work imports its own feature, so no other is loaded. */
export type Perform = (flags: OutputOptions, work: (context: Context) => Promise<ExitCode>) => Promise<void>;

export function examples(command: Command, ...lines: string[]): Command {
  return command.addHelpText("after", `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`);
}
