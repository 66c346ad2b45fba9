import { warnOfQuota } from "../github/quota.ts";
import { diff } from "./diff.ts";
import { planFiles } from "./files.ts";
import type { ReadFailure } from "./model/change.ts";
import { type Current, type Desired, emptyCurrent, type Target, type TargetPlan } from "./model/state.ts";
import type { PolicyContext } from "./read/context.ts";
import { needsOf, readCurrent, readOrganization } from "./read/current.ts";
import { Directory } from "./read/directory.ts";
import { estimateOfReads } from "./read/estimate.ts";
import { ServerFeatures } from "./read/server.ts";
import { RESOURCES } from "./resources/list.ts";
import type { DiffOptions, Lookups } from "./resources/resource.ts";

export type PlanOptions = Omit<DiffOptions, "nameOf">;

export interface LookOptions extends PlanOptions {
  isFirstLook?: boolean;
  /** Settles what is wanted once GitHub has been read. It may want only what the target had declared. */
  revise?(target: Target, current: Current): Desired;
}

function speaksOfSettings({ settings, items, manifestId, creation }: Desired): boolean {
  return Object.keys({ ...settings, ...items }).length > 0 || !!manifestId || !!creation.source;
}

/** Looks, and decides. */
export class Planner {
  readonly #lookups: Lookups;

  constructor(readonly policyContext: PolicyContext, readonly options: PlanOptions) {
    this.#lookups = { directory: new Directory(policyContext), server: new ServerFeatures(policyContext.github) };
  }

  async plan(given: Target[], { isFirstLook = false, revise, ...options }: LookOptions = {}): Promise<TargetPlan[]> {
    const { policyContext } = this;
    const targets: Array<Target & { gaps: ReadFailure[] }> = [];
    for (const { name, repo, isOrganization, desired } of given) {
      const gaps: ReadFailure[] = [];
      targets.push({ name, repo, isOrganization, gaps, desired: await this.#resolved(desired, gaps) });
    }
    const existing = targets.filter(({ repo, desired }) => repo && speaksOfSettings(desired));
    const wanted = existing.map(({ repo, desired }) => ({ repo: repo!, needs: needsOf(desired) }));
    if (isFirstLook) await warnOfQuota(policyContext.github, estimateOfReads(policyContext, wanted));
    const currents = await readCurrent(policyContext, wanted, isFirstLook);
    const currentOf = new Map(existing.map((target, index) => [target, currents[index]!]));

    const plans: TargetPlan[] = [];
    for (const target of targets) {
      const current = currentOf.get(target) ??
        (target.isOrganization
          ? await readOrganization(policyContext, needsOf(target.desired, false))
          : { ...emptyCurrent(), isRead: true, settings: { archived: target.repo?.archived } });
      if (revise) target.desired = revise(target, current);
      const lacking: ReadFailure[] = [];
      let { desired } = target;
      for (const resource of RESOURCES) desired = await resource.adapt(desired, current, this.#lookups, lacking);
      const { nameOf } = this.#lookups.directory;
      const found = diff({ ...target, desired }, current, { ...this.options, ...options, nameOf });
      plans.push({
        ...target,
        current,
        ...found,
        gaps: [...target.gaps, ...found.gaps, ...found.isSkipped ? [] : lacking],
      });
    }
    for (const resource of RESOURCES) await resource.review?.(policyContext, plans);
    await planFiles(policyContext, plans, { noDelete: this.options.noDelete, isForShowing: isFirstLook });
    return plans;
  }

  async #resolved(written: Desired, gaps: ReadFailure[]): Promise<Desired> {
    // What `undo` declares came from GitHub. A team that has gone since fails its own write, and nothing else.
    if (written.removals) return written;
    let desired = written;
    for (const resource of RESOURCES) desired = await resource.resolve?.(desired, this.#lookups, gaps) ?? desired;
    return desired;
  }
}
