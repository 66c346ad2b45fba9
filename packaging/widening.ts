import { dirname, isAbsolute, relative, sep } from "node:path";
import { grantable, PATH_COMMANDS, PATH_OPTIONS } from "../src/cli/path_options.ts";
import { clonesFolder, depsConfigFolder } from "../src/config/user_folders.ts";
import { isKeyPath } from "../src/github/app_key.ts";
import { resolveHost } from "../src/github/host.ts";
import type { Widening } from "./permissions.ts";

type Environment = Record<string, string | undefined>;

/** What one run needs beyond the standard set: the host and key file in its environment, the paths in its options. */
export function wideningFor(args: string[], env: Environment): Widening {
  const paths = { read: [] as string[], write: [] as string[] };
  const own = args.includes("--") ? args.slice(0, args.indexOf("--")) : args;
  own.forEach((argument, index) => {
    const [, option = "", attached] = /^(--?[^=]+)(?:=(.*))?$/s.exec(argument) ?? [];
    const [access, path] = [PATH_OPTIONS[option], attached ?? own[index + 1]];
    if (access && path && isOutside(path)) paths[access].push(grantable(option === "--from" ? around(path) : path));
    if (
      PATH_COMMANDS.includes(own[0]!) && !argument.startsWith("-") && !PATH_OPTIONS[own[index - 1]!] &&
      isOutside(argument)
    ) {
      paths.read.push(grantable(around(argument)));
    }
  });
  if (own[0] === "campaign" && own[1] === "deps") paths.write.push(grantable(depsConfigFolder(env)));
  if (own[0] === "campaign" && ["run", "deps"].includes(own[1]!)) paths.write.push(grantable(clonesFolder(env)));
  if (own[0] === "inherit") {
    for (const path of [env.COMMON_REPO_CONFIG, env.COMMON_REPO_CACHE]) {
      if (path && isOutside(path)) paths.write.push(grantable(path));
    }
  }
  const key = env.GITHUB_APP_PRIVATE_KEY?.trim();
  if (key && isKeyPath(key) && isOutside(key)) paths.read.push(grantable(key));
  return { hosts: hostsOf(env), ...paths };
}

function isOutside(path: string): boolean {
  const way = relative(".", path);
  return isAbsolute(way) || way.split(sep)[0] === "..";
}

export function hostsOf(env: Environment): string[] {
  try {
    const names = Object.values(resolveHost(env)).map((url) => new URL(url).hostname);
    return names.filter((name) => /^([\w-]+(\.[\w-]+)*|\[[\da-f:]+\])$/.test(name));
  } catch {
    return []; // The program explains what is wrong with it.
  }
}

/** The folder with all that a policy may refer to. */
function around(policy: string): string {
  return /\.(ya?ml|json)$/i.test(policy) ? dirname(policy).replace(/[\\/]\.github$/, "") : policy;
}
