// GitHub does not show that the making of a repo was cut short.
import * as z from "zod";
import { Journal } from "../../config/journal.ts";
import type { Repo } from "../../github/repo.ts";
import type { PolicyContext } from "../read/context.ts";
import { storedSettings } from "../resources/settings/table.ts";

/** `settings` are those that only a new repo gets. */
const creation = z.object({
  settings: storedSettings,
  hasPlaceholder: z.boolean(),
});
const creations = new Journal("birth", creation);

export type UnfinishedCreation = z.output<typeof creation>;

function keyOf({ github, owner }: PolicyContext, name: string): string {
  return `${github.host.apiUrl} ${owner.name}/${name}`.toLowerCase();
}

export function beginCreation(policyContext: PolicyContext, name: string, left: UnfinishedCreation): void {
  creations.keep(policyContext.github.context.cwd, keyOf(policyContext, name), left);
}

export function unfinishedCreation(policyContext: PolicyContext, name: string): UnfinishedCreation | undefined {
  return creations.get(policyContext.github.context.cwd, keyOf(policyContext, name));
}

export function endCreation(policyContext: PolicyContext, name: string): void {
  creations.drop(policyContext.github.context.cwd, keyOf(policyContext, name));
}

/** A repo that has just been made, and what is left to do for it. */
export interface CreatedRepo {
  repo: Repo;
  left: UnfinishedCreation;
}
