// What a saved plan and an undo record have in common: each is for one owner on one host, and names its repos.
import { resolve } from "node:path";
import * as z from "zod";
import { entryAt } from "../config/files.ts";
import { readTextFile } from "../config/text_file.ts";
import type { FleetFlags } from "../fleet/fleet.ts";
import { currentHost } from "../github/host.ts";
import { isOwnerName, isRepoName, type Repo } from "../github/repo.ts";
import type { Context } from "../ui/context.ts";
import { equalsIgnoringCase } from "../ui/text.ts";
import type { OpenPolicyContext } from "./open_context.ts";
import { speaksForOrganization } from "./targets.ts";

const MAX_BYTES = 256 * 1024 * 1024;

export const storedOrigin = z.object({
  host: z.string(),
  owner: z.object({ kind: z.enum(["organization", "user"]), name: z.string().refine(isOwnerName) }),
});
export type StoredOrigin = z.output<typeof storedOrigin>;

export const storedTarget = z.object({
  name: z.string().refine(isRepoName),
  id: z.number().optional(),
  isOrganization: z.boolean().optional(),
});

export function readStored(cwd: string, path: string): string {
  return readTextFile(cwd, path, MAX_BYTES);
}

export function hasFormat(cwd: string, path: string, format: string): boolean {
  if (!entryAt(resolve(cwd, path)) || !Deno.statSync(resolve(cwd, path)).isFile) return false;
  return new RegExp(`^\\s*\\{\\s*"format":\\s*"${format}"`).test(readStored(cwd, path));
}

/** Whether it is for this host, and for the owner that the flags name, if they name one. */
export function isForThisRun({ host, owner }: StoredOrigin, flags: FleetFlags, { env }: Context): boolean {
  return host === currentHost(env).apiUrl && equalsIgnoringCase(flags.org ?? flags.user ?? owner.name, owner.name);
}

/** Gives the test of whether the flags select a stored target. Without its repo, only its name can tell. */
export function selectionAmong(
  policyContext: OpenPolicyContext,
): (target: z.output<typeof storedTarget>, repo: Repo | undefined) => boolean {
  const { selection, listing } = policyContext;
  const selected = new Set(selection.select(listing.repos));
  return ({ name, isOrganization }, repo) => {
    if (isOrganization) return speaksForOrganization(policyContext);
    return repo ? selected.has(repo) : selection.takesNew(name);
  };
}
