import type { Command } from "commander";
import type { Context } from "../ui/context.ts";
import type { ExitCode } from "../ui/errors.ts";
import type { OutputOptions } from "../ui/terminal.ts";

/** Runs a command's work. The work imports its own feature, so no other is loaded. */
export type Perform = (flags: OutputOptions, work: (context: Context) => Promise<ExitCode>) => Promise<void>;

export function examples(command: Command, ...lines: string[]): Command {
  return command.addHelpText("after", `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`);
}

/** A command and all below it, parents first. */
export function allCommands(command: Command): Command[] {
  return [command, ...command.commands.flatMap(allCommands)];
}

/** The words that call a command, from `ghorgsync` on. */
export function commandPath(command: Command): string[] {
  return [...command.parent ? commandPath(command.parent) : [], command.name()];
}

/** A command's help as `--help` prints it. */
export function helpPage(command: Command): string {
  let page = "";
  const output = command.configureOutput();
  command.configureOutput({ writeOut: (text) => page += text }).outputHelp();
  command.configureOutput(output);
  return page;
}
