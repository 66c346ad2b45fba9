import { USER_AGENT } from "../ui/version.ts";
import { basicAuthorization } from "./environment.ts";
import { type Git, lines } from "./git.ts";
import { decodePackets, DELIMITER, encodePacket, FLUSH } from "./packet_lines.ts";
import { HEADS, TAGS } from "./refs.ts";

/** What a server has. */
export interface RemoteRefs {
  /** Commit ids by branch name. */
  branches: Map<string, string>;
  /** By tag name: the tag's own id, and the id of what it finally points at. */
  tags: Map<string, { id: string; peeled: string }>;
  /** Ids by full name, for the refs of any other kind that were asked for. */
  others?: Map<string, string>;
}

export const BRANCHES_AND_TAGS: readonly string[] = [HEADS, TAGS];

const MAX_WAIT_MS = 30_000;

function lsRefsRequest(prefixes: readonly string[]): string {
  const options = ["peel", ...prefixes.map((prefix) => `ref-prefix ${prefix}`)];
  return [encodePacket("command=ls-refs"), DELIMITER, ...options.map(encodePacket), FLUSH].join("");
}

/**
 * Asks for the refs with one request of git's protocol version 2, over a shared connection and without starting git.
 * Undefined on any doubt.
 */
export async function askForRefs(
  git: Git,
  cloneUrl: string,
  prefixes: readonly string[],
): Promise<RemoteRefs | undefined> {
  const { ui, signal } = git.context;
  const url = `${cloneUrl}/git-upload-pack`;
  const headers = new Headers({
    "accept": "application/x-git-upload-pack-result",
    "content-type": "application/x-git-upload-pack-request",
    "git-protocol": "version=2",
    "user-agent": USER_AGENT,
  });
  const credential = await git.options.credential();
  if (credential && credential.origin === URL.parse(url)?.origin) {
    headers.set("authorization", basicAuthorization(credential));
  }
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const timer = setTimeout(abort, Math.min(MAX_WAIT_MS, git.options.timeoutMs));
  signal.addEventListener("abort", abort);
  try {
    const response = await fetch(url, {
      method: "POST",
      headers,
      body: lsRefsRequest(prefixes),
      redirect: "error",
      signal: stop.signal,
    });
    const body = await response.bytes();
    ui.debug(`ls-refs: ${cloneUrl} -> ${response.status}`);
    const isGit = response.status === 200 && response.headers.get("content-type") === headers.get("accept");
    return isGit ? parseLsRefs(body) : undefined;
  } catch {
    ui.debug(`ls-refs: ${cloneUrl} -> no answer`);
    return undefined;
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", abort);
  }
}

export function parseLsRefs(body: Uint8Array): RemoteRefs | undefined {
  const packets = decodePackets(body);
  if (!packets) return undefined;
  const refs: RemoteRefs = { branches: new Map(), tags: new Map() };
  for (const packet of packets) {
    const [id = "", name, ...attributes] = packet.split(" ");
    if (!/^[\da-f]{40}$/.test(id) || !name) return undefined;
    add(
      refs,
      name,
      id,
      attributes.find((attribute) => /^peeled:[\da-f]{40}$/.test(attribute))?.slice("peeled:".length),
    );
  }
  return refs;
}

/** From `git ls-remote`. */
export function parseLsRemote(output: string): RemoteRefs {
  const refs: RemoteRefs = { branches: new Map(), tags: new Map() };
  const ids = new Map(lines(output).map((line) => line.split("\t").reverse() as [string, string]));
  for (const [name, id] of ids) if (!name.endsWith("^{}")) add(refs, name, id, ids.get(`${name}^{}`));
  return refs;
}

function add(refs: RemoteRefs, name: string, id: string, peeled = id): void {
  if (name.startsWith(HEADS)) refs.branches.set(name.slice(HEADS.length), id);
  else if (name.startsWith(TAGS)) refs.tags.set(name.slice(TAGS.length), { id, peeled });
  else (refs.others ??= new Map()).set(name, id);
}
