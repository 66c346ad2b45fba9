import { trackedIn } from "../files/manifest.ts";
import { namesInBrief } from "../ui/text.ts";
import { MAX_TOPICS } from "./layers.ts";
import {
  type Change,
  type Collection,
  COLLECTIONS,
  type Current,
  type Desired,
  type Difference,
  emptyCurrent,
  type Item,
  noDifference,
  type Target,
} from "./model.ts";
import { SETTINGS } from "./resources/settings/table.ts";
import { diffCollection, type DiffOptions } from "./diff/collections.ts";
import { diffSettings } from "./resources/settings/diff.ts";
import { shown } from "./show/values.ts";

/** What it takes to get from what GitHub has to what the policy wants. What was not read is never a change. */
export function diff({ desired, repo, isOrganization }: Target, current: Current, options: DiffOptions): Difference {
  if (!repo && !isOrganization) return diffNewRepo(desired, options);
  // A setting that was read only for another's sake is nobody's concern.
  const gaps = current.gaps.filter(({ what }) => !Object.hasOwn(SETTINGS, what) || what in desired.settings);
  const found: Difference = { ...noDifference(), gaps, notes: [...desired.notes ?? []] };
  if (repo && !current.isRead) return { ...found, isSkipped: true };
  if (current.settings.archived && desired.settings.archived !== false) {
    return { ...noDifference(), notes: ["archived, and left alone"], isSkipped: true };
  }
  // A migration that was cut short has left the repo empty.
  if (current.isEmpty && desired.creation.source) {
    return diffNewRepo(desired, options, String(current.settings.visibility));
  }

  diffSettings(desired, current, found);
  diffCollections(desired, current, repo?.fork ?? false, options, found);
  const topics = found.changes.filter(({ kind }) => kind === "topics");
  if (
    topics.reduce((count, { action }) => count + (action === "add" ? 1 : -1), current.items.topics?.size ?? 0) >
      MAX_TOPICS
  ) {
    found.errors.push(`with those that it has, it would have more than ${MAX_TOPICS} topics`);
    found.changes = found.changes.filter((change) => !topics.includes(change));
  }
  return found;
}

function diffCollections(
  desired: Desired,
  current: Current,
  isFork: boolean,
  options: DiffOptions,
  found: Difference,
): void {
  for (const kind of COLLECTIONS) {
    const live = kind === "branch_protection" ? afterRename(current.items[kind], found) : current.items[kind];
    if (!live) continue;
    const { tracked, isPruned } = claimsOfManifest(current.manifest, desired, kind);
    const owns = (key: string): boolean => desired.authoritative.includes(kind) || isPruned || tracked.includes(key);
    const kept = diffCollection({
      ...options,
      kind,
      declared: desired.items[kind] ?? new Map(),
      live,
      owns,
      isFork,
      hasPrivateForks: current.hasPrivateForks,
      found,
    });
    if (kept.length > 0 && desired.prunes?.includes(kind)) {
      found.notes.push(`deleteOrphaned keeps the ${kind} that .xfg.json does not list: ${namesInBrief(kept, false)}`);
    }
  }
}

/** GitHub renames a classic rule along with the branch of its name. */
function afterRename(rules: Map<string, Item> | undefined, { changes }: Difference): Map<string, Item> | undefined {
  const { renamedFrom: from, after: to } = changes.find(({ key }) => key === "default_branch") ?? {};
  return rules && new Map([...rules].map(([pattern, rule]) => [pattern === from ? String(to) : pattern, rule]));
}

/** What an `.xfg.json` manifest lets a config delete: what it lists, or from version 4 on all that is not declared. */
function claimsOfManifest(
  manifest: string | undefined,
  { manifestId, manifestKinds, prunes }: Desired,
  kind: Collection,
): { tracked: string[]; isPruned: boolean } {
  const none = { tracked: [], isPruned: false };
  if (!manifest || !manifestId || manifestKinds?.includes(kind) === false) return none;
  try {
    const { version, configs } = trackedIn(manifest);
    const names = kind === "labels" || kind === "rulesets" ? configs.get(manifestId)?.[kind] ?? [] : [];
    return {
      tracked: names.map((name) => kind === "labels" ? name.toLowerCase() : name),
      isPruned: version >= 4 && !!prunes?.includes(kind),
    };
  } catch {
    return none; // What cannot be read gives no right to delete.
  }
}

/** GitHub's own defaults are not known beforehand, so this lists all that is declared. */
function diffNewRepo(desired: Desired, options: DiffOptions, emptyAs?: string): Difference {
  const { upstream, source } = desired.creation;
  const { visibility = upstream ? undefined : emptyAs ?? "private", ...settings } = desired.settings;
  const origin = upstream ?? source;
  const creation: Change = {
    kind: "repository",
    key: upstream ? "fork" : source ? "migrate" : "create",
    action: "add",
    after: { visibility, origin },
    details: [[origin && `from ${origin}`, visibility].filter(Boolean).join(", ")],
    weakens: emptyAs && emptyAs !== "public" && visibility === "public" ? [`${emptyAs} to public`] : [],
  };
  const values = Object.entries({ ...desired.creation.settings, ...settings }).map(([key, after]): Change => (
    { kind: "settings", key, action: "add", after, details: [shown(after)], weakens: [] }
  ));
  const found = { ...noDifference(), changes: [creation, ...values] };
  const items = Object.fromEntries(Object.keys(desired.items).map((kind) => [kind, new Map()]));
  diffCollections(desired, { ...emptyCurrent(), items }, false, options, found);
  return found;
}
