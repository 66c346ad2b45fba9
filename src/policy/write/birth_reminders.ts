// GitHub does not show that the making of a repo was cut short.
import * as z from "zod";
import { Reminders } from "../../config/reminders.ts";
import type { Repo } from "../../github/repo.ts";
import type { Site } from "../read/site.ts";
import { storedSettings } from "../settings.ts";

/** `settings` are those that only a new repo gets. */
const birth = z.object({
  settings: storedSettings,
  hasPlaceholder: z.boolean(),
});
const births = new Reminders("birth", birth);

export type UnfinishedBirth = z.output<typeof birth>;

function keyOf({ github, owner }: Site, name: string): string {
  return `${github.host.apiUrl} ${owner.name}/${name}`.toLowerCase();
}

export function beginBirth(site: Site, name: string, left: UnfinishedBirth): void {
  births.keep(keyOf(site, name), left);
}

export function unfinishedBirth(site: Site, name: string): UnfinishedBirth | undefined {
  return births.get(keyOf(site, name));
}

export function endBirth(site: Site, name: string): void {
  births.drop(keyOf(site, name));
}

/** A repo that has just been made, and what is left to do for it. */
export interface Born {
  repo: Repo;
  left: UnfinishedBirth;
}
