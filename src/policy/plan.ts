import { choosesRepos } from "../config/selection_flags.ts";
import type { Delivery } from "../files/model.ts";
import type { FleetFlags } from "../fleet/fleet.ts";
import type { Context } from "../ui/context.ts";
import { byName, equalsIgnoringCase, listed } from "../ui/text.ts";
import { checkPlanned } from "./checks/refusals.ts";
import { copyLabels } from "./copied_labels.ts";
import { renderFiles, settleDeliveries } from "./files.ts";
import { loadPolicy, withRemoteParts } from "./formats/load.ts";
import { checkMatchesRemain } from "./matched_traits.ts";
import { hasFailed, hasRisk, isCreation, type Risk } from "./model/change.ts";
import { mergeLayers, namedRepos } from "./model/layers.ts";
import type { Layer } from "./model/policy.ts";
import type { TargetPlan } from "./model/state.ts";
import { type OpenPolicyContext, openPolicyContext } from "./open_context.ts";
import { Planner } from "./planner.ts";
import { COLLECTIONS } from "./resources/list.ts";
import { scopeOf, speaksForOrganization, whyNotForOrganization } from "./targets.ts";
import { writeCount } from "./write/requests.ts";

export interface PlanFlags extends FleetFlags {
  /** False with `--no-delete`. */
  delete?: boolean;
  forceSecrets?: boolean;
  via?: Delivery["via"];
  branch?: string;
  maxRemovals?: number;
  settingsFromRepos?: boolean;
}

/** What `plan` shows and saves, and what `apply` carries out. */
export interface Plan extends Disposable {
  policyContext: OpenPolicyContext;
  planner: Planner;
  targets: TargetPlan[];
  uncovered: string[];
  maxRemovals?: number;
  /** The limit is from `--max-removals`, which also lifts the limit on the share of members or teams. */
  hasLimitFlag?: boolean;
  undoes?: {
    /** Of the record that it takes back. */
    id: string;
    /** False if the flags leave some of the record out, or a repo has been archived since. */
    isWhole: boolean;
    deliversLast: boolean;
  };
}

export interface Summary {
  repos: number;
  changed: number;
  changes: number;
  weakening: number;
  /** Repos with an error, or a part that could not be read. */
  failed: number;
  writes: number;
  seconds: number;
}

/** A guess at how long GitHub takes over one write. */
const WRITE_MS = 400;
const WRITES_PER_CREATION = 2;

export async function planPolicy(paths: string[], flags: PlanFlags, context: Context): Promise<Plan> {
  const local = loadPolicy(paths, {
    owner: flags.org ?? flags.user,
    origin: context,
    hasSelection: choosesRepos(flags),
    settingsFromRepos: flags.settingsFromRepos,
    warn: (message) => context.ui.warn(message),
  });
  const owner = local.owner
    ? { kind: local.isPersonal ? "user" as const : "organization" as const, name: local.owner }
    : undefined;
  const policyContext = await openPolicyContext(
    flags,
    context,
    owner,
    (name) => namedRepos(local).some((repo) => equalsIgnoringCase(repo.name, name)),
  );
  const policy = await withRemoteParts(local, policyContext);
  const why = whyNotForOrganization(policyContext);
  if (policy.organization && why) context.ui.warn(`${declaredFor(policy.organization)} are left alone: ${why}`);

  await copyLabels(policyContext, policy);
  const { targets, settled, uncovered } = await scopeOf(policy, policyContext, policyContext.listing);
  await renderFiles(policyContext, targets);
  for (const target of targets) settleDeliveries(target, flags);
  const planner = new Planner(policyContext, { noDelete: flags.delete === false, forceSecrets: flags.forceSecrets });
  if (policy.organization && policyContext.owner.kind === "organization" && !speaksForOrganization(policyContext)) {
    planner.postpone(mergeLayers([policy.organization]));
  }
  const planned = await planner.plan(targets, { isFirstLook: true });
  checkPlanned(policy, policyContext.owner, planned);
  checkMatchesRemain(policy, planned);
  return {
    policyContext,
    planner,
    targets: [...planned, ...settled.sort(byName)],
    uncovered,
    maxRemovals: flags.maxRemovals ?? policy.maxRemovals,
    hasLimitFlag: flags.maxRemovals !== undefined,
    [Symbol.dispose]: policyContext[Symbol.dispose],
  };
}

function declaredFor({ settings, items }: Layer): string {
  const hasSettings = Object.keys(settings).length > 0;
  const keys = COLLECTIONS.flatMap(({ key, organization, orgKey, within }) =>
    items[key] && !within ? [organization?.key ?? `org.${orgKey}`] : []
  );
  return listed([...keys, ...hasSettings ? ["the organization's Actions settings"] : []]);
}

export function summarize({ targets, policyContext }: Plan): Summary {
  const changes = targets.flatMap((target) => target.changes).filter(({ kind }) => kind !== "delivery");
  const creations = changes.filter(isCreation).length;
  const writes = targets.reduce((count, target) => count + writeCount(target), creations * WRITES_PER_CREATION);
  const repos = targets.filter(({ isOrganization }) => !isOrganization);
  return {
    repos: repos.length,
    changed: repos.filter((target) => target.changes.length > 0).length,
    changes: changes.length,
    weakening: changes.filter(({ weakens }) => weakens.length > 0).length,
    failed: targets.filter(hasFailed).length,
    writes,
    seconds: Math.ceil(writes * (policyContext.github.writeGapMs + WRITE_MS) / 1000),
  };
}

export interface Risks extends Record<Risk["kind"], number> {
  removals: number;
  max_removals: number | null;
}

/** To close our own pull request removes nothing. */
export function risksOf({ targets, maxRemovals }: Pick<Plan, "targets" | "maxRemovals">): Risks {
  const changes = targets.flatMap((target) => target.changes);
  const count = (risk: Risk["kind"]): number => changes.filter((change) => hasRisk(change, risk)).length;
  return {
    removals: changes.filter(({ kind, action }) => action === "remove" && kind !== "pull_request").length,
    max_removals: maxRemovals ?? null,
    removes_access: count("removes_access"),
    new_admin: count("new_admin"),
    cannot_be_undone: count("cannot_be_undone"),
  };
}

/** What it removes of members and teams, if that is too large a share. */
export function excessOf({ targets, hasLimitFlag }: Plan): string[] {
  return hasLimitFlag ? [] : targets.flatMap(({ excess = [] }) => excess);
}

export function removesTooMuch(plan: Plan): boolean {
  return risksOf(plan).removals > (plan.maxRemovals ?? Infinity);
}
