export interface Owner {
  kind: "organization" | "user";
  name: string;
}

export interface Repo {
  /** Stays the same through renames and transfers. */
  id: number;
  owner: string;
  name: string;
  defaultBranch: string;
  visibility: "public" | "private" | "internal";
  archived: boolean;
  fork: boolean;
  topics: string[];
  language: string | null;
  cloneUrl: string;
  sshUrl: string;
  /** Which security features are on. Only an admin is shown them. */
  security?: Record<string, boolean>;
}

export type RepoAddress = Pick<Repo, "owner" | "name">;

/** The start of a repo's REST routes. */
export const REPO = "/repos/{owner}/{repo}";

export function fullName({ owner, name }: RepoAddress): string {
  return `${owner}/${name}`;
}

export function isRepoName(text: string): boolean {
  return /^[\w.-]{1,100}$/.test(text) && !/^\.(\.?|git)$/i.test(text);
}

export function isOwnerName(text: string): boolean {
  return /^\w[\w.-]{0,99}$/.test(text);
}
