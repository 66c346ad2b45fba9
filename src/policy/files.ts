// Where shared files join a policy's plan.
import pMap from "p-map";
import { branchesCollide } from "../config/branch_name.ts";
import type { Delivery, RemoteSource, SourceFile, WantedSet } from "../files/model.ts";
import { addressOf, readRemoteSource } from "../files/remote_source.ts";
import { planSet, type SetOptions, type SetPlan, type ShownEdit } from "../files/set_plan.ts";
import { wantedSets } from "../files/wanted.ts";
import { LOOKUPS_AT_ONCE } from "../fleet/fleet.ts";
import { GitError } from "../git/errors.ts";
import { GitHubError } from "../github/errors.ts";
import { ConfigError, inOneLine, UserError } from "../ui/errors.ts";
import { type Change, readFailure, unavailable } from "./model/change.ts";
import type { Target, TargetPlan } from "./model/state.ts";
import type { PolicyContext } from "./read/context.ts";

const PROVENANCE = {
  outdated: "[out of date]",
  edited: "[edited] in the repo since we wrote it",
  foreign: "[not ours] we have not written it before",
};

/** Reads the sources and fills the templates. A fault in either stops the whole plan. */
export async function renderFiles(policyContext: PolicyContext, targets: Target[]): Promise<void> {
  const reader = policyContext.reader();
  const sources = new Map<string, RemoteSource>();
  for (const { source } of targets.flatMap(({ desired }) => desired.fileLayers.flatMap(({ rules }) => rules))) {
    if (source && !Array.isArray(source)) sources.set(addressOf(source), source);
  }
  const read = new Map<string, SourceFile[]>(
    await Promise.all([...sources].map(async ([address, source]) => {
      const files = await readRemoteSource(reader, source).catch((error) =>
        Promise.reject(
          error instanceof GitHubError
            ? new ConfigError(`${address} cannot be read: ${error.message}`, error.hint)
            : error,
        )
      );
      return [address, files] as const;
    })),
  );
  for (const { name, desired } of targets) {
    desired.fileSets = wantedSets(
      desired.fileLayers.splice(0),
      { owner: policyContext.owner.name, name },
      (source) => read.get(addressOf(source)),
    );
  }
}

/** Puts the flags in place of what the policy says. */
export function settleDeliveries({ name, desired }: Target, { via, branch }: Partial<Delivery>): void {
  const taken = new Set<string>();
  // A pull request that an undo closes or puts back is on its own branch, and was never meant to be pushed.
  const sets = desired.fileSets?.filter(({ isWiki, exact }) => !isWiki && exact?.branchTip === undefined);
  for (const { delivery } of sets ?? []) {
    Object.assign(delivery, { via: via ?? delivery.via, branch: branch ?? delivery.branch });
    if (branch) delete delivery.formerBranch;
    if (delivery.via === "push") continue;
    const other = [...taken, desired.settings.default_branch as string | undefined]
      .find((one) => one && branchesCollide(one, delivery.branch));
    if (other) {
      throw new ConfigError(
        `${name}: the policy needs the branches ${other} and ${delivery.branch}, and git cannot have both`,
        "Rename one, so that neither is a folder of the other.",
      );
    }
    if (taken.has(delivery.branch)) {
      throw new ConfigError(
        `${name}: two sets of files would replace each other on ${delivery.branch}`,
        "Give each a branch of its own.",
      );
    }
    taken.add(delivery.branch);
  }
}

export function setOptions({ desired }: Target, options: SetOptions): SetOptions {
  return { ...options, nextDefault: desired.settings.default_branch as string | undefined };
}

