// Merges a pull request of ours, or leaves that to GitHub.
import { readBatched } from "../github/batch.ts";
import {
  branchRules,
  type MergeMethod,
  type MergeSettingsNode,
  RULES_FIELDS,
  type RulesNode,
} from "../github/branch_rules.ts";
import type { GitHub } from "../github/client.ts";
import { GitHubError } from "../github/errors.ts";
import { Lookups } from "../github/lookups.ts";
import { REPO, type RepoAddress } from "../github/repo.ts";
import { repositoryField } from "../github/sections.ts";
import type { OwnPull } from "./heads.ts";
import type { PullRequestLocation, PullRequestSpec } from "./pull_spec.ts";
import { deleteSourceBranch, endBeforeDeletion } from "./source_branch.ts";

const WILL_NOT_WAIT = /(clean|unstable) status|rules not configured|can.t enable auto-merge|draft/i;

interface Facts extends MergeSettingsNode {
  autoMergeAllowed: boolean;
  deleteBranchOnMerge: boolean;
  pullRequest: { state: string; autoMergeRequest: object | null };
}

export class Merger {
  readonly #lookups: Lookups;

  /** `head` is the one commit that may be merged. */
  constructor(
    readonly github: GitHub,
    readonly place: PullRequestLocation,
    readonly pull: OwnPull,
    readonly head: string,
  ) {
    this.#lookups = new Lookups(github);
  }

  async enableAutoMerge({ mergeMethod }: PullRequestSpec): Promise<void> {
    const { github, place, pull } = this;
    const staysOpen = (why: string): void =>
      github.context.ui.warn(`${place.repo.name}#${pull.number} stays open: ${why}`);
    const facts = await this.#facts();
    if (!facts.autoMergeAllowed) return staysOpen("the repo does not allow auto-merge");
    if (facts.pullRequest.autoMergeRequest) return;
    const method = mergeMethod ?? await this.#firstMethod(facts);
    const input = { pullRequestId: pull.id, mergeMethod: method.toUpperCase(), expectedHeadOid: this.head };
    try {
      await github.mutate("enablePullRequestAutoMerge", input, {
        tookEffect: () =>
          this.#facts().then(({ pullRequest }) => pullRequest.state === "MERGED" || !!pullRequest.autoMergeRequest),
      });
    } catch (error) {
      if (!(error instanceof GitHubError && WILL_NOT_WAIT.test(error.message))) throw error;
      staysOpen(
        "GitHub offers auto-merge only where a rule holds back a ready pull request. " +
          "`ghorgsync pr merge` merges it once its checks pass.",
      );
    }
  }

  async merge({ mergeMethod, deleteBranch }: PullRequestSpec): Promise<void> {
    const { github, place: { repo: { owner, name: repo }, branch: headBranch }, pull: { id, number }, head } = this;
    const facts = await this.#facts();
    const source = deleteBranch && !facts.deleteBranchOnMerge && { id, owner, repo, number, headBranch, head };
    const data = { sha: head, merge_method: mergeMethod ?? await this.#firstMethod(facts) };
    const merge = () =>
      github.write(`PUT ${REPO}/pulls/{pull_number}/merge`, { owner, repo, pull_number: number, data }, {
        tookEffect: async () => (await this.#facts()).pullRequest.state === "MERGED",
      });
    if (!source) return void await merge();
    await endBeforeDeletion(github, source, "MERGED", merge);
    await deleteSourceBranch(github, source);
  }

  #facts(): Promise<Facts> {
    return this.#lookups.ask(
      this.place.repo,
      (variable) =>
        `autoMergeAllowed deleteBranchOnMerge mergeCommitAllowed squashMergeAllowed rebaseMergeAllowed
      pullRequest(number: ${variable("Int!", this.pull.number)}) { state autoMergeRequest { enabledAt } }`,
    );
  }

  /** A token may be denied some of the branch's rules. Those that it sees still count. */
  async #firstMethod(settings: MergeSettingsNode): Promise<MergeMethod> {
    const { repo, base } = this.place;
    const [found] = await readBatched<RepoAddress, { ref: RulesNode | null }>(this.github, [repo], {
      batchSize: 1,
      field: (item, variable) =>
        repositoryField(
          item,
          variable,
          `ref(qualifiedName: ${variable("String!", `refs/heads/${base}`)}) { ${RULES_FIELDS} }`,
        ),
    });
    if (!found!.data) throw new GitHubError(found!.errors[0]!.message, "Run it again.");
    return branchRules(found!.data.ref, settings).methods[0] ?? "merge";
  }
}
