// What a repo is to have, and what it has. Items are by the key of their resource.
import type { FileLayer, WantedSet } from "../../files/model.ts";
import type { SetPlan } from "../../files/set_plan.ts";
import type { Repo } from "../../github/repo.ts";
import type { Change, Difference, Item, ReadFailure } from "./change.ts";
import type { Fields } from "./json.ts";

/** How a repo that does not exist comes to be. */
export interface Creation {
  upstream?: string;
  source?: string;
  template?: string;
  include_all_branches?: boolean;
  license_template?: string;
  gitignore_template?: string;
  /** The README of the first commit stays. */
  auto_init?: boolean;
  /** In place of private, where the policy declares none. */
  visibility?: string;
  /** Settings for a new repo only. */
  settings?: Fields;
}

/** A repo's own upstream or source counts for more than a template that it has from a group. */
export function templateOf({ template, upstream, source }: Creation): string | undefined {
  return upstream || source ? undefined : template;
}

/** All layers of one repo together. A collection that is absent is not managed. */
export interface Desired {
  settings: Fields;
  items: Record<string, Map<string, Fields> | undefined>;
  authoritative: string[];
  creation: Creation;
  manifestId?: string;
  manifestKinds?: string[];
  prunes?: string[];
  optional?: string[];
  isRepoOwn?: boolean;
  /** Set by `undo`: the keys of the items to remove. Nothing else is then removed, or listed as unmanaged. */
  removals?: Record<string, string[]>;
  /** Set by `undo` where the run that it takes back delivered its files first. */
  deliversLast?: boolean;
  /** `renderFiles` empties `fileLayers` and fills `fileSets`. */
  fileLayers: FileLayer[];
  fileSets?: WantedSet[];
  /** What was declared and has been left out, and why. */
  notes?: string[];
}

export interface Current {
  /** False when not even its basics could be. */
  isRead?: boolean;
  nodeId?: string;
  isEmpty?: boolean;
  /** GitHub deletes such a fork when its owner loses access. */
  hasPrivateForks?: boolean;
  /** True for an admin token: a 404 then means "off", not "forbidden". Unknown for an App, which gets a 403 instead. */
  isAdmin?: boolean;
  /** Whether the declared default branch exists. */
  hasWantedBranch?: boolean;
  /** What protects the default branch may not cover the one that is wanted. */
  leavesProtection?: boolean;
  manifest?: string;
  /** A setting or a collection that was not read is absent, and has a gap. */
  settings: Fields;
  items: Record<string, Map<string, Item> | undefined>;
  gaps: ReadFailure[];
}

/** What a plan speaks of: a repo, a repo that is yet to be made, or the organization itself. */
export interface Target {
  name: string;
  repo?: Repo;
  isOrganization?: boolean;
  desired: Desired;
}

export interface TargetPlan extends Target, Difference {
  current: Current;
  deliveries?: Array<{ changes: Change[]; plan: SetPlan }>;
}

/** `changes` may have been narrowed since the deliveries were planned. */
export function dueDeliveries({ changes, deliveries = [] }: TargetPlan): NonNullable<TargetPlan["deliveries"]> {
  return deliveries.filter((delivery) => changes.includes(delivery.changes[0]!));
}

export function emptyDesired(): Desired {
  return { settings: {}, items: {}, authoritative: [], creation: {}, fileLayers: [] };
}

export function emptyCurrent(): Current {
  return { settings: {}, items: {}, gaps: [] };
}
