import { CommanderError } from "commander";
import type { Context } from "../ui/context.ts";
import { ExitCode, explain, UserError } from "../ui/errors.ts";
import { type OutputOptions, Terminal } from "../ui/terminal.ts";
import { interruption } from "./interruption.ts";
import { buildProgram } from "./program.ts";

/** Runs one command line and gives its exit code. */
export async function run(args: string[]): Promise<ExitCode> {
  let exitCode: ExitCode = ExitCode.done;
  const program = buildProgram(async (flags, work) => void (exitCode = await perform(flags, work)));
  try {
    await program.parseAsync(args, { from: "user" });
    return exitCode;
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? ExitCode.done : ExitCode.usage;
  }
}

async function perform(flags: OutputOptions, work: (context: Context) => Promise<ExitCode>): Promise<ExitCode> {
  const context = { ui: new Terminal(flags), signal: interruption() };
  try {
    return await work(context);
  } catch (error) {
    const failure = context.signal.aborted
      ? { message: "interrupted", hint: "Run it again to finish." }
      : explain(error);
    context.ui.error(error instanceof UserError ? error.label : "error:", failure);
    context.ui.printJson({ error: failure });
    if (context.signal.aborted) return ExitCode.interrupted;
    return error instanceof UserError ? error.exitCode : ExitCode.failed;
  }
}
