// Refuses what GitHub would refuse, before anything is written.
import type { Owner } from "../../github/repo.ts";
import { ConfigError, inOneLine, type Warn } from "../../ui/errors.ts";
import type { Account, Fault } from "../model/fault.ts";
import { layersBy, mergeLayers, namedRepos, newRepo } from "../model/layers.ts";
import { placeIn, warningAt } from "../model/place.ts";
import type { Layer, Policy } from "../model/policy.ts";
import type { Desired, TargetPlan } from "../model/state.ts";
import { RESOURCES } from "../resources/list.ts";
import type { Situation } from "../resources/resource.ts";
import type { Stack } from "./stacks.ts";

function faultsIn(desired: Desired, situation: Situation): Fault[] {
  return RESOURCES.flatMap((resource) => resource.faults(desired, situation));
}

function partsIn(layers: Layer[]) {
  return layers.flatMap(({ parts = [] }) => parts);
}

function refusal({ label, where, layers }: Omit<Stack, "variants">, { path, cause, hint }: Fault): ConfigError {
  const parts = partsIn(layers);
  const line = parts.length > 0 && (path.length > 0 || !where) ? placeIn(parts, path).where : where;
  const reminder = layers.length > 1 ? " Its defaults and groups count too." : "";
  return new ConfigError([line, label, cause].filter(Boolean).join(": "), hint + reminder);
}

/** With `isFinal`, GitHub is not going to be asked, so every write counts as needed. */
export function checkOffline(policy: Policy, stacks: Stack[], warn: Warn, isFinal = false): void {
  const account: Account = {
    person: policy.isPersonal ? policy.owner ?? "its owner" : undefined,
    lesserPlan: policy.lesserPlan,
  };
  for (const stack of stacks) {
    const faults = faultsIn(mergeLayers(stack.layers), account);
    for (const fault of faults.filter(({ severity }) => severity === "warning")) {
      warn(warningAt(partsIn(stack.layers), fault));
    }
    let refused = faults.filter(({ severity }) => !severity || severity === "write" && isFinal);
    // A further group may put it right. `plan` then knows whether it does.
    for (const layers of refused.length > 0 ? stack.variants() : []) {
      const causes = new Set(faultsIn(mergeLayers(layers), account).map(({ cause }) => cause));
      refused = layers.some(({ isUnread }) => isUnread) ? [] : refused.filter(({ cause }) => causes.has(cause));
      if (refused.length === 0) break;
    }
    if (refused[0]) throw refusal(stack, refused[0]);
  }
  const declared = namedRepos(policy).filter(({ isMention }) => !isMention);
  for (const [name, [, second]] of Map.groupBy(declared, ({ name }) => name.toLowerCase())) {
    if (second) throw new ConfigError(`${second.where}: ${name} is declared twice`, "Keep one of the two.");
  }
}

/** By now it is known which groups match, whose account it is, and what would be written. */
export function checkPlanned(policy: Policy, owner: Owner, plans: TargetPlan[]): void {
  const person = owner.kind === "user" ? owner.name : undefined;
  const layersOf = layersBy(policy);
  for (const plan of plans) {
    const fault = faultsIn(plan.desired, { person, plan }).find(({ severity }) => severity !== "warning");
    if (!fault && plan.errors.length === 0) continue;
    const layers = plan.isOrganization ? [policy.organization!] : layersOf(plan.repo ?? newRepo(plan.name));
    if (!fault) {
      if (layers.some(({ isAllOrNothing }) => isAllOrNothing)) plan.changes = [];
      continue;
    }
    const error = refusal({ label: plan.name, layers }, fault);
    if (!layers.some(({ isRepoOwn }) => isRepoOwn)) throw error;
    Object.assign(plan, { changes: [], errors: [...plan.errors, inOneLine(error)] });
  }
}
