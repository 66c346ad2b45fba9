// A plan in a file. It holds what each repo is to become and the changes that were shown, and no secret.
import { resolve } from "node:path";
import * as z from "zod";
import { entryAt } from "../config/files.ts";
import { savedSet, setRestorer, storeBlob } from "../files/saved_set.ts";
import { unreadableNamed } from "../fleet/fleet.ts";
import type { Context } from "../ui/context.ts";
import { ConfigError, UsageError, UserError } from "../ui/errors.ts";
import { equalsIgnoringCase } from "../ui/text.ts";
import { addRisks, notesOnNewRepo } from "./diff.ts";
import * as schema from "./formats/native/schema.ts";
import { type Change, hasFailed, noDifference, OTHER_KINDS, RISK_KINDS } from "./model/change.ts";
import { anyFields } from "./model/json.ts";
import { emptyCurrent, emptyDesired, type TargetPlan } from "./model/state.ts";
import { openPolicyContext } from "./open_context.ts";
import { type Plan, type PlanFlags, removesTooMuch } from "./plan.ts";
import { Planner } from "./planner.ts";
import { collaborators } from "./resources/collaborators.ts";
import { COLLECTION_KEYS, COLLECTIONS, RESOURCES } from "./resources/list.ts";
import { storedSettings } from "./resources/settings/table.ts";
import { hasFormat, isForThisRun, readStored, selectionAmong, storedOrigin, storedTarget } from "./stored.ts";

const FORMAT = "ghorgsync-plan";
const VERSION = 2;

const savedPlan = storedOrigin.extend({
  options: z.object({ noDelete: z.boolean().optional(), forceSecrets: z.boolean().optional() }),
  maxRemovals: z.int().nonnegative().optional(),
  blobs: z.record(z.string(), z.base64()).default({}),
  subjects: z.array(storedTarget.extend({
    desired: z.object({
      settings: storedSettings,
      items: z.partialRecord(
        z.enum(COLLECTION_KEYS),
        z.array(z.tuple([z.string(), anyFields])).transform((entries) => new Map(entries)),
      ),
      authoritative: z.array(z.enum(COLLECTION_KEYS)),
      manifestId: z.string().optional(),
      manifestKinds: z.array(z.enum(COLLECTION_KEYS)).optional(),
      prunes: z.array(z.enum(COLLECTION_KEYS)).optional(),
      optional: z.array(z.enum(COLLECTION_KEYS)).optional(),
      fileSets: z.array(savedSet).optional(),
      birth: z.object({
        upstream: schema.upstream.optional(),
        source: schema.source.optional(),
        template: schema.upstream.optional(),
        include_all_branches: z.boolean().optional(),
        license_template: z.string().optional(),
        gitignore_template: z.string().optional(),
        auto_init: z.boolean().optional(),
        visibility: z.enum(["public", "private", "internal"]).optional(),
        settings: storedSettings.optional(),
      }),
    }),
    changes: z.array(z.object({
      kind: z.enum([...RESOURCES.map(({ key }) => key), ...OTHER_KINDS]),
      remark: z.string().optional(),
      provenance: z.enum(["outdated", "edited", "foreign"]).optional(),
      key: z.string(),
      action: z.enum(["add", "update", "remove"]),
      before: z.json().optional(),
      after: z.json().optional(),
      id: z.union([z.string(), z.number()]).optional(),
      invitationId: z.number().optional(),
      details: z.array(z.string()),
      weakens: z.array(z.string()),
      risks: z.array(z.object({ kind: z.enum(RISK_KINDS), detail: z.string().optional() })).optional(),
    })),
    excess: z.array(z.string()).optional(),
    errors: z.array(z.string()).default([]),
    gaps: z.array(z.object({ what: z.string(), status: z.literal("unknown"), reason: z.string() })).default([]),
  })),
});

/** The file keeps the id of a collaborator's invitation, and a renamed branch's old name, under `id` too. */
function storeChange({ id, invitationId, renamedFrom, live: _, ...change }: Change): Change {
  return change.kind === collaborators.key
    ? { ...change, id: id ?? invitationId }
    : { ...change, id: id ?? renamedFrom, invitationId };
}

function restoreChange({ id, ...change }: Change): Change {
  if (!change.risks) addRisks(change);
  if (id === undefined) return change;
  if (change.kind === "settings") return { ...change, renamedFrom: String(id) };
  return change.kind === collaborators.key ? { ...change, invitationId: Number(id) } : { ...change, id };
}

/** Format 2 has more keys, which an older program would drop without a word. A plan without them stays format 1. */
function needsFormat2(plan: TargetPlan): boolean {
  const { isOrganization, changes, desired } = plan;
  const { settings, prunes, manifestKinds, fileSets = [] } = desired;
  const hasNewerFiles = fileSets.some(({ steps, delivery, files }) =>
    steps || delivery.formerBranch || files.some(({ isLink }) => isLink)
  );
  const hasNewerSettings = (isOrganization && Object.keys(settings).length > 0) || prunes || manifestKinds;
  const hasNewerItems = COLLECTIONS.some(({ key, isCore, needsFormat2 }) =>
    isCore ? needsFormat2 && desired.items[key]?.values().some(needsFormat2) : desired.items[key]
  );
  const { template, gitignore_template, auto_init, visibility } = desired.creation;
  const hasNewerCreation = !plan.repo && !!(template ?? gitignore_template ?? auto_init ?? visibility);
  return hasFailed(plan) ||
    (changes.length > 0 && (hasNewerFiles || !!hasNewerSettings || hasNewerItems || hasNewerCreation));
}

