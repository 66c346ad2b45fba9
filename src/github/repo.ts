export interface Owner {
  kind: "organization" | "user";
  name: string;
}

/** What sets a repo apart from an ordinary one, as far as a listing shows. */
export type Restriction = "disabled" | "advisory-fork" | "mirror";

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
  restriction?: Restriction;
  /** Which security features are on. Only an admin is shown them. */
  security?: Record<string, boolean>;
  hasPages?: boolean;
  /** Of the teams that a selection has asked about, those with access to it. */
  teams?: string[];
  /** Its custom properties by name in lower case, once a selection has asked for them. */
  properties?: Map<string, string[]>;
}

export type RepoAddress = Pick<Repo, "owner" | "name">;

/** The start of a repo's REST routes. */
export const REPO = "/repos/{owner}/{repo}";
export const ORGANIZATION = "/orgs/{org}";

export function fullName({ owner, name }: RepoAddress): string {
  return `${owner}/${name}`;
}

export function isRepoName(text: string): boolean {
  return /^[\w.-]{1,100}$/.test(text) && !/^\.(\.?|git)$/i.test(text);
}

/** No field marks the temporary private fork of a security advisory. GitHub documents this form of its name. */
export function isAdvisoryForkName(name: string): boolean {
  return /-ghsa(-[2-9cfghjmpqrvwx]{4}){3}$/.test(name);
}

export function isOwnerName(text: string): boolean {
  return /^\w[\w.-]{0,99}$/.test(text);
}
