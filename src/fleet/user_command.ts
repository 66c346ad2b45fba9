import { resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { withoutRepositoryVariables } from "../git/environment.ts";
import { fullName, type RepoAddress } from "../github/repo.ts";
import { UserError } from "../ui/errors.ts";
import { settledLines } from "../ui/text.ts";

export interface CommandResult {
  exitCode: number;
  stdout: string;
  stderr: string;
}

/** Runs the user's command in a clone, as given: no shell reads it, and it has no input to wait for. */
export async function runUserCommand(
  argv: string[],
  repo: RepoAddress,
  dir: string,
  signal: AbortSignal,
  variables: Record<string, string> = {},
): Promise<CommandResult> {
  const [program = "", ...args] = argv;
  const cwd = resolve(dir);
  const env = {
    ...withoutRepositoryVariables(Deno.env.toObject()),
    PWD: cwd,
    REPOSITORY: fullName(repo),
    ...variables,
  };
  try {
    const command = new Deno.Command(program, { args, cwd, env, clearEnv: true, stdin: "null", signal });
    const { code, stdout, stderr } = await command.output();
    const decoder = new TextDecoder();
    return { exitCode: code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    const shell = Deno.build.os === "windows" ? 'cmd /c "COMMAND"' : "sh -c 'COMMAND'";
    const hint = /\s/.test(program)
      ? `No shell reads the command. For one, write: -- ${shell}`
      : "Check its name, and your PATH.";
    throw new UserError(`no such program: ${program}`, hint);
  }
}

export function inShell(line: string): string[] {
  return Deno.build.os === "windows" ? ["cmd", "/c", line] : ["sh", "-c", line];
}

export function outputLines({ stdout = "", stderr = "" }: Partial<CommandResult>): string[] {
  return [stdout, stderr].flatMap((text) => settledLines(stripVTControlCharacters(text)));
}
