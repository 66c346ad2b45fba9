import type { StateFolder } from "../../config/state_folder.ts";
import type { Reader } from "../../files/reader.ts";
import type { FleetListing } from "../../fleet/fleet.ts";
import type { CachedReads } from "../../github/cached_reads.ts";
import type { GitHub } from "../../github/client.ts";
import { GitHubError } from "../../github/errors.ts";
import type { Owner, Repo } from "../../github/repo.ts";
import type { Sections } from "../../github/sections.ts";
import { type ReadFailure, readFailure } from "../model/change.ts";
import type { Current, Desired, TargetPlan } from "../model/state.ts";

/** Where a policy is read and applied. */
export interface PolicyContext {
  owner: Owner;
  github: GitHub;
  rest: CachedReads;
  listing: FleetListing;
  /** Locks the working folder, for scratch space, until the run ends. */
  state(): Promise<StateFolder>;
  /** A new look at files. */
  reader(showsProgress?: boolean): Reader;
}

/** What is to be read of one repo. */
export interface Needs {
  settings: string[];
  /** The collections, each with the items that it is to be compared with. */
  items: Desired["items"];
  authoritative?: string[];
  /** Which items are wanted with every detail, rather than as far as they are declared. */
  whole?: "all" | "declared";
  /** The branch that is to be the default. */
  branch?: string;
  manifest?: boolean;
  /** It is to be filled from a source if it is empty. */
  source?: boolean;
  /** The collections that are unavailable, rather than unknown, where the token may not read them. */
  optional?: string[];
  /** Set where the organization has just been read and compared, in the same look. */
  organization?: TargetPlan;
  /** The same object for all repos that are read together, so that they can share a request. */
  together?: { count: number; isFirstLook: boolean };
}

/** Without a repo, it is of the organization. */
export interface Reading {
  repo?: Repo;
  needs: Needs;
  current: Current;
}

export type RepoReading = Required<Reading>;

/** The GraphQL questions about many repos. */
export interface Batch {
  owner: Owner;
  readings: RepoReading[];
  /** A field that the server lacks, or a scope that the token lacks, fails a whole request. Each lane has its own. */
  lane(name?: string): Sections;
  /** They run when all lanes have been read. */
  followUps: Array<(github: GitHub) => Promise<void>>;
  /** False in the second try, which follows if an optional list had the first one refused. */
  withOptional: boolean;
  isRefused: boolean;
}

/** Runs a read. If GitHub refuses or fails, that is a gap in each of `what`, and it gives the error. */
export async function orReadFailure(
  gaps: ReadFailure[],
  what: string[],
  read: () => Promise<unknown>,
): Promise<GitHubError | undefined> {
  try {
    return void await read();
  } catch (error) {
    if (!(error instanceof GitHubError)) throw error;
    // Without the path, the same reason reads the same for every repo.
    const reason = error.reason.replace(/ to GET \S+:/, ":");
    gaps.push(...what.map((name) => readFailure(name, reason)));
    return error;
  }
}
