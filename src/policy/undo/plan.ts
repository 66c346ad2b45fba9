// Plans the way back from a record. What it declares is then compared, guarded and written like any policy.
import type { Reader } from "../../files/reader.ts";
import { reverseDeliveries } from "../../files/undo.ts";
import { type FleetListing, unreadableNamed } from "../../fleet/fleet.ts";
import type { Repo } from "../../github/repo.ts";
import type { Context } from "../../ui/context.ts";
import { inOneLine, UserError } from "../../ui/errors.ts";
import { equalsIgnoringCase, namesInBrief } from "../../ui/text.ts";
import { settleDeliveries } from "../files.ts";
import { type Difference, noDifference, type ReadFailure, readFailure } from "../model/change.ts";
import { type Current, type Desired, emptyCurrent, emptyDesired, type Target } from "../model/state.ts";
import { openPolicyContext } from "../open_context.ts";
import type { Plan, PlanFlags } from "../plan.ts";
import { Planner } from "../planner.ts";
import { byResource } from "../resources/list.ts";
import type { Reversal, WayBack } from "../resources/resource.ts";
import { selectionAmong } from "../stored.ts";
import type { RecordedTarget, UndoRecord } from "./record.ts";

export async function planUndo(record: UndoRecord, flags: PlanFlags, context: Context): Promise<Plan> {
  const isRecorded = (name: string): boolean => record.targets.some((one) => equalsIgnoringCase(one.name, name));
  const policyContext = await openPolicyContext(flags, context, record.owner, isRecorded);
  const { listing } = policyContext;
  // By id, since a repo may have been renamed, and another given its name.
  const byId = new Map(listing.repos.map((repo) => [repo.id, repo]));
  const isSelected = selectionAmong(policyContext);
  const { chosen = [], others = [] } = Object.groupBy(
    record.targets.map((recorded) => ({ recorded, repo: byId.get(recorded.id ?? -1) })),
    ({ recorded, repo }) => isSelected(recorded, repo) ? "chosen" : "others",
  );
  if (others.length > 0) {
    context.ui.note(
      `Not selected, and left as they are: ${namesInBrief(others.map(({ recorded }) => recorded.name), false)}`,
    );
  }

  const noDelete = flags.delete === false;
  const reader = policyContext.reader();
  const reachable = chosen.filter(({ recorded, repo }) => repo || recorded.isOrganization);
  const starts = await Promise.all(reachable.map(({ recorded, repo }) => startOf(recorded, repo, reader, noDelete)));
  for (const { target } of starts) settleDeliveries(target, flags);
  const reversalsOf = new Map(
    starts.map(({ target }, index) => [target.desired, reachable[index]!.recorded.reversals]),
  );
  const deliversLast = !record.deliversLast;
  const planner = new Planner(policyContext, { noDelete });
  // The organization is revised first, so the repos' reversals follow its names too.
  const followers: Array<(reversal: Reversal) => Reversal> = [];
  function followed(reversals: Reversal[], current: Current): Reversal[] {
    followers.push(...byResource(reversals).flatMap(([resource, own]) => resource.follow?.(own, current) ?? []));
    return followers.reduce((all, follow) => all.map(follow), reversals);
  }
  const planned = await planner.plan(starts.map(({ target }) => target), {
    isFirstLook: true,
    revise: ({ desired }, current) => ({
      ...wayBack(followed(reversalsOf.get(desired)!, current), desired, current),
      deliversLast,
    }),
  });
  planned.forEach((plan, index) => plan.gaps.push(...starts[index]!.gaps));

  const settled = chosen.filter(({ recorded, repo }) => !repo && !recorded.isOrganization).map(({ recorded }) => ({
    ...{ name: recorded.name, desired: emptyDesired(), current: emptyCurrent(), ...noDifference() },
    ...whyOutOfReach(recorded, listing),
  }));
  return {
    policyContext,
    planner,
    targets: [...planned, ...settled],
    uncovered: [],
    maxRemovals: flags.maxRemovals,
    hasLimitFlag: flags.maxRemovals !== undefined,
    undoes: {
      id: record.id,
      isWhole: others.length === 0 && !noDelete && !planned.some(({ isSkipped }) => isSkipped),
      deliversLast,
    },
    [Symbol.dispose]: policyContext[Symbol.dispose],
  };
}

/** A target that declares all that was recorded, so that it is read, and the files to put back. */
async function startOf(
  { name, isOrganization, reversals, deliveries, losses }: RecordedTarget,
  repo: Repo | undefined,
  reader: Reader,
  noDelete: boolean,
): Promise<{ target: Target; gaps: ReadFailure[] }> {
  const desired: Desired = { ...emptyDesired(), removals: {}, notes: [...losses] };
  for (const [resource, own] of byResource(reversals)) resource.declareRecorded(own, desired);
  const gaps: ReadFailure[] = [];
  try {
    const files = repo && await reverseDeliveries(reader, repo, deliveries, { noDelete });
    desired.fileSets = files?.sets;
    desired.notes!.push(...files?.notes ?? []);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    gaps.push(readFailure("files", inOneLine(error)));
  }
  return { target: { name: repo?.name ?? name, repo, isOrganization, desired }, gaps };
}

function wayBack(reversals: Reversal[], { fileSets, notes = [] }: Desired, current: Current): Desired {
  const way: WayBack = { current, desired: { ...emptyDesired(), removals: {}, fileSets }, notes: [...notes] };
  if (current.isRead) { for (const [resource, own] of byResource(reversals)) resource.reverse(own, way); }
  return { ...way.desired, notes: way.notes };
}

/** A repo that the run made has no id in the record, and is left whole. */
function whyOutOfReach({ name, id, losses }: RecordedTarget, listing: FleetListing): Partial<Difference> {
  if (id === undefined) return { notes: losses };
  const doubt = unreadableNamed(listing, name)?.reason ?? (!listing.complete && "the token cannot see every repo");
  return doubt
    ? { gaps: [readFailure("repository", doubt)] }
    : { notes: ["it has been deleted or transferred since, so nothing is restored"] };
}
