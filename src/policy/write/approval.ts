// The one check between a plan and a write: was this change shown?
import { clearedInNewRepo, firstValues } from "../diff.ts";
import { type Change, isCreation, subjectOf } from "../model/change.ts";
import { type Fields, fingerprint, isFields, pick, same } from "../model/json.ts";
import { emptyDesired, type TargetPlan } from "../model/state.ts";
import type { Directory } from "../read/directory.ts";
import { resourceOf } from "../resources/list.ts";

export function identity({ kind, key, action, before, after, id, invitationId, renamedFrom }: Change): string {
  return fingerprint({ kind, key, action, before, after, id, invitationId, renamedFrom });
}

/** The changes that a person has seen for one repo. */
export class Approval {
  readonly #shown: Map<string, Change[]>;
  readonly #cleared: string[];
  readonly #creates: boolean;
  /** The repo did not exist, so nothing in it is anyone's yet. */
  readonly isForNewRepo: boolean;

  constructor({ repo, desired, changes }: Pick<TargetPlan, "repo" | "desired" | "changes">) {
    const creation = changes.find(isCreation);
    const visibility = firstValues(pick(creation?.after as Fields ?? {}, ["visibility"]));
    this.#shown = Map.groupBy([...changes, ...visibility], subjectOf);
    this.#creates = !!creation;
    this.isForNewRepo = !!creation && !repo;
    this.#cleared = this.isForNewRepo ? clearedInNewRepo(desired).map(({ key }) => key) : [];
  }

  /** With the ids of the teams that have been made since it was shown. */
  static async of(plan: TargetPlan, directory: Directory): Promise<Approval> {
    const changes = await Promise.all(
      plan.changes.map(async (change) => ({ ...change, after: await directory.withRealIds(change.after) })),
    );
    return new Approval({ ...plan, changes });
  }

  /** For the settings that finish a creation or a migration. They are shown with it, but not what they replace. */
  static ofSetUp(settings: Fields): Approval {
    const creation: Change = { kind: "repository", key: "create", action: "add", details: [], weakens: [] };
    return new Approval({ desired: emptyDesired(), changes: [creation, ...firstValues(settings)] });
  }

  covers(change: Change): boolean {
    const isGuard = !!resourceOf(change)?.isGuard;
    const isHarmless = change.weakens.length === 0 || (this.isForNewRepo && !isGuard);
    if (change.action === "remove" && isHarmless && this.#cleared.includes(change.kind)) return true;
    return (this.#shown.get(subjectOf(change)) ?? []).some((shown) =>
      (isHarmless || shown.weakens.length > 0) &&
      (identity(shown) === identity(change) || this.#isFirstValue(shown, change))
    );
  }

  /** What a repo will come with cannot be read beforehand, so an addition that was shown may turn out to be an update. */
  #isFirstValue(shown: Change, { kind, action, after }: Change): boolean {
    if (!this.#creates || shown.action !== "add" || action === "remove") return false;
    // A file may be merged into one that came with the repo.
    if (!resourceOf(shown)) return true;
    if (!this.isForNewRepo && kind !== "settings") return false;
    return same(isFields(shown.after) && isFields(after) ? pick(shown.after, Object.keys(after)) : shown.after, after);
  }
}