/** A failure is saved too, so that `apply` does not report a success. */
function storeTarget(plan: TargetPlan, hasLimitFlag?: boolean): object {
  const { name, repo, isOrganization, changes, errors, gaps } = plan;
  const { creation, ...desired } = changes.length > 0 ? plan.desired : emptyDesired();
  return {
    ...{
      name,
      id: repo?.id,
      isOrganization,
      desired: { ...desired, birth: creation },
      changes: changes.map(storeChange),
      excess: hasLimitFlag ? undefined : plan.excess,
    },
    ...hasFailed(plan) && { errors, gaps: gaps.filter(({ status }) => status === "unknown") },
  };
}

export function savePlan(path: string, made: Plan): void {
  const { policyContext, planner, targets, maxRemovals } = made;
  const { cwd } = policyContext.github.context;
  if (entryAt(resolve(cwd, path)) && !isSavedPlan(cwd, path)) {
    throw new UsageError(`${path} exists, and is not a plan`, "Name another file.");
  }
  const plan = {
    format: FORMAT,
    version: targets.some(needsFormat2) || removesTooMuch(made) ? VERSION : 1,
    host: policyContext.github.host.apiUrl,
    owner: policyContext.owner,
    options: planner.options,
    maxRemovals,
    subjects: targets.filter((target) => target.changes.length > 0 || hasFailed(target)).map((target) =>
      storeTarget(target, made.hasLimitFlag)
    ),
  };
  const blobs: Record<string, string> = {};
  const stored = JSON.stringify(
    plan,
    (_, value) => value instanceof Uint8Array ? storeBlob(value, blobs) : value instanceof Map ? [...value] : value,
  );
  Deno.writeTextFileSync(resolve(cwd, path), `${stored.slice(0, -1)},"blobs":${JSON.stringify(blobs)}}\n`);
}

/** An earlier plan in that file must not be applied in place of the one that could not be made. */
export function saveFailure(cwd: string, path: string, failure: string): void {
  if (!isSavedPlan(cwd, path)) return;
  Deno.writeTextFileSync(resolve(cwd, path), `${JSON.stringify({ format: FORMAT, version: VERSION, failure })}\n`);
}

export function isSavedPlan(cwd: string, path: string): boolean {
  return hasFormat(cwd, path, FORMAT);
}

function readSavedPlan(cwd: string, path: string): z.output<typeof savedPlan> {
  let document;
  try {
    document = JSON.parse(readStored(cwd, path));
  } catch { /* Reported below, as damage. */ }
  if (document?.version > VERSION) {
    throw new ConfigError(`${path} was saved by a newer ghorgsync`, "Upgrade, or plan again.");
  }
  if (typeof document?.failure === "string") {
    throw new UserError(`${path} holds no plan, since that failed: ${document.failure}`, "Fix that, and plan again.");
  }
  const { data } = savedPlan.safeParse(document);
  if (data) return data;
  throw new ConfigError(`${path} is a damaged plan`, "Plan again.");
}

export async function openSavedPlan(
  path: string,
  flags: PlanFlags,
  context: Context,
): Promise<Plan> {
  const saved = readSavedPlan(context.cwd, path);
  if (!isForThisRun(saved, flags, context)) {
    throw new UsageError(
      `${path} is a plan for ${saved.owner.name} on ${saved.host}`,
      "Apply it there, or plan again.",
    );
  }
  if (flags.delete === false || flags.forceSecrets || flags.via || flags.branch || flags.settingsFromRepos) {
    throw new UsageError("a saved plan is applied as it is", "Give the flags that shape it to plan.");
  }
  const restore = setRestorer(saved.blobs, path);
  const policyContext = await openPolicyContext(
    flags,
    context,
    saved.owner,
    (name) => saved.subjects.some((target) => equalsIgnoringCase(target.name, name)),
  );
  const listed = new Map(policyContext.listing.repos.map((repo) => [repo.name.toLowerCase(), repo]));
  const isSelected = selectionAmong(policyContext);

  const targets = saved.subjects.flatMap(({ id, desired: { birth, ...desired }, changes, ...target }): TargetPlan[] => {
    const repo = target.isOrganization ? undefined : listed.get(target.name.toLowerCase());
    const plan = {
      ...noDifference(),
      ...target,
      repo,
      changes: changes.map(restoreChange),
      desired: { ...desired, creation: birth, fileLayers: [], fileSets: desired.fileSets?.map(restore) },
      current: emptyCurrent(),
    };
    if (!isSelected(target, repo)) return [];
    if (changes.length === 0) return [plan];
    const unreadable = !target.isOrganization && unreadableNamed(policyContext.listing, target.name);
    const fate = id === undefined ? "it exists now" : "it is gone, or has another name";
    const moved = repo?.id !== id && `it has moved since the plan was made (${fate}). Plan again.`;
    const error = unreadable ? unreadable.reason : moved;
    if (error) return [{ ...plan, changes: [], errors: [...plan.errors, error] }];
    return [repo || target.isOrganization ? plan : { ...plan, notes: notesOnNewRepo(plan.desired, saved.options) }];
  });
  return {
    policyContext,
    planner: new Planner(policyContext, saved.options),
    targets,
    uncovered: [],
    maxRemovals: flags.maxRemovals ?? saved.maxRemovals,
    hasLimitFlag: flags.maxRemovals !== undefined,
    [Symbol.dispose]: policyContext[Symbol.dispose],
  };
}
