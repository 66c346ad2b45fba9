// Which of an upstream's tags are newer versions of its ref.
import { dirname } from "node:path";
import pMap from "p-map";
import compare from "semver/functions/compare.js";
import satisfies from "semver/functions/satisfies.js";
import valid from "semver/functions/valid.js";
import type { Context } from "../ui/context.ts";
import { explain } from "../ui/errors.ts";
import { isLocal, localPath, shortName } from "./address.ts";
import type { RepoOperation } from "./model.ts";
import { gitToward } from "./site.ts";

const ASKED_AT_ONCE = 8;

export interface Newer {
  /** The newest that promises no break. Before 1.0, a new minor version may break. */
  compatible?: string;
  latest?: string;
}

export interface Standing extends Newer {
  repo: RepoOperation;
  name: string;
  error?: string;
}

interface Version {
  tag: string;
  /** Tags are compared only with their like: the same prefix, and as many numbers. */
  series: string;
  semver: string;
}

function versionOf(tag: string): Version | undefined {
  const [, prefix, numbers, rest = ""] = /^(|.*?[-_/@])v?(\d+(?:\.\d+){0,2})([-+].*)?$/.exec(tag) ?? [];
  const parts = numbers?.split(".") ?? [];
  const semver = numbers && valid([...parts, "0", "0"].slice(0, 3).join(".") + rest);
  return semver ? { tag, semver, series: `${prefix} ${parts.length}` } : undefined;
}

function releasesIn(tags: string[], series: string): Version[] {
  return tags.flatMap((tag) => versionOf(tag) ?? []).filter((one) => one.series === series && !one.semver.includes("-"))
    .sort((a, b) => compare(b.semver, a.semver));
}

export function newerThan(ref: string, tags: string[]): Newer {
  const current = /^[\da-f]{7,}$/.test(ref) ? undefined : versionOf(ref);
  const newer = current
    ? releasesIn(tags, current.series).filter(({ semver }) => compare(semver, current.semver) > 0)
    : [];
  return {
    compatible: newer.find(({ semver }) => satisfies(semver, `^${current!.semver}`))?.tag,
    latest: newer[0]?.tag,
  };
}

export function latestRelease(tags: string[]): string | undefined {
  return releasesIn(tags, " 3")[0]?.tag;
}

export async function listRefs(
  url: string,
  folder: string,
  context: Context,
): Promise<{ tags: string[]; defaultBranch?: string }> {
  const address = isLocal(url) ? localPath(url, folder) : url;
  const { stdout } = await gitToward(url, context).transfer(
    ".",
    () => ["ls-remote", "--symref", "--", address, "HEAD", "refs/tags/*"],
  );
  return {
    tags: stdout.match(/(?<=\trefs\/tags\/)[^^\n]+$/gm) ?? [],
    defaultBranch: /^ref: refs\/heads\/(\S+)\tHEAD/m.exec(stdout)?.[1],
  };
}

/** One upstream that cannot be asked stops no other. A branch or a commit has no newer version. */
export function readStandings(repos: RepoOperation[], file: string, context: Context): Promise<Standing[]> {
  return pMap(repos, async (repo): Promise<Standing> => {
    const { url, path, ref = "" } = repo;
    const name = shortName(url, path);
    try {
      return { repo, name, ...versionOf(ref) && newerThan(ref, (await listRefs(url, dirname(file), context)).tags) };
    } catch (error) {
      context.signal.throwIfAborted();
      return { repo, name, error: explain(error).message };
    }
  }, { concurrency: ASKED_AT_ONCE });
}
