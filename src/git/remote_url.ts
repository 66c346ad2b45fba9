import { type Origin, startingIn } from "../ui/context.ts";

export interface RemoteAddress {
  transport: "http" | "ssh" | "git";
  /** Lower case. Over HTTP it includes the port, which tells servers apart; an ssh port says nothing about that. */
  host: string;
  owner: string;
  name: string;
}

const OWNER_AND_NAME = /^\/*([^/]+)\/([^/]+?)(?:\.git)?\/*$/i;
const SSH_TIMEOUT_MS = 5000;

/** Reads a URL of the form host/owner/name, in any of git's spellings. */
export function parseRemoteUrl(text: string): RemoteAddress | undefined {
  const scp = /^(?:[^/@]+@)?([^/:\\]{2,}):(?!\/\/)(.+)$/.exec(text);
  const url = URL.parse(scp ? `ssh://${scp[1]}/${scp[2]}` : text);
  const [, owner, name] = OWNER_AND_NAME.exec(url?.pathname ?? "") ?? [];
  if (!url?.hostname || !owner || !name) return undefined;
  if (/^https?:$/.test(url.protocol)) return { transport: "http", host: url.host, owner, name };
  const transport = url.protocol.includes("ssh") ? "ssh" : url.protocol === "git:" ? "git" : undefined;
  return transport && { transport, host: url.hostname.toLowerCase(), owner, name };
}

/** Whether a remote is a folder on this machine, and so no second place for a commit. */
export function isLocalUrl(url: string): boolean {
  return url.startsWith("file://") || !/^[^/\\]{2,}:/.test(url);
}

/** The same URL, with its scheme, user and host alias, aimed at another repo. */
export function withRepoPath(url: string, owner: string, name: string): string {
  return url.replace(/[^/:]+\/[^/]+?(\.git)?\/*$/i, (_, suffix = "") => `${owner}/${name}${suffix}`);
}

/** Resolves a submodule's `../name` against the URL of its parent, as git does. */
export function resolveRelativeUrl(url: string, parentUrl: string): string {
  if (!/^\.\.?\//.test(url)) return url;
  let base = parentUrl.replace(/\/*$/, "/");
  let rest = url;
  for (let step; (step = /^\.\.?\//.exec(rest)?.[0]); rest = rest.slice(step.length)) {
    if (step === "../") base = base.replace(/[^/:]+\/$/, "");
  }
  return base + rest;
}

/** The host that the user's ssh config gives for a name. This reads the config and makes no connection. */
export async function resolveSshAlias(alias: string, origin: Origin): Promise<string> {
  try {
    return hostNameIn(await sshConfig(alias, origin, AbortSignal.timeout(SSH_TIMEOUT_MS)).output()) ?? alias;
  } catch {
    return alias;
  }
}

/** The same for the readers of flags and files, which cannot wait. */
export function resolveSshAliasSync(alias: string, origin: Origin): string {
  try {
    return hostNameIn(sshConfig(alias, origin).outputSync()) ?? alias;
  } catch {
    return alias;
  }
}

function sshConfig(alias: string, origin: Origin, signal?: AbortSignal): Deno.Command {
  return new Deno.Command("ssh", { ...startingIn(origin), args: ["-G", "--", alias], stdin: "null", signal });
}

function hostNameIn({ stdout }: Deno.CommandOutput): string | undefined {
  return /^hostname (\S+)/m.exec(new TextDecoder().decode(stdout))?.[1]?.toLowerCase();
}
