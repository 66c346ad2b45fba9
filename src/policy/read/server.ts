// Finds out what an Enterprise Server lacks, or has switched off.
import type { GitHub } from "../../github/client.ts";
import { GitHubError, PermissionError } from "../../github/errors.ts";
import { membersOfType } from "../../github/introspection.ts";
import { REPO, type RepoAddress } from "../../github/repo.ts";

export const NOT_ON_SERVER = "this server does not have it";
export const ACTIONS_OFF = "Actions is switched off on this server";

export function isUnknownToServer(graphqlError: string): boolean {
  return /doesn't exist on type|No such type|doesn't accept argument|Cannot query field/i.test(graphqlError);
}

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

/** Asks a server's schema about each type once. */
export class ServerFeatures {
  readonly #members = new Map<string, Promise<string[] | undefined>>();

  constructor(readonly github: GitHub) {}

  /** Undefined where the host is no Enterprise Server. */
  get version(): string | undefined {
    return this.github.serverVersion;
  }

  /** False if it could not be asked, so that it is tried. */
  async lacks(type: string, member: string): Promise<boolean> {
    const members = await this.#members.getOrInsertComputed(type, () => membersOfType(this.github, type));
    return !!members && !members.includes(member);
  }
}
