import { cannotBeUndone, type Change, type Difference, isCreation, noDifference } from "./model/change.ts";
import type { Fields, Json } from "./model/json.ts";
import { type Current, type Desired, emptyCurrent, type Target, templateOf } from "./model/state.ts";
import type { Collection } from "./resources/collection/collection.ts";
import { COLLECTIONS, resourceOf, RESOURCES } from "./resources/list.ts";
import type { Comparison, DiffOptions } from "./resources/resource.ts";
import { shown } from "./show/values.ts";

/** What it takes to get from what GitHub has to what the policy wants. What was not read is never a change. */
export function diff({ desired, repo, isOrganization }: Target, current: Current, options: DiffOptions): Difference {
  if (!repo && !isOrganization) return diffNewRepo(desired, options);
  if (repo && !current.isRead) {
    return { ...noDifference(), gaps: [...current.gaps], notes: [...desired.notes ?? []], isSkipped: true };
  }
  if (current.settings.archived && desired.settings.archived !== false) {
    return { ...noDifference(), notes: ["archived, and left alone"], isSkipped: true };
  }
  const isFork = repo?.fork ?? false;
  if (!current.isEmpty || !desired.creation.source) return compare({ ...options, desired, current, isFork });

  // An empty repo is filled from its source. Its settings and rules are compared like any other repo's.
  const { default_branch: branch, ...settings } = { ...desired.creation.settings, ...desired.settings };
  const found = compare({ ...options, desired: { ...desired, settings }, current, isFork });
  const creation = creationOf(desired, settings.visibility ?? current.settings.visibility);
  found.changes.unshift(creation, ...firstValues({ default_branch: branch }));
  return found;
}

function compare(given: Omit<Comparison, "found">): Difference {
  const found = { ...noDifference(), gaps: [...given.current.gaps], notes: [...given.desired.notes ?? []] };
  for (const resource of RESOURCES) resource.diff({ ...given, found });
  found.changes.forEach(addRisks);
  return found;
}

/** Adds those that the change itself shows. A plan that version 0.1 saved has none. */
export function addRisks(change: Change): void {
  const own = isCreation(change)
    ? [
      cannotBeUndone(
        change.key === "migrate" ? "the repo stays, with what is pushed to it" : "no repo is ever deleted",
      ),
    ]
    : resourceOf(change)?.risks(change) ?? [];
  const risks = [...own, ...change.risks ?? []];
  change.risks = risks.length > 0 ? risks : undefined;
}

/** GitHub's own defaults are not known beforehand, so this lists all that is declared. */
function diffNewRepo(desired: Desired, options: DiffOptions): Difference {
  const { upstream, visibility: usual = "private" } = desired.creation;
  const { visibility = upstream ? undefined : usual, ...settings } = desired.settings;
  const items = Object.fromEntries(Object.keys(desired.items).map((kind) => [kind, new Map()]));
  const current = { ...emptyCurrent(), items };
  const found = compare({ ...options, desired: { ...desired, settings: {}, notes: [] }, current, isFork: false });
  found.changes.unshift(creationOf(desired, visibility), ...firstValues({ ...desired.creation.settings, ...settings }));
  found.notes.push(...notesOnNewRepo(desired, options));
  return found;
}

function creationOf(desired: Desired, visibility: Json | undefined): Change {
  const { upstream, source, template } = desired.creation;
  const origin = upstream ?? source ?? template;
  const creation: Change = {
    kind: "repository",
    key: upstream ? "fork" : source ? "migrate" : template ? "generate" : "create",
    action: "add",
    after: { visibility, origin },
    details: [[origin && `from ${origin}`, visibility].filter(Boolean).join(", ")],
    weakens: [],
  };
  addRisks(creation);
  return creation;
}

/** Settings whose present value cannot be known yet. */
export function firstValues(settings: Fields): Change[] {
  return Object.entries(settings).flatMap(([key, after]): Change[] =>
    after === undefined ? [] : [{ kind: "settings", key, action: "add", after, details: [shown(after)], weakens: [] }]
  );
}

/** The collections in which a new repo loses what it comes with. The plan cannot list those items, so it says so. */
export function clearedInNewRepo({ authoritative }: Desired): Collection[] {
  return COLLECTIONS.filter(({ key, comesWithRepo }) => comesWithRepo && authoritative.includes(key));
}

export function notesOnNewRepo(desired: Desired, { noDelete }: { noDelete?: boolean }): string[] {
  const { creation, creation: { upstream }, settings: { visibility = "public" } } = desired;
  const template = templateOf(creation);
  const idle = template ? ["license_template", "gitignore_template"] as const : ["include_all_branches"] as const;
  return [
    ...(noDelete ? [] : clearedInNewRepo(desired)).map(({ key, comesWithRepo }) =>
      `${comesWithRepo} will be removed unless declared, since ${key} are authoritative`
    ),
    ...upstream && visibility !== "public" ? [`if ${upstream} is public, GitHub keeps its fork public too`] : [],
    ...idle.filter((key) => creation[key]).map((key) =>
      `${key} has no effect ${template ? "with" : "without"} a template`
    ),
  ];
}
