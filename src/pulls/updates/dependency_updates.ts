import type { PullDetail } from "../pull.ts";
import { dependencyBot } from "./bots.ts";
import { largestBump } from "./bump.ts";
import { readDependabot } from "./dependabot.ts";
import { isCutShort, ownLines, plain } from "./markdown.ts";
import { type DependencyUpdate, endOfVersion, readPhrase, update } from "./phrases.ts";
import { readRenovate } from "./renovate.ts";

export type { DependencyUpdate };

type Described = Pick<PullDetail, "author" | "title" | "body" | "commits">;

const PRE_COMMIT_HOOK = /^- (\S+): (\S+) → (\S+)/;

/**
 * Every update that Dependabot or Renovate makes, or undefined unless all of them could be read.
 * Other authors follow no template, so their text may tell of more: see mentions.ts.
 */
export function readUpdates(pull: Described): DependencyUpdate[] | undefined {
  const bot = dependencyBot(pull);
  const found = bot === "Renovate" ? readRenovate(pull) : bot === "Dependabot" ? readDependabot(pull) : readOther(pull);
  if (!found?.length) return undefined;
  const groups = Map.groupBy(found, ({ name, from, to }) => `${name.toLowerCase()} ${from} ${to}`);
  return [...groups.values()].map((same) => ({ ...same[0]!, bump: largestBump(same.map(({ bump }) => bump)) }));
}

function readOther({ title, body }: Described): DependencyUpdate[] {
  const hooks = ownLines(body).flatMap((line) => {
    const [, name, from, to] = PRE_COMMIT_HOOK.exec(line) ?? [];
    return name && from && to ? [update(name, from, to)] : [];
  });
  const { name, from, to } = readPhrase(plain(title)) ?? {};
  const words = from?.split(" ") ?? [];
  return name && from && to && endOfVersion(words, 0) === words.length ? [update(name, from, to), ...hooks] : hooks;
}

/** The lines in which a bot lists its updates, readable or not. Undefined if there are none, or may be more. */
export function updateLines({ body }: Pick<Described, "body">): string | undefined {
  const listed = ownLines(body).filter((line) =>
    /^(?:\||(?:Bumps|Update[sd]|Removes|Pinned) )| (?:→|->) |\d to \S?\d/.test(line)
  );
  return listed.length > 0 && !isCutShort(body) ? listed.join("\n") : undefined;
}

export function describeUpdates(updates: DependencyUpdate[]): string {
  const shown = updates.slice(0, 3).map(({ name, from, to }) => `${name} ${from} to ${to}`).join(", ");
  return updates.length > 3 ? `${shown} and ${updates.length - 3} more` : shown;
}
