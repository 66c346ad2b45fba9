// What a proposal means for a campaign, in the commands that do it all in one step.
import type { Write } from "../fleet/batch.ts";
import { type Outcome, skipped } from "../fleet/outcome.ts";
import type { Lookups } from "../github/lookups.ts";
import type { RepoAddress } from "../github/repo.ts";
import { readBranchPulls } from "../publish/branch_pulls.ts";
import { blockedBranch, type Decision } from "../publish/propose.ts";
import { isDeclined } from "../publish/route.ts";
import { counted, namesInBrief } from "../ui/text.ts";
import { UNCHANGED } from "./batch.ts";
import type { Opening } from "./opening.ts";

/** A change that was merged could be made twice, and one that a person closed is not wanted. */
export async function endedPull(
  lookups: Lookups,
  repo: RepoAddress,
  { branch, again }: { branch?: string; again?: boolean },
): Promise<Outcome | undefined> {
  const pull = branch && !again ? (await readBranchPulls(lookups, repo, branch)).own : undefined;
  return pull && (pull.state === "MERGED" || isDeclined(pull))
    ? { ...skipped(`its pull request is ${pull.state.toLowerCase()}; --again opens another`), url: pull.url }
    : undefined;
}

export function toWrite(
  { action, pull, reason, dropped, send }: Decision,
  { opening, branch, base, diff }: { opening: Opening; branch?: string; base: string; diff(): string[] },
): Outcome | Write {
  const url = pull?.url;
  const preview = (): Outcome => ({ status: "changed", diff: diff() });
  switch (action) {
    case "blocked":
      throw blockedBranch(branch!, reason!);
    case "declined":
      return { ...skipped("its pull request was closed"), url };
    case "none":
      return { ...UNCHANGED, detail: pull && `but its pull request is still open: ${reason}`, url };
    case "current":
      return { ...UNCHANGED, url };
    case "close":
      return {
        preview: () => ({ status: "would close", detail: reason, url }),
        run: async () => ({ status: "closed", detail: reason, url: await send() }),
      };
    case "push":
      return { preview, run: () => send().then(() => ({ status: "pushed", detail: `to ${base}` })) };
    case "update": {
      const detail = dropped?.length ? `it no longer changes ${namesInBrief(dropped, false)}` : undefined;
      return {
        preview: () => ({ ...preview(), detail }),
        run: async () => ({ status: "updated", detail, url: await send() }),
      };
    }
    case "open":
      return { preview, run: async () => ({ status: "opened", url: await opening.inTurn(send) }) };
  }
}

export function proposalQuestion(count: number): string {
  return `Write this to ${counted(count, "repo")}?`;
}
