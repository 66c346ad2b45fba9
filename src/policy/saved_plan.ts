// A plan in a file. It holds what each repo is to become and the changes that were shown, and no secret.
import { resolve } from "node:path";
import * as z from "zod";
import { entryAt } from "../config/files.ts";
import { readTextFile } from "../config/text_file.ts";
import { savedSet, setRestorer, storeBlob } from "../files/saved_set.ts";
import { unreadableNamed } from "../fleet/fleet.ts";
import { currentHost } from "../github/host.ts";
import { isOwnerName, isRepoName } from "../github/repo.ts";
import type { Context } from "../ui/context.ts";
import { ConfigError, UsageError } from "../ui/errors.ts";
import { equalsIgnoringCase } from "../ui/text.ts";
import { dependsOnLive } from "./resources/rulesets/adoption.ts";
import * as schema from "./formats/native_schema.ts";
import { anyFields } from "./json.ts";
import { type Change, CHANGE_KINDS, COLLECTIONS, emptyCurrent, noDifference, type TargetPlan } from "./model.ts";
import { openPolicyContext } from "./open_context.ts";
import type { Plan, PlanFlags } from "./plan.ts";
import { Planner } from "./planner.ts";
import { storedSettings } from "./resources/settings/table.ts";
import { speaksForOrganization } from "./targets.ts";

const FORMAT = "ghorgsync-plan";
const VERSION = 2;
const MAX_BYTES = 256 * 1024 * 1024;

const savedPlan = z.object({
  host: z.string(),
  owner: z.object({ kind: z.enum(["organization", "user"]), name: z.string().refine(isOwnerName) }),
  options: z.object({ noDelete: z.boolean().optional(), forceSecrets: z.boolean().optional() }),
  blobs: z.record(z.string(), z.base64()).default({}),
  subjects: z.array(z.object({
    name: z.string().refine(isRepoName),
    id: z.number().optional(),
    isOrganization: z.boolean().optional(),
    desired: z.object({
      settings: storedSettings,
      items: z.partialRecord(
        z.enum(COLLECTIONS),
        z.array(z.tuple([z.string(), anyFields])).transform((entries) => new Map(entries)),
      ),
      authoritative: z.array(z.enum(COLLECTIONS)),
      manifestId: z.string().optional(),
      manifestKinds: z.array(z.enum(COLLECTIONS)).optional(),
      prunes: z.array(z.enum(COLLECTIONS)).optional(),
      fileSets: z.array(savedSet).optional(),
      birth: z.object({
        upstream: schema.upstream.optional(),
        source: schema.source.optional(),
        license_template: z.string().optional(),
        settings: storedSettings.optional(),
      }),
    }),
    changes: z.array(z.object({
      kind: z.enum(CHANGE_KINDS),
      remark: z.string().optional(),
      provenance: z.enum(["outdated", "edited", "foreign"]).optional(),
      key: z.string(),
      action: z.enum(["add", "update", "remove"]),
      before: z.json().optional(),
      after: z.json().optional(),
      id: z.union([z.string(), z.number()]).optional(),
      details: z.array(z.string()),
      weakens: z.array(z.string()),
    })),
  })),
});

/** The file keeps an invitation's id, and a renamed branch's old name, under `id` too. */
function storeChange({ id, invitationId, renamedFrom, ...change }: Change): Change {
  return { ...change, id: id ?? invitationId ?? renamedFrom };
}

function restoreChange({ id, ...change }: Change): Change {
  if (id === undefined) return change;
  if (change.kind === "settings") return { ...change, renamedFrom: String(id) };
  return change.kind === "collaborators" ? { ...change, invitationId: Number(id) } : { ...change, id };
}

/** Format 2 has more keys, which an older program would drop without a word. A plan without them stays format 1. */
function needsFormat2({ isOrganization, changes, desired }: TargetPlan): boolean {
  const { settings, prunes, manifestKinds, fileSets = [] } = desired;
  const hasNewerFiles = fileSets.some(({ steps, delivery, files }) =>
    steps || delivery.formerBranch || files.some(({ isLink }) => isLink)
  );
  const hasNewerSettings = (isOrganization && Object.keys(settings).length > 0) || prunes || manifestKinds;
  return changes.length > 0 && (hasNewerFiles || !!hasNewerSettings || dependsOnLive(desired));
}

