import { approve, willAsk, type WriteFlags } from "../../fleet/approval.ts";
import { finishDeletion, pendingDeletions } from "../../publish/source_branch.ts";
import { inOneLine } from "../../ui/errors.ts";
import { label } from "../pull.ts";
import type { Picked } from "../select/pick.ts";

/** Deletes the branches that an earlier run was about to. Answers whether nothing failed. */
export async function finishDeletions(
  { github, repos }: Picked,
  flags: WriteFlags,
): Promise<boolean> {
  const { ui, signal } = github.context;
  const all = pendingDeletions(github, repos);
  if (all.length > 0 && (flags.dryRun || willAsk(flags))) {
    ui.note(`Left by an earlier run: delete the branch of ${all.map(label).join(", ")}.`);
    if (!await approve(flags, github.context, "Do that first?")) return true;
  }
  let isWhole = true;
  for (const due of all) {
    try {
      ui.note(`Left by an earlier run, ${label(due)}: ${await finishDeletion(github, due)}.`);
    } catch (error) {
      signal.throwIfAborted();
      ui.warn(`the branch of ${label(due)} could not be deleted: ${inOneLine(error)}`);
      isWhole = false;
    }
  }
  return isWhole;
}
