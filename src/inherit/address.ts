// Where an upstream is, and whether its config may point there.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseReference } from "../fleet/reference.ts";
import { parseRemoteUrl } from "../git/remote_url.ts";
import { currentHost, isOnHost } from "../github/host.ts";
import type { Env } from "../ui/context.ts";
import { ConfigError, type Warn } from "../ui/errors.ts";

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

/** The URL to clone for what a person typed. `owner/repo`, or the URL of a page on GitHub, stands for that repo. */
export function expanded(uri: string, env: Env, warn?: Warn): string {
  const { host, isSsh, owner, name, page } = (isLocal(uri) ? undefined : parseReference(uri)) ?? {};
  const isCloneUrl = REMOTE.test(uri) && parseRemoteUrl(uri)?.host === host && !/[?#]/.test(uri);
  if (!owner || isSsh || (host && isCloneUrl)) return checkedUrl(uri, env);
  const ours = currentHost(env);
  const site = !host || isOnHost(ours, host) ? ours.webUrl : host === "github.com" ? "https://github.com" : undefined;
  // Elsewhere a repo can be deeper than owner/name, so its path stays whole.
  if (!site) return checkedUrl((uri.includes("://") ? uri : `https://${uri}`).replace(/(\/-\/|[?#]).*/s, ""), env);
  if (/^(tree|blob|commit|releases\/tag)\//.test(page ?? "")) {
    warn?.(`"${page}" in the URL is not used. To follow a ref or a folder, set ref or path in the config.`);
  }
  return `${site}/${owner}/${name}`;
}

/** As in `github.com/owner/repo/path`. */
export function shortName(url: string, path = ""): string {
  const bare = isLocal(url) ? url : url.replace(/^[\w.-]+@([^:/]+):/, "$1/").replace(/^\w+:\/\/([^/@]*@)?/, "");
  return [bare.replace(/(\.git)?\/?$/, ""), path].filter(Boolean).join("/");
}
