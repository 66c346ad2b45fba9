// The one reader for a repo as a person names it, in a flag or in a file.
import { resolveSshAliasSync } from "../git/remote_url.ts";
import { currentHost, isOnHost } from "../github/host.ts";
import { fullName, isOwnerName, isRepoName } from "../github/repo.ts";
import type { Origin } from "../ui/context.ts";
import { ConfigError } from "../ui/errors.ts";
import { equalsIgnoringCase } from "../ui/text.ts";

const MAX_LENGTH = 2000;

export interface RepoReference {
  /** Lower case, and as the web pages have it: without `www.` or `api.`. Over HTTP it includes the port. */
  host?: string;
  /** `host` may then be an alias in the user's ssh config. */
  isSsh?: boolean;
  owner?: string;
  name: string;
  /** What a URL has after the repo, such as `pull/3/files`. */
  page?: string;
}

const SCHEME = /^(?:git\+)?(https?|ssh|git)(?:\+git)?:\/\//i;
/** git's `host:path`. Digits that an owner and a name follow are a port instead. */
const SCP = /^(?:[^/@]+@)?([\w.-]{2,}):(?!\/\/|\d+\/[^/]+\/[^/])\/?(.*)$/;
const STARTS_WITH_HOST = /^(?:(?:www\.)?github\.com\/|(?:localhost|[^/.:]+[.:][^/]*)\/[^/]+\/[^/])/i;
const OTHER_NAMES_OF_GITHUB = ["raw.githubusercontent.com", "codeload.github.com", "github.dev"];
/** GitHub's own pages, whose URLs have the shape of a repo's. */
const NOT_OWNERS = /^(orgs|organizations|users|enterprises|settings|topics|marketplace|sponsors|apps)$/i;
/** Without a host, only these tell `owner/name/page` from `host/owner/name`. */
const PAGES = /^(tree|blob|pulls?|issues|commits?)(\/|$)/i;

/** Takes `name`, `owner/name`, or any URL that git, a browser or the API has for a repo or for a page of it. */
export function parseReference(written: string): RepoReference | undefined {
  const text = written.replaceAll("\u200b", "").trim();
  // What follows a repo in a URL is dropped, so a second repo must not be able to hide there.
  if (text.length > MAX_LENGTH || /[\s\\|]|[,;][^,;]*\/|[,;][\w.-]*$/.test(text)) return undefined;
  const { path, ...place } = splitHost(text) ?? {};
  if (path === undefined) return undefined;
  const steps = path.replace(/\/$/, "").split("/");
  const [owner, last = "", ...rest] = steps.length === 1 && !("host" in place) ? [undefined, ...steps] : steps;
  const [name, page] = [last.replace(/\.git$/i, ""), rest.join("/")];
  if (!isRepoName(name) || (owner !== undefined && !isOwnerName(owner))) return undefined;
  if ("isSsh" in place ? page : "host" in place ? NOT_OWNERS.test(owner!) : page && !PAGES.test(page)) return undefined;
  return { ...place, owner, name, ...page && { page } };
}

function splitHost(text: string): Pick<RepoReference, "host" | "isSsh"> & { path: string } | undefined {
  const scheme = SCHEME.exec(text)?.[1]?.toLowerCase();
  const scp = scheme ? null : SCP.exec(text);
  if (scp) return { host: scp[1]!.toLowerCase(), isSsh: true, path: scp[2]! };
  if (!scheme && !STARTS_WITH_HOST.test(text)) return { path: text };
  const url = URL.parse(`${scheme ?? "https"}://${text.replace(SCHEME, "")}`);
  if (!url?.hostname) return undefined;
  const path = url.pathname.replace(/^\/+/, "");
  // The port of ssh or of git's own protocol says nothing about which server it is.
  if (scheme === "ssh") return { host: url.hostname.toLowerCase(), isSsh: true, path };
  if (scheme === "git") return { host: url.hostname.toLowerCase(), path };
  if (OTHER_NAMES_OF_GITHUB.includes(url.host)) return { host: "github.com", path };
  if (url.host.startsWith("api.") && /^repos\//i.test(path)) return { host: url.host.slice(4), path: path.slice(6) };
  return { host: url.host.replace(/^www\./, ""), path: path.replace(/^api\/v3\/repos\//i, "") };
}

/** The same for a place where nothing else may be written. */
export function requireReference(text: string, hint = "Write a name, owner/name or the repo's URL."): RepoReference {
  const reference = parseReference(text);
  if (reference) return reference;
  throw new ConfigError(`"${text}" is not a repo name`, hint);
}

const aliasesOf = new WeakMap<Origin, Map<string, string>>();

/** Whether a reference is to the GitHub that the environment names. One without a host is. */
export function isOnOurHost({ host, isSsh }: Pick<RepoReference, "host" | "isSsh">, origin: Origin): boolean {
  if (host === undefined) return true;
  const ours = currentHost(origin.env);
  const isOurs = (name: string): boolean =>
    [name, `www.${name}`, name.replace(/^ssh\./, "")].some((one) => isOnHost(ours, one));
  if (isOurs(host) || !isSsh) return isOurs(host);
  const real = aliasesOf.getOrInsert(origin, new Map()).getOrInsertComputed(
    host,
    () => resolveSshAliasSync(host, origin),
  );
  if (real !== host) return isOurs(real);
  // An alias can live in a config that only git's ssh command reads. Then its name must tell: `github.com-work`.
  const { hostname } = new URL(ours.webUrl);
  return [hostname, "github"].some((stem) => host.startsWith(stem) && /^([-_][^.]*)?$/.test(host.slice(stem.length)));
}

export function requireOurHost(reference: RepoReference, origin: Origin): void {
  if (isOnOurHost(reference, origin)) return;
  const { name, host, isSsh } = reference;
  throw new ConfigError(
    `${name} is on ${host}, not on ${new URL(currentHost(origin.env).webUrl).host}`,
    `One run works on one GitHub. For that one, set GH_HOST=${host}.` +
      (isSsh ? " If it is an ssh alias, give it a HostName in ~/.ssh/config, or write owner/name." : ""),
  );
}

/** The name of a repo that must be this owner's, on our host. Without `origin` the host is not checked. */
export function ownName(reference: RepoReference, owner: string, origin: Origin | undefined): string {
  if (origin) requireOurHost(reference, origin);
  const { owner: written = owner, name } = reference;
  if (equalsIgnoringCase(written, owner)) return name;
  throw new ConfigError(
    `${fullName({ owner: written, name })} does not belong to ${owner}`,
    "One run works on one owner. Correct the name, or choose the owner with --org or --user.",
  );
}

/** Puts a place in front of a config error from `work`. */
export function located<T>(where: () => string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof ConfigError ? new ConfigError(`${where()}: ${error.message}`, error.hint) : error;
  }
}
