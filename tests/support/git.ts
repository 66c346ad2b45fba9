const decoder = new TextDecoder();
const SYSTEM_VARIABLES = /^(PATH|PATHEXT|SYSTEMROOT|SYSTEMDRIVE|COMSPEC|TEMP|TMP|TMPDIR|LD_LIBRARY_PATH)$/i;

/** An environment with nothing of the developer's in it: no token, proxy or git config. */
export function cleanEnvironment(home: string): Record<string, string> {
  const system = Object.entries(Deno.env.toObject()).filter(([name]) => SYSTEM_VARIABLES.test(name));
  return {
    ...Object.fromEntries(system.map(([name, value]) => [name.toUpperCase(), value])),
    HOME: home,
    USERPROFILE: home,
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_AUTHOR_NAME: "Sandbox",
    GIT_AUTHOR_EMAIL: "sandbox@example.com",
    GIT_COMMITTER_NAME: "Sandbox",
    GIT_COMMITTER_EMAIL: "sandbox@example.com",
    GIT_TERMINAL_PROMPT: "0",
    GIT_EDITOR: "true",
    GIT_TEMPLATE_DIR: "",
  };
}

export function decoded({ code, stdout, stderr }: Deno.CommandOutput) {
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

/** Blocks the sandbox, which runs in this process: only for commands that stay off the network. */
export function tryGit(cwd: string, args: string[], env: Record<string, string>) {
  return decoded(new Deno.Command("git", { args, cwd, env, clearEnv: true, stdin: "null" }).outputSync());
}

export function checked(args: string[], { code, stdout, stderr }: ReturnType<typeof decoded>): string {
  if (code !== 0) throw new Error(`git ${args.join(" ")} exited with ${code}: ${stderr}`);
  return stdout.replace(/\n$/, "");
}

export function git(cwd: string, args: string[], env: Record<string, string>): string {
  return checked(args, tryGit(cwd, args, env));
}

export function feed(child: Deno.ChildProcess, input: string | Uint8Array) {
  const bytes = typeof input === "string" ? new TextEncoder().encode(input) : input;
  ReadableStream.from([bytes]).pipeTo(child.stdin).catch(() => {});
}

export async function withInput(command: Deno.Command, input: string | Uint8Array): Promise<Deno.CommandOutput> {
  const child = command.spawn();
  feed(child, input);
  return await child.output();
}

export const PIPED = { stdin: "piped", stdout: "piped", stderr: "piped", clearEnv: true } as const;
