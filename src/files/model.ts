import type { Format, MergeOptions } from "../merge/merge.ts";
import type { PullRequestSpec } from "../publish/pull_spec.ts";
import type { Edit } from "../publish/snapshot.ts";

export interface Delivery extends Partial<PullRequestSpec> {
  via: "pull_request" | "push";
  branch: string;
  /** The name that version 0.1 generated. A pull request that it left there is carried on. */
  formerBranch?: string;
  /** The default branch, if absent. */
  base?: string;
  message?: string;
}

export interface SourceFile {
  /** Below a folder source; empty for a single file. */
  path: string;
  /** For a link, the path that it points to. */
  bytes: Uint8Array;
  isExecutable?: boolean;
  isLink?: boolean;
  /** The absolute path of the file that it was read from. `bytes` may have been filled in since. */
  diskPath?: string;
  /** Fills its templates, where that is more than filling its text: a mapping's values are quoted afterwards. */
  filledWith?(fill: (text: string) => string): Uint8Array;
}

export interface RemoteSource {
  owner: string;
  name: string;
  path: string;
  ref?: string;
}

export interface TemplateFacts {
  repo: { owner: string; name: string };
  vars: Record<string, unknown>;
}

/** An entry that inherits nothing, and works on the files as the entries before it left them. */
export interface Step {
  /** It is passed over if its path exists by then, even as a folder. */
  isOnlyIfAbsent: boolean;
  /** Its files take the place of links that the repo has there. */
  replacesLinks: boolean;
  /** It deletes from its folder what it did not bring, but for what is at or below `kept`. */
  deletesOrphans: boolean;
  kept: string[];
}

/** One entry of a config. What a later one for the same path leaves out, it inherits. */
export interface FileRule {
  /** `file:line`. */
  where: string;
  path: string;
  source?: SourceFile[] | RemoteSource;
  /** Takes back the file, or all below the folder. */
  omit?: boolean;
  reconcile?: "additive" | "create_only" | "authoritative";
  /** In place of `reconcile`. All rules of a set have one, or none has. */
  step?: Step;
  /** Below the folder: neither delivered nor deleted. */
  exclude?: string[];
  executable?: boolean;
  merge?: Format | boolean;
  arrays?: MergeOptions["arrays"];
  /** False takes back an earlier one. */
  template?: false | ((text: string, facts: TemplateFacts) => string);
  vars?: Record<string, unknown>;
  patches?: string[];
  /** It changes only files that an earlier rule gave, and adds none. */
  isOverride?: boolean;
  /**
   * gh-infra's ways: a difference only in the last line endings is none, a source's mode never takes an executable bit
   * away, and text gets a last line ending before it is patched.
   */
  isLenient?: boolean;
}

export type Tracked = Partial<Record<"files" | "rulesets" | "labels", string[]>>;

/** What one layer of a policy says of one set of files. A set is delivered in one commit. */
export interface FileLayer {
  id: string;
  isWiki?: boolean;
  rules: FileRule[];
  vars?: Record<string, string>;
  delivery?: Partial<Delivery>;
  /** What the `.xfg.json` manifest is to list under the set's id. */
  tracked?: Tracked;
}

export interface Fragment {
  format: Format;
  text: string;
  arrays?: MergeOptions["arrays"];
}

export interface WantedFile {
  path: string;
  /** Absent where fragments are merged into what the repo has. */
  bytes?: Uint8Array;
  fragments: Fragment[];
  /** Absent to keep the repo's own mode. */
  isExecutable?: boolean;
  /** `bytes` are the path that it points to. */
  isLink?: boolean;
  replacesLink?: boolean;
  /** Its place in the set's `steps`. Several steps may bring the same path. */
  step?: number;
  /** `bytes` count only if the repo has no such file. */
  isSeed?: boolean;
  /** It is left alone if this path exists. */
  unless?: string;
  isLenient?: boolean;
}

/** A set for one repo, with every source read and every template filled. */
export interface WantedSet {
  /** Set if it only stands for the pull request that these files had before they were delivered by push. */
  pushedPaths?: string[];
  id: string;
  isWiki?: boolean;
  delivery: Delivery;
  files: WantedFile[];
  /** The folders that hold nothing else, but for what is at or below `kept`. */
  folders: Array<{ path: string; kept: string[] }>;
  steps?: Array<Step & { path: string }>;
  /** What the config says in vain, where that shows only once the sources are read. */
  notes?: string[];
  tracked?: Tracked;
  /** An undo's set has this in place of `files`. */
  exact?: {
    /** Each is made as it stands, provided that the file is still its `before`. */
    edits: Edit[];
    /** The branch that has the files, even once another is the default. If it has been renamed, the default branch. */
    base?: string;
    /** Set if it is about a pull request of the apply's own: where that branch was seen, or null if it was gone. */
    branchTip?: string | null;
  };
}

export const DEFAULT_DELIVERY: Delivery = { via: "pull_request", branch: "ghorgsync/files" };
