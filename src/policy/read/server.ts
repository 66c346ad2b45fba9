// Finds out what an Enterprise Server lacks, or has switched off.
import type { GitHub } from "../../github/client.ts";
import { GitHubError, PermissionError } from "../../github/errors.ts";
import { membersOfType } from "../../github/introspection.ts";
import { REPO, type RepoAddress } from "../../github/repo.ts";
import type { Desired } from "../model.ts";
import type { Ruleset } from "../resources/rulesets/ruleset.ts";
import { newerPartsOf, type Server } from "../server_limits.ts";

/** Whether it is a server's 404 that no missing scope explains. Given to an admin, that means "no such route". */
export function isServerNotFound(github: GitHub, error: unknown): error is GitHubError {
  return github.serverVersion !== undefined && error instanceof GitHubError && error.status === 404 &&
    !(error instanceof PermissionError);
}

/** Tries a read that takes an admin. `viewerCanAdminister` tells of the user, not of what the token may do. */
export async function mayReadAdministration(github: GitHub, { owner, name }: RepoAddress): Promise<boolean> {
  try {
    await github.get(`${REPO}/invitations`, { owner, repo: name, per_page: 1 });
    return true;
  } catch (error) {
    if (error instanceof GitHubError && (error.status === 403 || error.status === 404)) return false;
    throw error;
  }
}

/** Asks a server's schema about the newer parts of rulesets: only those that are declared, and each type once. */
export class ServerFeatures {
  readonly #members = new Map<string, Promise<string[] | undefined>>();

  constructor(readonly github: GitHub) {}

  /** Undefined where the host is no Enterprise Server. A part that could not be asked about is tried. */
  async about({ items }: Desired): Promise<Server | undefined> {
    const version = this.github.serverVersion;
    if (version === undefined) return undefined;
    const lackingParts: Server["lackingParts"] = new Set();
    for (const part of [...items.rulesets?.values() ?? []].flatMap((ruleset) => newerPartsOf(ruleset as Ruleset))) {
      const members = await this.#members.getOrInsertComputed(part.type, (type) => membersOfType(this.github, type));
      if (members && !members.includes(part.member)) lackingParts.add(part);
    }
    return { version, lackingParts };
  }
}