/** Adds to each plan what its files need. */
export async function planFiles(policyContext: PolicyContext, plans: TargetPlan[], options: SetOptions): Promise<void> {
  const reader = policyContext.reader(options.isForShowing);
  const jobs = plans.filter(({ isSkipped }) => !isSkipped).flatMap((plan) =>
    withFormerPulls(plan).map((set) => ({ plan, set }))
  );
  const outcomes = new Map<typeof jobs[number], SetPlan | UserError>();
  async function look(job: typeof jobs[number]): Promise<void> {
    const { plan, set } = job;
    const repo = plan.changes.some(({ kind }) => kind === "repository") ? undefined : plan.repo;
    outcomes.set(
      job,
      await planSet(reader, repo, set, setOptions(plan, options)).catch((error) =>
        error instanceof UserError ? error : Promise.reject(error)
      ),
    );
  }
  // Those that go through the API all ask at once, so that their questions share requests.
  await Promise.all(jobs.filter(({ set }) => !set.isWiki).map(look));
  await pMap(jobs.filter(({ set }) => set.isWiki), look, { concurrency: LOOKUPS_AT_ONCE });

  for (const job of jobs) {
    const [{ plan, set }, outcome] = [job, outcomes.get(job)!];
    const what = set.isWiki ? "wiki" : "files";
    if (outcome instanceof GitHubError || outcome instanceof GitError) {
      plan.gaps.push(readFailure(what, outcome.reason));
    } else if (outcome instanceof UserError) {
      plan.errors.push(inOneLine(outcome));
    } else {
      const changes = changesOf(outcome);
      if (outcome.unavailable) plan.gaps.push(unavailable(what, outcome.unavailable));
      plan.notes.push(...outcome.notes);
      plan.errors.push(...outcome.errors);
      plan.changes = [...plan.changes, ...changes];
      if (changes.length > 0) (plan.deliveries ??= []).push({ changes, plan: outcome });
    }
  }
}

/** A pull request from before the switch to pushes could still merge an old version of the files. */
function withFormerPulls({ desired: { fileSets = [] }, repo }: TargetPlan): WantedSet[] {
  const own = fileSets.filter(({ isWiki, exact }) => !isWiki && !exact);
  const former = [...Map.groupBy(own, ({ delivery }) => delivery.branch)].flatMap(([branch, sets]): WantedSet[] => {
    const { id, delivery } = sets[0]!;
    const isFree = sets.every(({ delivery }) => delivery.via === "push" && delivery.base !== branch);
    if (!isFree || !repo || branch === repo.defaultBranch) return [];
    const pushedPaths = sets.flatMap(({ files }) => files.map(({ path }) => path));
    return [{ id, delivery: { ...delivery, via: "pull_request" }, files: [], folders: [], pushedPaths }];
  });
  return [...former, ...fileSets];
}

function changesOf({ set, edits, way }: SetPlan): Change[] {
  const { via, branch, base, merge } = set.delivery;
  const kind = set.isWiki ? "wiki" : "files";
  const entry = (found: ShownEdit["before"]) => found && { mode: found.mode, oid: found.oid };
  const files = edits.map(({ path, before, after, diff, provenance }): Change => ({
    kind,
    key: base ? `${path}@${base}` : path,
    action: !after ? "remove" : before ? "update" : "add",
    before: entry(before),
    after: entry(after),
    details: diff,
    remark: provenance && PROVENANCE[provenance],
    provenance,
    weakens: [],
  }));
  const decision = way && "decision" in way ? way.decision : undefined;
  if (decision?.action === "close") {
    const details = [`close #${decision.pull!.number}, because ${decision.reason}`];
    return [{ kind: "pull_request", key: branch, action: "remove", details, weakens: [] }];
  }
  if (set.isWiki || files.length === 0) return files;

  const isEmpty = decision?.action === "push";
  const fate = merge === "now" ? ", merged at once past any rule" : merge ? ", with auto-merge" : "";
  const how = via === "push" || isEmpty
    ? `by push to ${base ?? "the default branch"}${via === "push" ? "" : ", since the repo is empty"}`
    : `by pull request from ${branch}${fate}`;
  return [...files, { kind: "delivery", key: how, action: "add", details: [], weakens: [] }];
}
