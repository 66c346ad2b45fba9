// What an earlier `apply` began and did not end, and that no plan would show.
import { forkOnceReady } from "../../github/delays.ts";
import { deletionsDue, finishDeletion } from "../../publish/source_branch.ts";
import { mergeLayers } from "../layers.ts";
import type { SubjectPlan } from "../model.ts";
import type { Planner } from "../planner.ts";
import { removePlaceholder } from "./birth.ts";
import { endBirth, type UnfinishedBirth, unfinishedBirth } from "./birth_reminders.ts";
import { settle } from "./carry_out.ts";

export interface Leftover {
  name: string;
  what: string;
  /** Gives what went wrong. */
  finish(): Promise<string[]>;
}

export function leftoversOf(planner: Planner, subjects: SubjectPlan[]): Leftover[] {
  const { site } = planner;
  const existing = subjects.filter(({ repo, changes }) => repo && !changes.some(({ kind }) => kind === "repository"));
  const births = existing.flatMap((plan): Leftover[] => {
    const left = unfinishedBirth(site, plan.name);
    return left ? [{ name: plan.name, what: "setting it up", finish: () => finishBirth(planner, plan, left) }] : [];
  });
  const deletions = deletionsDue(site.github, existing.map(({ repo }) => repo!)).map((due): Leftover => ({
    name: due.repo,
    what: `deleting the branch ${due.headBranch}`,
    finish: () => finishDeletion(site.github, due).then(() => []),
  }));
  return [...births, ...deletions];
}

async function finishBirth(
  planner: Planner,
  { name, repo, desired }: SubjectPlan,
  left: UnfinishedBirth,
): Promise<string[]> {
  if (desired.birth.upstream) await forkOnceReady(planner.site.github, repo!);
  if (left.hasPlaceholder) await removePlaceholder(planner.site, repo!, { isNew: false });
  const settings = Object.fromEntries(Object.entries(left.settings).filter(([key]) => !(key in desired.settings)));
  const errors = await settle(planner, { name, repo, desired: { ...mergeLayers([]), settings } });
  if (errors.length === 0) endBirth(planner.site, name);
  return errors;
}
