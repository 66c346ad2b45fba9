import type { PullDetail } from "../pull.ts";
import { dependencyBot } from "./bots.ts";
import { type Bump, bumpBetween, BUMPS, largestBump } from "./bump.ts";

export interface DependencyUpdate {
  name: string;
  from: string;
  to: string;
  /** Undefined if the versions do not tell. */
  bump?: Bump;
}

type Described = Pick<PullDetail, "author" | "title" | "body" | "commits">;

const MAX_LINE_LENGTH = 4000;
const VERSION = String.raw`((?:[~^=<>]{1,2} ?)?[^\s,]+(?:, ?[<>=!]{1,2} ?[^\s,]+)*)`;
const IN_TITLE = new RegExp(
  String.raw`\b(?:bump|update|upgrade) (\S+) (?:requirement )?from ${VERSION} to ${VERSION}`,
  "i",
);
const IN_SENTENCE = new RegExp(String.raw`^(?:Bumps|Updates) (\S+) from ${VERSION} to ${VERSION}`);
const PRE_COMMIT_HOOK = /^- (\S+): (\S+) → (\S+)/;

/** Every update that a pull request makes. Undefined unless all of them could be read. */
export function readUpdates(pull: Described): DependencyUpdate[] | undefined {
  const bot = dependencyBot(pull);
  const lines = ownLines(pull.body);
  const found = bot === "Renovate"
    ? fromRenovate(lines)
    : bot === "Dependabot"
    ? fromDependabot(pull, lines)
    : [...matches(IN_TITLE, [plain(pull.title)]), ...matches(PRE_COMMIT_HOOK, lines)];
  if (!found?.length) return undefined;
  const groups = Map.groupBy(found, ({ name, from, to }) => `${name.toLowerCase()} ${from} ${to}`);
  return [...groups.values()].map((same) => ({ ...same[0]!, bump: largestBump(same.map(({ bump }) => bump)) }));
}

/** The lines in which a bot lists its updates, readable or not. Undefined if there are none, or may be more. */
export function updateLines({ body }: Pick<Described, "body">): string | undefined {
  const listed = ownLines(body).filter((line) => /^(\||Bumps |Updates |Removes )/.test(line));
  return listed.length > 0 && !/(has been|was) truncated/.test(body) ? listed.join("\n") : undefined;
}

/** The body as plain lines, without the release notes, which tell of other projects' updates. */
function ownLines(body: string): string[] {
  let depth = 0;
  return body.split(/\r?\n/).flatMap((line) => {
    const wasInside = depth > 0;
    depth = Math.max(0, depth + line.split("<details").length - line.split("</details>").length);
    return wasInside || depth > 0 ? [] : [plain(line.slice(0, MAX_LINE_LENGTH))];
  });
}

function plain(markdown: string): string {
  return markdown.replace(/\[((?:[^[\]]|\[[^[\]]*\])*)\]\([^()]*\)/g, "$1").replace(/`|&#8203;|\u200b/g, "").trim();
}

function update(name: string, from: string, to: string): DependencyUpdate {
  const [before, after] = [from, to].map((version) => version.trim().replace(/\.$/, "")) as [string, string];
  return { name, from: before, to: after, bump: bumpBetween(before, after) };
}

function matches(pattern: RegExp, lines: string[]): DependencyUpdate[] {
  return lines.flatMap((line) => {
    const [, name, from, to] = pattern.exec(line) ?? [];
    return name && from && to ? [update(name, from, to)] : [];
  });
}

/** The rows of each table whose first heading is "Package" or "Update", by heading. */
function tableRows(lines: string[]): Array<Record<string, string | undefined>> {
  let headings: string[] | undefined;
  return lines.flatMap((line) => {
    const cells = line.startsWith("|") ? line.split(/(?<!\\)\|/).slice(1, -1).map((cell) => cell.trim()) : undefined;
    if (!cells || !headings) {
      headings = cells;
      return [];
    }
    const isOurs = headings[0] === "Package" || headings[0] === "Update";
    return isOurs && !/^:?-+:?$/.test(cells[0] ?? "")
      ? [Object.fromEntries(headings.map((heading, at) => [heading, cells[at]]))]
      : [];
  });
}

function fromRenovate(lines: string[]): DependencyUpdate[] | undefined {
  const rows = tableRows(lines);
  const afterTable = lines.slice(lines.findIndex((line) => line.startsWith("|"))).find((line) =>
    line && !line.startsWith("|")
  );
  const isCutShort = rows.some((row) => Object.values(row).includes(undefined)) ||
    afterTable?.includes("truncated to here");
  if (isCutShort) return undefined;
  const updates = rows.map(({ Package = "", Change = "", Update }) => {
    const [from, to, ...more] = Change.split(/ (?:->|→) /);
    if (!Package || !from || !to || more.length > 0) return undefined;
    const found = update(Package.split(" ")[0]!, from, to);
    // Its own word counts if it is the larger. Any other word, such as "digest" or "replacement", has no size.
    return Update === undefined
      ? found
      : { ...found, bump: largestBump([found.bump, BUMPS.find((bump) => bump === Update)]) };
  });
  return updates.every((found) => found !== undefined) ? updates : undefined;
}

/** The title, the body and the commit each tell of the update. A title can understate it, so all three count. */
function fromDependabot({ title, commits }: Described, lines: string[]): DependencyUpdate[] | undefined {
  const message = commits[0]?.message ?? "";
  const sentences = [...lines, ...ownLines(message)];
  const updates = [
    ...matches(IN_TITLE, [plain(title)]),
    ...matches(IN_SENTENCE, sentences),
    ...tableRows(sentences).map(({ Package = "", From = "", To = "" }) => update(Package, From, To)),
  ];
  const byName = Map.groupBy(updates, ({ name }) => name.toLowerCase());

  // A long body is cut short, and then tells of fewer updates than there are.
  const promised = Number(/ with (\d+) updates?\b/.exec(title)?.[1] ?? 0);
  const isUnread = (line: string): boolean =>
    /^Removes \S+$/.test(line) || (/^Updates \S+ (from|to) /.test(line) && !IN_SENTENCE.test(line));
  if (byName.size < promised || sentences.some(isUnread)) return undefined;

  for (const entry of message.split(/^- dependency-name: /m).slice(1)) {
    const named = byName.get(entry.split("\n")[0]!.trim().replace(/^"(.*)"$/, "$1").toLowerCase());
    if (!named) return undefined;
    const declared = BUMPS.find((bump) => entry.includes(`update-type: version-update:semver-${bump}`));
    if (declared) { for (const found of named) found.bump = largestBump([found.bump, declared]); }
  }
  return updates;
}

export function describeUpdates(updates: DependencyUpdate[]): string {
  const shown = updates.slice(0, 3).map(({ name, from, to }) => `${name} ${from} to ${to}`).join(", ");
  return updates.length > 3 ? `${shown} and ${updates.length - 3} more` : shown;
}
