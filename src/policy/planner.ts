import { warnOfQuota } from "../github/quota.ts";
import { ConfigError, inOneLine } from "../ui/errors.ts";
import { checkTemplates } from "./checks/templates.ts";
import { diff } from "./diff.ts";
import { planFiles } from "./files.ts";
import type { ReadFailure } from "./model/change.ts";
import { type Current, type Desired, emptyCurrent, emptyDesired, type Target, type TargetPlan } from "./model/state.ts";
import type { PolicyContext } from "./read/context.ts";
import { needsOf, readCurrent, readOrganization } from "./read/current.ts";
import { Directory } from "./read/directory.ts";
import { estimateOfReads } from "./read/estimate.ts";
import { ServerFeatures } from "./read/server.ts";
import { guardOptional, spareOptional } from "./resources/collection/review.ts";
import { RESOURCES } from "./resources/list.ts";
import type { DiffOptions, Lookups } from "./resources/resource.ts";

export interface PlanOptions extends Omit<DiffOptions, "nameOf"> {
  /** A change that would need `--allow-weakening` is left out, where its collection is optional. */
  sparesOptional?: boolean;
}

export interface LookOptions extends PlanOptions {
  isFirstLook?: boolean;
  /** Settles what is wanted once GitHub has been read. It may want only what the target had declared. */
  revise?(target: Target, current: Current): Desired;
}

function speaksOfSettings({ settings, items, manifestId, creation }: Desired): boolean {
  return Object.keys({ ...settings, ...items }).length > 0 || !!manifestId || !!creation.source;
}

/** A target whose names have been looked up. */
interface Resolved {
  target: Target;
  desired: Desired;
  gaps: ReadFailure[];
  errors?: string[];
}

/** A name that does not exist stops the whole plan, unless it is in a repo's own file. */
function failedAlone({ name, repo, desired }: Target, error: unknown): Resolved {
  if (!desired.isRepoOwn || !(error instanceof ConfigError)) throw error;
  const target = { name, repo, desired: emptyDesired() };
  return { target, desired: target.desired, gaps: [], errors: [inOneLine(error)] };
}

/** Looks, and decides. */
export class Planner {
  readonly lookups: Lookups;

  constructor(readonly policyContext: PolicyContext, readonly options: PlanOptions) {
    this.lookups = { directory: new Directory(policyContext), server: new ServerFeatures(policyContext.github) };
  }

  /** From now on, the teams and repos that these make may be named. */
  expect(targets: Target[]): void {
    const { directory } = this.lookups;
    for (const { name, repo, isOrganization, desired } of targets) {
      if (isOrganization) {
        RESOURCES.flatMap((one) => one.declares?.(desired) ?? []).forEach((one) => directory.expect(one));
      } else if (!repo) directory.expect({ type: "Repository", name });
    }
  }

  /** The organization is left alone in this run, so an error can tell why a team of its own is missing. */
  postpone(organization: Desired): void {
    for (const one of RESOURCES.flatMap(({ declares }) => declares?.(organization) ?? [])) {
      this.lookups.directory.postpone(one);
    }
  }

  async plan(given: Target[], { isFirstLook = false, ...options }: LookOptions = {}): Promise<TargetPlan[]> {
    const { policyContext } = this;
    if (isFirstLook) this.expect(given);
    const all: Resolved[] = [];
    for (const target of given) all.push(await this.#resolved(target).catch((error) => failedAlone(target, error)));
    const existing = all.filter(({ target, desired }) => target.repo && speaksOfSettings(desired));
    const wanted = existing.map(({ target, desired }) => ({ repo: target.repo!, needs: needsOf(desired) }));
    if (isFirstLook) await warnOfQuota(policyContext.github, estimateOfReads(policyContext, wanted));

    const own = all.find(({ target }) => target.isOrganization);
    const organization = own &&
      await this.#compared(own, await readOrganization(policyContext, needsOf(own.desired, false)), options);
    for (const { needs } of wanted) needs.organization = organization;
    const currents = await readCurrent(policyContext, wanted, isFirstLook);
    const currentOf = new Map(existing.map((one, index) => [one, currents[index]!]));

    const plans: TargetPlan[] = [];
    for (const one of all) {
      const current = currentOf.get(one) ??
        { ...emptyCurrent(), isRead: true, settings: { archived: one.target.repo?.archived } };
      plans.push(one === own ? organization! : await this.#compared(one, current, options));
    }
    await checkTemplates(policyContext, plans);
    for (const resource of RESOURCES) await resource.review?.(policyContext, plans);
    for (const plan of plans) guardOptional(plan, this.options.forceSecrets);
    if (this.options.sparesOptional) plans.forEach(spareOptional);
    await planFiles(policyContext, plans, { noDelete: this.options.noDelete, isForShowing: isFirstLook });
    return plans;
  }

  async #compared(
    resolved: Resolved,
    current: Current,
    { revise, ...options }: LookOptions,
  ): Promise<TargetPlan> {
    let { target, desired } = resolved;
    if (revise) target = { ...target, desired: desired = revise(target, current) };
    const lacking: ReadFailure[] = [];
    const { lookups } = this;
    for (const resource of RESOURCES) desired = await resource.adapt(desired, current, lookups, lacking);
    const { nameOf } = lookups.directory;
    const found = diff({ ...target, desired }, current, { ...this.options, ...options, nameOf });
    found.errors.push(...resolved.errors ?? []);
    return { ...target, current, ...found, gaps: [...resolved.gaps, ...found.gaps, ...found.isSkipped ? [] : lacking] };
  }

  async #resolved({ name, repo, isOrganization, desired: written }: Target): Promise<Resolved> {
    const { directory } = this.lookups;
    const [gaps, provisionalIds]: [ReadFailure[], number] = [[], directory.provisionalIds];
    let desired = written;
    // What `undo` declares came from GitHub. A team that has gone since fails its own write, and nothing else.
    for (const resource of written.removals ? [] : RESOURCES) {
      desired = await resource.resolve?.(desired, this.lookups, gaps) ?? desired;
    }
    // A team that is yet to be made keeps its name, and is looked up again before the write.
    const isFinal = directory.provisionalIds === provisionalIds;
    return { target: { name, repo, isOrganization, desired: isFinal ? desired : written }, desired, gaps };
  }
}
