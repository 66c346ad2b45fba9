// The writes that make a plan's changes.
import type { SetPlan } from "../../files/set_plan.ts";
import type { Change } from "../model/change.ts";
import { dueDeliveries, type TargetPlan } from "../model/state.ts";
import { byResource } from "../resources/list.ts";
import type { ApiRequest } from "../resources/resource.ts";

/** A request, or in its place a commit and perhaps a pull request. */
export interface Write extends ApiRequest {
  files?: SetPlan;
}

const WRITES_OF_A_PULL_REQUEST = 3;

export function isArchiving({ kind, key, after }: Change): boolean {
  return kind === "settings" && key === "archived" && after === true;
}

/** In the order in which they are to be sent. */
export function writesFor(plan: TargetPlan): Write[] {
  const requests = byResource(plan.changes).flatMap(([resource, changes]) => resource.requests(changes, plan));
  const at = (turn: ApiRequest["turn"]): ApiRequest[] => requests.filter((request) => request.turn === turn);
  const files = dueDeliveries(plan).map(({ changes, plan }) => ({ changes, files: plan }));
  const others = [...at(undefined), ...at("late")];
  // Files go in before any new rule could keep them out, and so they are taken back after that rule is gone.
  return [...at("first"), ...plan.desired.deliversLast ? [...others, ...files] : [...files, ...others], ...at("last")];
}

export function writeCount(plan: TargetPlan): number {
  // A saved plan has not looked at its branches yet.
  const unseen = plan.deliveries ? 0 : plan.changes.filter(({ kind }) => kind === "delivery").length;
  return writesFor(plan).reduce(
    (count, { files, clears }) => count + (files?.writes ?? (clears ? 2 : 1)),
    unseen * WRITES_OF_A_PULL_REQUEST,
  );
}
