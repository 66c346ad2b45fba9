// Which of an upstream's tags are newer versions of its ref.
import compare from "semver/functions/compare.js";
import satisfies from "semver/functions/satisfies.js";
import valid from "semver/functions/valid.js";

export interface Newer {
  /** The newest that promises no break. Before 1.0, a new minor version may break. */
  compatible?: string;
  latest?: string;
}

interface Version {
  tag: string;
  /** Tags are compared only with their like: the same prefix, and as many numbers. */
  series: string;
  semver: string;
}

export function versionOf(tag: string): Version | undefined {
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
