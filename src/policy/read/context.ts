import type { StateFolder } from "../../config/state_folder.ts";
import type { Reader } from "../../files/reader.ts";
import type { CachedReads } from "../../github/cached_reads.ts";
import type { GitHub } from "../../github/client.ts";
import { GitHubError } from "../../github/errors.ts";
import type { Owner, Repo } from "../../github/repo.ts";
import { type Collection, type Current, type ReadFailure, readFailure } from "../model.ts";
import type { Ruleset } from "../resources/rulesets/ruleset.ts";

/** Where a policy is read and applied. */
export interface PolicyContext {
  owner: Owner;
  github: GitHub;
  rest: CachedReads;
  /** Locks the working folder, for scratch space, until the run ends. */
  state(): Promise<StateFolder>;
  /** A new look at files. */
  reader(showsProgress?: boolean): Reader;
}

/** What is to be read of one repo. */
export interface Needs {
  settings: string[];
  collections: Collection[];
  /** The branch that is to be the default. */
  branch?: string;
  manifest?: boolean;
  /** It is to be filled from a source if it is empty. */
  source?: boolean;
  /** The rulesets to be compared, or all in full. */
  rulesets: Map<string, Ruleset> | "whole";
}

export interface Reading {
  repo: Repo;
  needs: Needs;
  current: Current;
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
