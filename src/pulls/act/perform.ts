import { isInstallation } from "../../github/account.ts";
import type { GitHub } from "../../github/client.ts";
import { GitHubError } from "../../github/errors.ts";
import { deleteSourceBranch, endBeforeDeletion } from "../../publish/source_branch.ts";
import { inOneLine } from "../../ui/errors.ts";
import { pause } from "../../ui/time.ts";
import { type PullDetail, shortId } from "../pull.ts";
import { checkLabel } from "../read/checks.ts";
import { decide } from "./decide.ts";
import {
  type ActionOptions,
  type Outcome,
  type PullProgress,
  type PullStep,
  skipped,
  type UpdateWay,
} from "./model.ts";
import { PullWrites, refusalOf, Superseded } from "./writes.ts";

export type Write = Exclude<PullStep, { kind: "end" | "wait" }>;

const MERGE_ATTEMPTS = 3;

/** Carries out the steps that write. */
export class Performer {
  readonly #baseMoves = new Map<string, number>();
  #lastMergeAt = -Infinity;
  readonly #warnings = new Set<string>();

  constructor(readonly github: GitHub, readonly options: ActionOptions) {}

  /** Sits out `--min-merge-delay`. It comes before the last look at a pull request, so that look stays fresh. */
  async awaitTurn(): Promise<void> {
    const wait = this.#lastMergeAt + (this.options.mergeGapMs ?? 0) - performance.now();
    if (wait > 0) await pause(wait, this.github.context.signal);
  }

  /** Gives the outcome, or undefined if the pull request must be read again and has further to go. */
  async perform(step: Write, pull: PullDetail, progress: PullProgress): Promise<Outcome | undefined> {
    try {
      return await this.#write(step, pull, progress);
    } catch (error) {
      this.github.context.signal.throwIfAborted();
      if (error instanceof Superseded) return undefined;
      const refusal = refusalOf(error);
      if (refusal === "head moved") {
        return skipped("head moved", `${shortId(pull.head)} was checked, and is no longer its head`);
      }
      if (refusal === "base moved") {
        this.#baseMoves.set(pull.id, (this.#baseMoves.get(pull.id) ?? 0) + 1);
        if (this.#baseMoves.get(pull.id)! < MERGE_ATTEMPTS) return undefined;
      }
      if (step.kind === "approve" && error instanceof GitHubError && (error.status === 403 || error.status === 422)) {
        progress.approvalRefusal = error.message;
        return undefined;
      }
      const advice = 'It changes a workflow: give the token the "workflow" scope, or the App the Workflows permission.';
      return this.#failed(refusal === "workflow scope" ? advice : inOneLine(error));
    }
  }

  async #write(step: Write, pull: PullDetail, progress: PullProgress): Promise<Outcome | undefined> {
    const writes = new PullWrites(
      this.github,
      pull,
      (now) => decide(now, this.options, progress, Date.now()).kind === step.kind,
    );
    const approved = progress.approvalRefusal === "" ? "approved, then " : "";
    switch (step.kind) {
      case "merge": {
        const merge = () => writes.merge(step.method).finally(() => this.#lastMergeAt = performance.now());
        return await this.#end("merged", `${approved}${step.method} of ${shortId(pull.head)}`, pull, merge);
      }
      case "close":
        return await this.#end("closed", `at ${shortId(pull.head)}`, pull, () => writes.close());
      // Neither of these is a merge yet, and deleting the branch now would close the pull request.
      case "enqueue":
        await writes.enqueue();
        return { action: "queued", reason: `${approved}handed to the merge queue; not merged yet` };
      case "auto-merge":
        await writes.enableAutoMerge(step.method);
        return { action: "auto-merge on", reason: `${approved}left for GitHub to merge; not merged yet` };
      case "approve":
        await writes.approve();
        progress.approvalRefusal = "";
        return undefined;
      case "update":
        await this.#warnOfInstallationToken(step.way);
        await writes.update(step.way);
        progress.updating = step.way;
        progress.expectedChecks = [...progress.expectedChecks ?? [], ...checksToRepeat(pull)];
        return undefined;
    }
  }

  async #end(
    action: "merged" | "closed",
    reason: string,
    pull: PullDetail,
    write: () => Promise<void>,
  ): Promise<Outcome> {
    const isGitHubsJob = action === "merged" && pull.deletesBranchOnMerge && !pull.isFromFork;
    if (!this.options.deleteBranch || isGitHubsJob) return await write().then(() => ({ action, reason }));
    await endBeforeDeletion(this.github, pull, action === "merged" ? "MERGED" : "CLOSED", write);
    try {
      return { action, reason: `${reason}; ${await deleteSourceBranch(this.github, pull)}` };
    } catch (error) {
      return { action, reason: `${reason}; its branch could not be deleted: ${inOneLine(error)}`, failed: true };
    }
  }

  #failed(reason: string): Outcome {
    return { action: `${this.options.verb} failed`, reason };
  }

  async #warnOfInstallationToken(way: UpdateWay): Promise<void> {
    const warning = way.startsWith("@dependabot")
      ? "Dependabot may refuse commands from an App or from Actions. A user's token works."
      : way === "update-branch" && this.github.login.kind !== "app" &&
        "an update with the token of a workflow starts no checks. An App's or a user's token does.";
    if (!warning || this.#warnings.has(warning) || !await isInstallation(this.github)) return;
    this.#warnings.add(warning);
    this.github.context.ui.warn(warning);
  }
}

/** A skipped job, or a workflow that has no job yet, may not come back under the same name. */
function checksToRepeat({ checks }: PullDetail): string[] {
  return Array.isArray(checks)
    ? checks.filter(({ result, isPlaceholder }) => result !== "neutral" && !isPlaceholder).map(checkLabel)
    : [];
}
