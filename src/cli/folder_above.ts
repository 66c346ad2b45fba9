import { resolve } from "node:path";
import type { FleetFlags } from "../fleet/fleet.ts";
import { isStdin } from "../fleet/lists/stdin.ts";
import { isKeyPath } from "../github/app_key.ts";
import { currentHost } from "../github/host.ts";
import type { Context, Env } from "../ui/context.ts";
import { ExitCode } from "../ui/errors.ts";
import { findDotfileAbove } from "./dotfile_above.ts";
import { LAUNCHER_VARIABLE } from "./launcher_variable.ts";
import { grantable } from "./path_options.ts";

/**
 * Where nothing names an owner, runs this command in the folder of the dotfile above. Undefined if there is none.
 * Deno ties a program's permissions to the folder that it starts in, so the program is started again there.
 */
export async function runInFolderAbove(
  flags: FleetFlags,
  { cwd, env, ui, signal }: Context,
): Promise<ExitCode | undefined> {
  const namesOwner = (flags.org ?? flags.user) !== undefined || env.get("GITHUB_ORG")?.trim();
  const above = namesOwner ? undefined : findDotfileAbove(cwd);
  if (!above) return undefined;
  ui.note(`Using ${above.path}`);

  const key = env.get("GITHUB_APP_PRIVATE_KEY")?.trim();
  const keyFile = key && isKeyPath(key) ? resolve(cwd, key) : undefined;
  // The new process inherits stdin, which nothing has read yet.
  const listFile = flags.repos && !isStdin(flags.repos) ? resolve(cwd, flags.repos) : undefined;
  const child = new Deno.Command(Deno.execPath(), {
    args: [...Deno.build.standalone ? [] : denoArguments(env, [keyFile, listFile]), ...withList(Deno.args, listFile)],
    cwd: above.folder,
    env: { [LAUNCHER_VARIABLE]: String(Deno.pid), ...keyFile && { GITHUB_APP_PRIVATE_KEY: keyFile } },
    signal,
  }).spawn();
  const { code, signal: endedBy } = await child.status;
  return endedBy ? ExitCode.interrupted : code as ExitCode;
}

/** These commands write nothing. They get the new working folder, and no host or file that this process lacks. */
function denoArguments(env: Env, files: Array<string | undefined>): string[] {
  const isGranted = (descriptor: Deno.PermissionDescriptor) =>
    Deno.permissions.querySync(descriptor).state === "granted";
  const hosts = Object.values(currentHost(env)).map((url) => new URL(url).hostname).filter((host) =>
    isGranted({ name: "net", host })
  );
  const readable = files.flatMap((path) => path && isGranted({ name: "read", path }) ? [grantable(path)] : []);
  return [
    ...["run", "--quiet", "--no-prompt", "--allow-env", "--allow-run"],
    ...hosts.length > 0 ? [`--allow-net=${[...new Set(hosts)].join(",")}`] : [],
    `--allow-read=${[".", ...readable].join(",")}`,
    // A checkout needs its deno.json. No other form may pick up the one of the user's folder.
    ...(/^file:.*\.ts$/.test(Deno.mainModule) ? ["--frozen"] : ["--no-config", "--no-lock"]),
    Deno.mainModule,
  ];
}

/** The path after `--repos` was meant from the folder that the user is in. */
function withList(args: string[], file: string | undefined): string[] {
  const own = args.includes("--") ? args.slice(0, args.indexOf("--")) : args;
  const at = own.findLastIndex((argument) => /^--repos(=|$)/.test(argument));
  return file && at >= 0 ? args.toSpliced(at, args[at] === "--repos" ? 2 : 1, "--repos", file) : args;
}
