import { compileRegex, type Matcher } from "../config/pattern.ts";
import { isOwnerName, isRepoName } from "../github/repo.ts";
import { ConfigError } from "../ui/errors.ts";

const MAX_ADDRESS_LENGTH = 1000;

/** A repo as a person named it. */
export interface RepoName {
  host?: string;
  owner?: string;
  name: string;
}

/** A plain name stands for exactly that repo; anything else is a regular expression. */
export type NamePattern = string | Matcher;

export function parseNamePattern(text: string): NamePattern {
  // No repo name holds these, so the pattern would match nothing and the mistake would go unseen.
  if (/[^\x21-\x7e]/.test(text) || /^[\w.-]+[/,][\w.,-]+$/.test(text)) {
    throw new ConfigError(
      `"${text}" can match no repo name`,
      "Give one name or pattern for each entry, without the owner, in plain quotes or none.",
    );
  }
  return /^[\w.-]+$/.test(text) ? text.toLowerCase() : compileRegex(text);
}

export function matchesAny(patterns: NamePattern[]): Matcher {
  const names = new Set(patterns.filter((pattern) => typeof pattern === "string"));
  const matchers = patterns.filter((pattern) => typeof pattern !== "string");
  return (name) => names.has(name.toLowerCase()) || matchers.some((matches) => matches(name));
}

/** Takes `name`, `owner/name`, `host/owner/name` or a clone URL. */
export function parseRepoName(text: string): RepoName | undefined {
  if (text.length > MAX_ADDRESS_LENGTH) return undefined;
  const [, overUrl, overScp, bare, path = ""] =
    /^(?:[a-z+]+:\/\/(?:[^/@]*@)?([^/]+)\/|[^/@]+@([^/:]+):|([^/]*[.:][^/]*)\/(?=[^/]+\/[^/]))?(.*?)(?:\.git)?\/?$/is
      .exec(text) ?? [];
  const [name = "", owner, ...rest] = path.split("/").reverse();
  const valid = isRepoName(name) && (owner === undefined || isOwnerName(owner)) && rest.length === 0;
  // An ssh port says nothing about which server it is.
  const host = (overUrl ?? overScp ?? bare)?.toLowerCase().replace(text.startsWith("ssh:") ? /:\d+$/ : /^www\./, "");
  return valid ? { ...host && { host }, owner, name } : undefined;
}

/** One repo on each line; `#` starts a comment. */
export function parseRepoList(text: string, file: string): Array<RepoName & { line: number }> {
  return text.split("\n").flatMap((line, index) => {
    const entry = line.replace(/#.*/s, "").replaceAll("\u200b", "").trim();
    if (entry === "") return [];
    const repo = parseRepoName(entry);
    if (repo) return [{ ...repo, line: index + 1 }];
    throw new ConfigError(
      `${file}:${index + 1}: "${entry}" is not a repo name`,
      "Write one name, owner/name or clone URL on each line.",
    );
  });
}
