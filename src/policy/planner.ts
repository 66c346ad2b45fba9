import { GitHubError } from "../github/errors.ts";
import { warnOfQuota } from "../github/quota.ts";
import { adopted } from "./resources/rulesets/adoption.ts";
import type { DiffOptions } from "./diff/collections.ts";
import { checkBranchRenames } from "./resources/settings/branch_renames.ts";
import { diff } from "./diff.ts";
import { planFiles } from "./files.ts";
import {
  type Current,
  type Desired,
  emptyCurrent,
  isBuiltInRole,
  type ReadFailure,
  type Target,
  type TargetPlan,
} from "./model.ts";
import { orReadFailure, type PolicyContext } from "./read/context.ts";
import { needsOf, readCurrent, readOrganization } from "./read/current.ts";
import { Directory } from "./read/directory.ts";
import { estimateOfReads } from "./read/estimate.ts";
import { ServerFeatures } from "./read/server.ts";
import type { Ruleset } from "./resources/rulesets/ruleset.ts";
import { withinLimits } from "./server_limits.ts";

export type PlanOptions = Omit<DiffOptions, "nameOf" | "baseOf">;

function speaksOfSettings({ settings, items, manifestId, creation }: Desired): boolean {
  return Object.keys({ ...settings, ...items }).length > 0 || !!manifestId || !!creation.source;
}

function invitesToCustomRole({ items }: Desired, current: Current): boolean {
  return [...items.collaborators ?? []].some(([login, { permission }]) =>
    !isBuiltInRole(String(permission)) && current.items.collaborators?.get(login)?.invitationId !== undefined
  );
}

/** Looks, and decides. */
export class Planner {
  readonly #directory: Directory;
  readonly #serverFeatures: ServerFeatures;
  readonly #resolved = new WeakMap<object, Ruleset>();

  constructor(readonly policyContext: PolicyContext, readonly options: PlanOptions) {
    this.#directory = new Directory(policyContext);
    this.#serverFeatures = new ServerFeatures(policyContext.github);
  }

  async plan(
    given: Target[],
    { isFirstLook = false, ...options }: PlanOptions & { isFirstLook?: boolean } = {},
  ): Promise<TargetPlan[]> {
    const targets: Array<Target & { gaps: ReadFailure[] }> = [];
    for (const { name, repo, isOrganization, desired } of given) {
      const gaps: ReadFailure[] = [];
      targets.push({ name, repo, isOrganization, gaps, desired: await this.#withIds(desired, gaps) });
    }
    const existing = targets.filter(({ repo, desired }) => repo && speaksOfSettings(desired));
    const wanted = existing.map(({ repo, desired }) => ({ repo: repo!, needs: needsOf(desired) }));
    if (isFirstLook) await warnOfQuota(this.policyContext.github, estimateOfReads(this.policyContext, wanted));
    const currents = await readCurrent(this.policyContext, wanted, isFirstLook);
    const currentOf = new Map(existing.map((target, index) => [target, currents[index]!]));

    const plans: TargetPlan[] = [];
    for (const target of targets) {
      const current = currentOf.get(target) ??
        (target.isOrganization
          ? await readOrganization(this.policyContext, target.desired)
          : { ...emptyCurrent(), isRead: true, settings: { archived: target.repo?.archived } });
      const whole = adopted(target.desired, current);
      const compared = [...current.items.rulesets ?? []].filter(([name]) => whole.items.rulesets?.has(name));
      await this.#directory.learn(compared.map(([, { value }]) => value as Ruleset));
      const bases = invitesToCustomRole(target.desired, current) ? await this.#directory.baseRoles() : undefined;
      const names = { nameOf: this.#directory.nameOf, baseOf: (role: string) => bases?.get(role.toLowerCase()) };
      const server = await this.#serverFeatures.about(target.desired);
      const { desired, gaps } = server ? withinLimits(whole, current, server) : { desired: whole, gaps: [] };
      const found = diff({ ...target, desired }, current, { ...this.options, ...options, ...names });
      if (!found.isSkipped) found.gaps.push(...gaps);
      plans.push({ ...target, current, ...found, gaps: [...target.gaps, ...found.gaps] });
    }
    await checkBranchRenames(this.policyContext, plans);
    await planFiles(this.policyContext, plans, { noDelete: this.options.noDelete, isForShowing: isFirstLook });
    return plans;
  }

  /** A name that does not exist stops the whole plan. One that could not be looked up leaves the rulesets unknown. */
  async #withIds(desired: Desired, gaps: ReadFailure[]): Promise<Desired> {
    const { rulesets, ...items } = desired.items;
    for (const slug of items.teams?.keys() ?? []) {
      // A token that may not list the teams can still grant them.
      await this.#directory.idOf("Team", slug).catch((error) => error instanceof GitHubError || Promise.reject(error));
    }
    if (!rulesets) return desired;
    const resolved = new Map<string, Ruleset>();
    await orReadFailure(gaps, ["rulesets"], async () => {
      for (const [name, ruleset] of rulesets) {
        if (!this.#resolved.has(ruleset)) {
          this.#resolved.set(ruleset, await this.#directory.resolved(ruleset as Ruleset));
        }
        resolved.set(name, this.#resolved.get(ruleset)!);
      }
    });
    return gaps.length === 0
      ? { ...desired, items: { ...items, rulesets: resolved } }
      : { ...desired, items, manifestId: undefined };
  }
}
