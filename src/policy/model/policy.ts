// The one model that every format is read into.
import type { Part } from "../../config/part.ts";
import type { FileLayer } from "../../files/model.ts";
import type { Criteria } from "../../fleet/criteria.ts";
import type { NamePattern } from "../../fleet/names.ts";
import type { RepoReference } from "../../fleet/reference.ts";
import type { OpenPolicyContext } from "../open_context.ts";
import type { CollectionKey, SpecOf } from "../resources/list.ts";
import type { Fields } from "./json.ts";
import type { Creation } from "./state.ts";

export type Reconcile = Partial<Record<CollectionKey, "additive" | "authoritative">>;

/** What one level of a policy says. An item that is null takes back what an earlier layer said. */
export interface Layer {
  settings: Fields;
  items: { [Key in CollectionKey]?: Map<string, SpecOf<Key> | null> };
  reconcile?: Reconcile;
  /** Where it is written, so that a fault of the merged layers can be given a line. */
  parts?: Part[];
  /** The collections that start afresh here. */
  replaces?: CollectionKey[];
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
  manifestKinds?: CollectionKey[];
  /** What xfg 4 and later keep exact. That is followed in a repo whose `.xfg.json` shows such a version. */
  prunes?: CollectionKey[];
  /** The collections that are left out, without a failure, where the token or GitHub does not allow them. */
  optional?: CollectionKey[];
  /** It stands for a group on GitHub that has not been read. */
  isUnread?: boolean;
  /** The repo itself wrote it, so a fault in it fails that repo and stops no other. */
  isRepoOwn?: boolean;
  /** A repo whose plan has an error gets none of its changes. */
  isAllOrNothing?: boolean;
}

export interface Match extends Criteria {
  repos?: NamePattern[];
  exclude?: NamePattern[];
}

export interface Group {
  name: string;
  match?: Match;
  layer: Layer;
  /** It matches every repo only because the flags choose among them. */
  isForSelection?: boolean;
}

export interface NamedRepo {
  name: string;
  /** Lowest first. They lie on top of the defaults and the matching groups. */
  layers: Layer[];
  /** `file:line`. */
  where: string;
  /** The file only puts something into the repo, and does not ask for it to exist. */
  isMention?: boolean;
  /** This entry alone does not bring the defaults to the repo. */
  skipsDefaults?: boolean;
  /** While a repo has one of these names, it is left alone, and none is made in its place. */
  formerNames?: string[];
  /** Why what it is to have could not be loaded. That fails this repo alone. */
  error?: string;
}

export interface Remote {
  /** What has not been read yet, each as "file:line: what". */
  unread: string[];
  /** Gives the whole of that part of the policy. */
  load(policyContext: OpenPolicyContext): Promise<Policy>;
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
  /** Its `subscription`, if that is below Enterprise. */
  lesserPlan?: string;
  /** `apply` refuses a plan that removes more things than this. */
  maxRemovals?: number;
  defaults: Layer[];
  groups: Group[];
  repositories: NamedRepo[];
  /** What the organization itself is to have. */
  organization?: Layer;
  /** Set when it is several files side by side, each with its own defaults, groups and repos. */
  parts?: Policy[];
  /** Set if some of it lies on GitHub. */
  remote?: Remote;
}

export function emptyLayer(): Layer {
  return { settings: {}, items: {} };
}
