// The repo that named fields describe: an object of JSON, or a row below a header.
import { isOwnerName } from "../../github/repo.ts";
import { ConfigError } from "../../ui/errors.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import { parseReference, type RepoReference, requireReference } from "../reference.ts";

export interface ListedRepo extends RepoReference {
  line: number;
  /** It is the first line of a one-column list, and a word such as `name`. */
  mayBeHeader?: true;
}

type FieldKind = "repo" | "url" | "name" | "owner" | "host";

const FIELDS: Array<[FieldKind, RegExp]> = [
  ["repo", /^(namewithowner|fullname|nwo|owner(name|repo)|(github)?repo(s|sitory|sitories)?(name|fullname|slug)?)$/],
  ["url", /^((html|web|clone|ssh|git|github|repo|repository)?url|link)$/],
  ["name", /^name$/],
  ["owner", /^(owner(login)?|org|organi[sz]ation)$/],
  ["host", /^(git|github|gh|repo|repository)?(host|server|forge)(name|url)?$/],
];

/** `nameWithOwner`, `full_name` and `Repo name` are all known. */
export function kindOf(key: string): FieldKind | undefined {
  // `owner_name` is the owner's name, where `owner/name` is the repo's.
  const word = key.toLowerCase().replace(/^owner[ _.]?name$/, "owner").replace(/[ _./-]/g, "");
  return FIELDS.find(([, pattern]) => pattern.test(word))?.[0];
}

export function namesRepo(key: string): boolean {
  return ["repo", "url", "name"].includes(kindOf(key) ?? "");
}

export function isSameRepo(a: RepoReference, b: RepoReference): boolean {
  return equalsIgnoringCase(a.name, b.name) && (!a.owner || !b.owner || equalsIgnoringCase(a.owner, b.owner));
}

/** Every field that names the repo must name the same one. The fullest of them is given, so its host is checked. */
export function repoOfRecord(fields: Array<readonly [key: string, value: string]>): RepoReference {
  const values = (kind: FieldKind): string[] =>
    fields.filter(([key, value]) => value !== "" && kindOf(key) === kind).map(([, value]) => value);
  const repos = values("repo").map((text) => wholeReference(text));
  // Beside a field for the repo, `url` may be a home page and `name` that of a service.
  const urls = values("url").map((text) => repos.length > 0 ? parseReference(text) : wholeReference(text))
    .filter((url) => !!url?.owner) as RepoReference[];
  const names = repos.length > 0
    ? []
    : values("name").flatMap((text) => (urls.length > 0 ? parseReference(text) : wholeReference(text)) ?? []);
  const rank = ({ host, isSsh, owner }: RepoReference): number => host ? (isSsh ? 1 : 0) : owner ? 2 : 3;
  const [best, ...others] = [...urls, ...repos, ...names].sort((a, b) => rank(a) - rank(b));
  if (!best) {
    throw new ConfigError("this entry names no repo", "Give it a name, a nameWithOwner, a repo or a url.");
  }
  const other = others.find((one) => !isSameRepo(best, one) || (rank(one) === 0 && hostName(one) !== hostName(best)));
  if (other) {
    const [first, second] = [best, other].map(({ host, owner, name }) => [host, owner, name].filter(Boolean).join("/"));
    throw new ConfigError(`this entry names both ${first} and ${second}`, "Keep one repo in each entry.");
  }
  const repo = values("host").reduce(withHost, best);
  const [owner] = values("owner");
  if (repo.owner || owner === undefined) return repo;
  if (isOwnerName(owner)) return { ...repo, owner };
  throw new ConfigError(
    `the owner "${owner}" is not a GitHub account name`,
    "If that field is not the repo's owner on GitHub, rename it.",
  );
}

/** The host is read as part of a URL, so `www.` and `api.` mean what they do there. */
function withHost(repo: RepoReference, written: string): RepoReference {
  const place = parseReference(`https://${written.replace(/^\w+:\/\//, "").split("/")[0]}/repos/owner/name`);
  const hint = "If that field is not the host of the repo, rename it.";
  if (!place) throw new ConfigError(`"${written}" is not a host name`, hint);
  if (!repo.host || hostName(repo) === hostName(place)) return { host: place.host, ...repo };
  throw new ConfigError(`this entry names both ${repo.host} and ${place.host}`, hint);
}

/** Without the port, which a `git://` URL does not share with the web pages. */
function hostName({ host }: RepoReference): string | undefined {
  return host?.replace(/:\d+$/, "");
}

/** A terminal's table cuts a long name short, and the rest could be anything. */
export function wholeReference(text: string): RepoReference {
  if (!/(\.\.\.|…)$/.test(text)) return requireReference(text);
  throw new ConfigError(`"${text}" is cut short`, "Pipe the list in, in place of copying it from the terminal.");
}
