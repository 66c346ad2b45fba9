// The one list of the selection flags. The command tree loads it at every start, so it imports nothing.
export const VISIBILITIES = ["public", "private", "internal"] as const;

export interface SelectionFlags {
  repo?: string[];
  repos?: string;
  match?: string[];
  exclude?: string[];
  topic?: string[];
  language?: string[];
  visibility?: string[];
  team?: string[];
  property?: string[];
  repoLimit?: number;
  shard?: { index: number; count: number };
}

/** A flag takes repos by their name or by a trait, leaves some out by name, or takes a part of what the others leave. */
type Kind = "name" | "trait" | "exclusion" | "limit" | "shard";

const KINDS: Record<keyof SelectionFlags, Kind> = {
  repo: "name",
  repos: "name",
  match: "name",
  exclude: "exclusion",
  topic: "trait",
  language: "trait",
  visibility: "trait",
  team: "trait",
  property: "trait",
  repoLimit: "limit",
  shard: "shard",
};

export const SELECTION_KEYS = Object.keys(KINDS) as Array<keyof SelectionFlags>;

function given(flags: SelectionFlags, ...kinds: Kind[]): Array<keyof SelectionFlags> {
  return SELECTION_KEYS.filter((key) => flags[key] && kinds.includes(KINDS[key]));
}

/** Whether the flags say which repos to take, and not only which to leave out. */
export function choosesRepos(flags: SelectionFlags): boolean {
  return given(flags, "name", "trait").length > 0;
}

/** Whether the run, with its other shards, is for every repo. */
export function takesAllRepos(flags: SelectionFlags): boolean {
  return given(flags, "name", "trait", "exclusion", "limit").length === 0;
}

/** What has no repo id belongs to the first shard. */
export function isFirstShard({ shard }: SelectionFlags): boolean {
  return (shard?.index ?? 1) === 1;
}

/** A repo that does not exist has no traits for a flag to match, and no place among the first N. */
export function takesNewRepos(flags: SelectionFlags): boolean {
  return isFirstShard(flags) && given(flags, "trait", "limit").length === 0;
}

/** The flags in force that take GitHub's facts about each repo, as they are typed. */
export function serverFlags(flags: SelectionFlags): string[] {
  return given(flags, "trait", "limit", "shard").map((key) => `--${key.replace(/[A-Z]/g, "-$&").toLowerCase()}`);
}
