// What an apply is about to do with one set of files. It names contents by their ids, and holds none.
import * as z from "zod";
import { isBranchName } from "../config/branch_name.ts";
import { repoPath } from "../config/repo_path.ts";
import { ourText } from "../publish/marks.ts";
import type { FileEntry } from "../publish/snapshot.ts";
import { savedDelivery } from "./saved_set.ts";
import type { SetPlan } from "./set_plan.ts";
import { inSetOrder, messageFor } from "./wording.ts";

/** A file that an authoritative folder lost may have a name that no policy could spell, such as one with a tab. */
function isPathInRepo(path: string): boolean {
  try {
    repoPath(`folder/${path.replaceAll("\\", "/").replace(/\p{Cc}/gu, "_")}`);
  } catch {
    return false;
  }
  return !path.includes("\0") && path.split("/").every((step) => step !== "" && step !== ".");
}

const oid = z.string().regex(/^[\da-f]{40}$/);
const entry = z.strictObject({ mode: z.string().regex(/^(100[0-7]{3}|120000)$/), oid }).optional();

const schema = z.strictObject({
  id: z.string(),
  isWiki: z.boolean().optional(),
  action: z.enum(["push", "open", "update", "close"]),
  delivery: savedDelivery.omit({ formerBranch: true, base: true, body: true }).required({ message: true }),
  /** Absent for a wiki, and for a repo that is yet to be made. */
  base: z.strictObject({ name: z.string().refine(isBranchName), isDefault: z.boolean() }).optional(),
  edits: z.array(z.strictObject({ path: z.string().refine(isPathInRepo), before: entry, after: entry })),
  /** The open pull request that is to be updated or closed, as it was. */
  earlier: z.strictObject({
    number: z.int().positive(),
    tip: oid,
    title: z.string(),
    body: z.string().optional(),
    hasAutoMerge: z.boolean(),
  }).optional(),
});

export type DeliveryRecord = z.output<typeof schema>;
export const deliveryRecord: z.ZodType<DeliveryRecord> = schema;

export function recordDelivery({ set, edits, way, base, branchTip }: SetPlan): DeliveryRecord {
  const { action, pull } = way && "decision" in way ? way.decision : {};
  const { formerBranch: _former, base: _base, body: _body, ...delivery } = set.delivery;
  const idOf = (found: FileEntry | undefined) => found && { mode: found.mode, oid: found.oid };
  return {
    id: set.id,
    isWiki: set.isWiki,
    action: action === "open" || action === "update" || action === "close" ? action : "push",
    delivery: { ...delivery, message: messageFor(set.delivery, inSetOrder(set, edits)) },
    base,
    edits: edits.map(({ path, before, after }) => ({ path, before: idOf(before), after: idOf(after) })),
    earlier: pull && {
      number: pull.number,
      tip: branchTip ?? pull.headRefOid,
      title: pull.title,
      body: ourText(pull.body),
      hasAutoMerge: !!pull.autoMergeRequest,
    },
  };
}
