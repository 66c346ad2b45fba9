import { approve, willAsk, type WriteFlags } from "../../fleet/approval.ts";
import { runBatch } from "../../fleet/batch.ts";
import { isFailure } from "../../fleet/outcome.ts";
import { finishDeletion, pendingDeletions } from "../../publish/source_branch.ts";
import { joinedWithHint } from "../../ui/errors.ts";
import { label } from "../pull.ts";
import type { Picked } from "../select/pick.ts";

/** Deletes the branches that an earlier run was about to. Answers whether nothing failed. */
export async function finishDeletions(
  { github, repos }: Picked,
  flags: WriteFlags,
): Promise<boolean> {
  const { ui } = github.context;
  const all = pendingDeletions(github, repos);
  if (all.length > 0 && (flags.dryRun || willAsk(flags))) {
    ui.note(`Left by an earlier run: delete the branch of ${all.map(label).join(", ")}.`);
    if (!await approve(flags, github.context, "Do that first?")) return true;
  }
  const results = await runBatch({ maxFailures: flags.maxFailures }, github.context, {
    items: all,
    unit: "branch",
    decide: async (due) => ({ status: "finished", detail: await finishDeletion(github, due) }),
    show({ item, outcome: { detail, error } }) {
      if (error) ui.warn(`the branch of ${label(item)} could not be deleted: ${joinedWithHint(error)}`);
      else ui.note(`Left by an earlier run, ${label(item)}: ${detail}.`);
    },
  });
  return !results.some(({ outcome }) => isFailure(outcome));
}
