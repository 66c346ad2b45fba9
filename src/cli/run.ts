import { CommanderError } from "commander";
import type { Context } from "../ui/context.ts";
import { ExitCode, explain, UserError } from "../ui/errors.ts";
import { type OutputOptions, Terminal } from "../ui/terminal.ts";
import { buildProgram } from "./program.ts";

const ECHO_MS = 500;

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

/** The first signal asks the work to stop cleanly; the second leaves at once. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  let firstAt = Infinity;
  const onSignal = (): void => {
    // One Ctrl-C arrives twice under a launcher: from the terminal, and passed on.
    if (performance.now() - firstAt > ECHO_MS) Deno.exit(ExitCode.interrupted);
    firstAt = Math.min(firstAt, performance.now());
    controller.abort();
  };
  const signals: Deno.Signal[] = Deno.build.os === "windows" ? ["SIGINT", "SIGBREAK"] : ["SIGINT", "SIGTERM"];
  for (const signal of signals) Deno.addSignalListener(signal, onSignal);
  return controller.signal;
}