export function savePlan(path: string, { policyContext, planner, targets }: Plan): void {
  const { cwd } = policyContext.github.context;
  if (entryAt(resolve(cwd, path)) && !isSavedPlan(cwd, path)) {
    throw new UsageError(`${path} exists, and is not a plan`, "Name another file.");
  }
  const changed = targets.filter(({ changes }) => changes.length > 0).map((
    { name, repo, isOrganization, desired: { creation, ...desired }, changes },
  ) => (
    { name, id: repo?.id, isOrganization, desired: { ...desired, birth: creation }, changes: changes.map(storeChange) }
  ));
  const plan = {
    format: FORMAT,
    version: targets.some(needsFormat2) ? VERSION : 1,
    host: policyContext.github.host.apiUrl,
    owner: policyContext.owner,
    options: planner.options,
    subjects: changed,
  };
  const blobs: Record<string, string> = {};
  const stored = JSON.stringify(
    plan,
    (_, value) => value instanceof Uint8Array ? storeBlob(value, blobs) : value instanceof Map ? [...value] : value,
  );
  Deno.writeTextFileSync(resolve(cwd, path), `${stored.slice(0, -1)},"blobs":${JSON.stringify(blobs)}}\n`);
}

export function isSavedPlan(cwd: string, path: string): boolean {
  if (!entryAt(resolve(cwd, path)) || !Deno.statSync(resolve(cwd, path)).isFile) return false;
  return new RegExp(`^\\s*\\{\\s*"format":\\s*"${FORMAT}"`).test(readTextFile(cwd, path, MAX_BYTES));
}

function readSavedPlan(cwd: string, path: string): z.output<typeof savedPlan> {
  let document;
  try {
    document = JSON.parse(readTextFile(cwd, path, MAX_BYTES));
  } catch { /* Reported below, as damage. */ }
  if (document?.version > VERSION) {
    throw new ConfigError(`${path} was saved by a newer ghorgsync`, "Upgrade, or plan again.");
  }
  const { data } = savedPlan.safeParse(document);
  if (data) return data;
  throw new ConfigError(`${path} is a damaged plan`, "Plan again.");
}

export async function openSavedPlan(path: string, flags: PlanFlags, context: Context): Promise<Plan> {
  const saved = readSavedPlan(context.cwd, path);
  const named = flags.org ?? flags.user ?? saved.owner.name;
  if (saved.host !== currentHost(context.env).apiUrl || !equalsIgnoringCase(named, saved.owner.name)) {
    throw new UsageError(
      `${path} is a plan for ${saved.owner.name} on ${saved.host}`,
      "Apply it there, or plan again.",
    );
  }
  if (flags.delete === false || flags.forceSecrets || flags.via || flags.branch) {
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
  const selected = new Set(policyContext.selection.select(policyContext.listing.repos));

  const targets = saved.subjects.flatMap(({ id, desired: { birth, ...desired }, changes, ...target }): TargetPlan[] => {
    const repo = target.isOrganization ? undefined : listed.get(target.name.toLowerCase());
    const isSelected = target.isOrganization
      ? speaksForOrganization(policyContext)
      : repo
      ? selected.has(repo)
      : policyContext.selection.allowsName(target.name) && (flags.shard?.index ?? 1) === 1;
    const plan = {
      ...noDifference(),
      ...target,
      repo,
      changes: changes.map(restoreChange),
      desired: { ...desired, creation: birth, fileLayers: [], fileSets: desired.fileSets?.map(restore) },
      current: emptyCurrent(),
    };
    const unreadable = !target.isOrganization && unreadableNamed(policyContext.listing, target.name);
    if (unreadable) return isSelected ? [{ ...plan, changes: [], errors: [unreadable.reason] }] : [];
    const fate = id === undefined ? "it exists now" : "it is gone, or has another name";
    return !isSelected ? [] : [
      repo?.id === id
        ? plan
        : { ...plan, changes: [], errors: [`it has moved since the plan was made (${fate}). Plan again.`] },
    ];
  });
  return {
    policyContext,
    planner: new Planner(policyContext, saved.options),
    targets,
    uncovered: [],
    [Symbol.dispose]: policyContext[Symbol.dispose],
  };
}
