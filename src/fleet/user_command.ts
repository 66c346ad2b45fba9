import { resolve } from "node:path";
import { withoutRepositoryVariables } from "../git/environment.ts";
import { fullName, type Repo } from "../github/repo.ts";
import { UserError } from "../ui/errors.ts";

export interface CommandResult {
  exitCode: number;
  stdout: string;
  stderr: string;
}

/** Runs the user's command in a clone, as given: no shell reads it, and it has no input to wait for. */
export async function runUserCommand(
  argv: string[],
  repo: Repo,
  dir: string,
  signal: AbortSignal,
): Promise<CommandResult> {
  const [program = "", ...args] = argv;
  const cwd = resolve(dir);
  const env = { ...withoutRepositoryVariables(Deno.env.toObject()), PWD: cwd, REPOSITORY: fullName(repo) };
  try {
    const command = new Deno.Command(program, { args, cwd, env, clearEnv: true, stdin: "null", signal });
    const { code, stdout, stderr } = await command.output();
    const decoder = new TextDecoder();
    return { exitCode: code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    const shell = Deno.build.os === "windows" ? 'cmd /c "COMMAND"' : "sh -c 'COMMAND'";
    const hint = /\s/.test(program) ? `No shell reads the command. For one, write: -- ${shell}` : undefined;
    throw new UserError(`no such program: ${program}`, hint);
  }
}
