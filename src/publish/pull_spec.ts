import type { MergeMethod } from "../github/branch_rules.ts";
import type { RepoAddress } from "../github/repo.ts";

export interface PullRequestSpec {
  title: string;
  body: string;
  draft?: boolean;
  labels?: string[];
  /** Logins, and teams as `org/slug`. */
  reviewers?: string[];
  assignees?: string[];
  /** `auto` lets GitHub merge it once its rules are met; `now` merges past them. */
  merge?: "auto" | "now" | false;
  mergeMethod?: MergeMethod;
  deleteBranch?: boolean;
}

export interface PullRequestLocation {
  repo: RepoAddress;
  base: string;
  branch: string;
  /** The owner of the fork that has the branch, if one does. */
  headOwner?: string;
}
