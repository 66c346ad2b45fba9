// Where an upstream is, and whether its config may point there.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { currentHost, isOnHost } from "../github/host.ts";
import type { Env } from "../ui/context.ts";
import { ConfigError } from "../ui/errors.ts";

const REMOTE = /^(?:(?:https?|ssh|git):\/\/|(?:[\w.-]+@)?\w[\w.-]+:(?!:|\/\/))[^\s\p{Cc}]+$/u;
const VARIABLE_LOGIN = /(?<=^https?:\/\/)[^/]*\$\{[^/]*\}@/;

export function isLocal(url: string): boolean {
  return /^(\.\.?([\\/]|$)|\/|[a-z]:[\\/]|file:\/\/)/i.test(url);
}

/** Only git's own transports: `ext::` and the like would start a program. No variable is ever filled in. */
export function checkedUrl(written: string, env: Env): string {
  const url = written.replace(VARIABLE_LOGIN, "");
  if (url !== written && !isOnHost(currentHost(env), URL.parse(url)?.host ?? "")) {
    throw new ConfigError("a variable in a URL is not filled in", "Give git the login through a credential helper.");
  }
  if (isLocal(url) || REMOTE.test(url)) return url;
  throw new ConfigError(
    `"${written}" is neither a git URL nor a path`,
    "Write https://host/owner/repo, or a path that starts with ./ or ../.",
  );
}

export function localPath(url: string, folder: string): string {
  return url.startsWith("file:") ? fileURLToPath(url) : resolve(folder, url);
}

/** `owner/repo` stands for that repo on GitHub. */
export function expanded(uri: string, env: Env): string {
  return checkedUrl(/^\w[\w-]*\/[\w.-]+$/.test(uri) ? `${currentHost(env).webUrl}/${uri}` : uri, env);
}

/** As in `github.com/owner/repo/path`. */
export function shortName(url: string, path = ""): string {
  const bare = isLocal(url) ? url : url.replace(/^[\w.-]+@([^:/]+):/, "$1/").replace(/^\w+:\/\/([^/@]*@)?/, "");
  return [bare.replace(/(\.git)?\/?$/, ""), path].filter(Boolean).join("/");
}
