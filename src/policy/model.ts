// The one model that every format is read into.
import type { FileLayer, WantedSet } from "../files/model.ts";
import type { Provenance } from "../files/provenance.ts";
import type { SetPlan } from "../files/set_plan.ts";
import type { NamePattern } from "../fleet/names.ts";
import type { RepoReference } from "../fleet/reference.ts";
import type { Repo } from "../github/repo.ts";
import type { Fields, Json } from "./json.ts";

/** In the order in which they are written: access comes before the rules that name it. */
export const COLLECTIONS = [
  "topics",
  "labels",
  "teams",
  "collaborators",
  "webhooks",
  "variables",
  "rulesets",
  "branch_protection",
] as const;
export type Collection = typeof COLLECTIONS[number];

export type Reconcile = Partial<Record<Collection, "additive" | "authoritative">>;

/** How a repo that does not exist comes to be. */
export interface Creation {
  upstream?: string;
  source?: string;
  license_template?: string;
  /** Settings for a new repo only. */
  settings?: Fields;
}

/** What one level of a policy says. An item that is null takes back what an earlier layer said. */
export interface Layer {
  settings: Fields;
  items: Partial<Record<Collection, Map<string, Fields | null>>>;
  reconcile?: Reconcile;
  /** The collections that start afresh here. */
  replaces?: Collection[];
  /** The settings whose lists add to those of earlier layers. */
  appends?: string[];
  /** Values for the settings that no layer gives. */
  fallbacks?: Fields;
  creation?: Creation;
  files?: FileLayer[];
  /** The repo whose labels lie beneath this layer's own. */
  labelsFrom?: string;
  /** The id under which an `.xfg.json` manifest lists what may be deleted. */
  manifestId?: string;
  /** The collections that the manifest speaks for, if not both labels and rulesets. */
  manifestKinds?: Collection[];
  /** What xfg 4 and later keep exact. That is followed in a repo whose `.xfg.json` shows such a version. */
  prunes?: Collection[];
}

export interface Match {
  repos?: NamePattern[];
  exclude?: NamePattern[];
  topics?: string[];
  languages?: string[];
  visibility?: string[];
}

export interface Group {
  name: string;
  match?: Match;
  layer: Layer;
}

export interface NamedRepo {
  name: string;
  /** Lowest first. They lie on top of the defaults and the matching groups. */
  layers: Layer[];
  /** `file:line`. */
  where: string;
  /** The file only puts something into the repo, and does not ask for it to exist. */
  isMention?: boolean;
}

export interface Policy {
  owner?: string;
  /** A file without an owner may write one before a repo. That does not choose the owner, but must match it. */
  assumedOwner?: { reference: RepoReference; where: string };
  isPersonal?: boolean;
  /** If the owner turns out to be an organization, these stand in for `repositories`, and the warning is given. */
  inOrganization?: { repositories: NamedRepo[]; warning: string };
  /** A free plan has no rulesets or protection for private repos. */
  isFreePlan?: boolean;
  defaults: Layer[];
  groups: Group[];
  repositories: NamedRepo[];
  /** What the organization itself is to have. */
  organization?: Layer;
  /** Set when it is several files side by side, each with its own defaults, groups and repos. */
  parts?: Policy[];
}

/** All layers of one repo together. A collection that is absent is not managed. */
export interface Desired {
  settings: Fields;
  items: Partial<Record<Collection, Map<string, Fields>>>;
  authoritative: Collection[];
  creation: Creation;
  manifestId?: string;
  manifestKinds?: Collection[];
  prunes?: Collection[];
  /** `renderFiles` empties `fileLayers` and fills `fileSets`. */
  fileLayers: FileLayer[];
  fileSets?: WantedSet[];
  /** What was declared and has been left out, and why. */
  notes?: string[];
}

export interface Item {
  value: Fields;
  /** How GitHub addresses it. */
  id?: string | number;
  /** Set for a collaborator who has yet to accept. */
  invitationId?: number;
  /** It cannot be removed here, like a team that the whole organization grants. */
  isInherited?: boolean;
  /** How to let the token see the part of it that GitHub left out. */
  advice?: string;
}

/** Something that was not read. `unavailable`: GitHub does not offer it for this repo, which is no failure. */
export interface ReadFailure {
  what: string;
  status: "unknown" | "unavailable";
  reason: string;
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
  items: Partial<Record<Collection, Map<string, Item>>>;
  gaps: ReadFailure[];
}

export const CHANGE_KINDS = [
  ...COLLECTIONS,
  "settings",
  "repository",
  "files",
  "wiki",
  "delivery",
  "pull_request",
] as const;

export interface Change {
  kind: typeof CHANGE_KINDS[number];
  key: string;
  action: "add" | "update" | "remove";
  before?: Json;
  after?: Json;
  /** How GitHub addresses the item that is updated or removed. */
  id?: string | number;
  invitationId?: number;
  /** Set if the default branch is to be renamed, rather than another one chosen. */
  renamedFrom?: string;
  /** The change in words, a line for each part. */
  details: string[];
  /** For a file: whose the present version is, and that in words. */
  provenance?: Provenance;
  remark?: string;
  /** How it weakens the repo, if it does. */
  weakens: string[];
}

/** What a plan speaks of: a repo, a repo that is yet to be made, or the organization itself. */
export interface Target {
  name: string;
  repo?: Repo;
  isOrganization?: boolean;
  desired: Desired;
}

export interface Difference {
  changes: Change[];
  gaps: ReadFailure[];
  /** Worth knowing, and no reason to act. */
  notes: string[];
  /** Why something that the policy asks for cannot be done. */
  errors: string[];
  /** Nothing more is to be looked at. */
  isSkipped?: boolean;
}

export interface TargetPlan extends Target, Difference {
  current: Current;
  deliveries?: Array<{ changes: Change[]; plan: SetPlan }>;
}

export function noDifference(): Difference {
  return { changes: [], gaps: [], notes: [], errors: [] };
}

export function hasFailed({ gaps, errors }: Pick<Difference, "gaps" | "errors">): boolean {
  return errors.length > 0 || gaps.some(({ status }) => status === "unknown");
}

export function emptyLayer(): Layer {
  return { settings: {}, items: {} };
}

export function emptyCurrent(): Current {
  return { settings: {}, items: {}, gaps: [] };
}

export function readFailure(what: string, reason: string): ReadFailure {
  return { what, reason, status: /Upgrade to GitHub/i.test(reason) ? "unavailable" : "unknown" };
}

export function unavailable(what: string, reason: string): ReadFailure {
  return { what, status: "unavailable", reason };
}

const GRANT_NAMES: Record<string, string> = { read: "pull", write: "push" };

/** Invitations and GraphQL say read and write, where a grant says pull and push. */
export function grantName(role: string): string {
  const lower = role.toLowerCase();
  if (Object.hasOwn(GRANT_NAMES, lower)) return GRANT_NAMES[lower]!;
  return isBuiltInRole(lower) ? lower : role;
}

export function isBuiltInRole(role: string): boolean {
  return ["pull", "triage", "push", "maintain", "admin"].includes(role);
}
