// Opens a pull request, or carries on with the one that is there.
import * as z from "zod";
import { type GitHub, parseAnswer } from "../github/client.ts";
import { GitHubError } from "../github/errors.ts";
import { Lookups } from "../github/lookups.ts";
import { REPO, type RepoAddress } from "../github/repo.ts";
import { UserError } from "../ui/errors.ts";
import { type OwnPull, readOwnPull } from "./heads.ts";

export interface PullWish {
  title: string;
  body: string;
  draft?: boolean;
  labels?: string[];
  /** Logins, and teams as `org/slug`. */
  reviewers?: string[];
  assignees?: string[];
  /** `auto` lets GitHub merge it once its rules are met; `now` merges past them. */
  merge?: "auto" | "now" | false;
  mergeMethod?: "merge" | "squash" | "rebase";
  deleteBranch?: boolean;
}

export interface PullPlace {
  repo: RepoAddress;
  base: string;
  branch: string;
  /** The owner of the fork that has the branch, if one does. */
  headOwner?: string;
}

const PULL = `${REPO}/pulls/{pull_number}`;
const WILL_NOT_WAIT = /(clean|unstable) status|rules not configured|can.t enable auto-merge|draft/i;
const MAY_REPEAT = { tookEffect: () => Promise.resolve(false) };
/** It stands in a new description until all that follows the opening is done, so that the next run can finish it. */
export const UNFINISHED = "<!-- ghorgsync: unfinished -->";

export function hasFollowUp({ labels, reviewers, assignees, merge }: PullWish): boolean {
  return !!(merge || labels?.length || reviewers?.length || assignees?.length);
}

export async function editPull(
  github: GitHub,
  { owner, name }: RepoAddress,
  { number }: OwnPull,
  data: object,
): Promise<void> {
  await github.write(`PATCH ${PULL}`, { owner, repo: name, pull_number: number, data }, MAY_REPEAT);
}

export class PullKeeper {
  readonly #at: { owner: string; repo: string };

  constructor(readonly github: GitHub, readonly place: PullPlace) {
    this.#at = { owner: place.repo.owner, repo: place.repo.name };
  }

  find(): Promise<OwnPull | undefined> {
    return readOwnPull(new Lookups(this.github), this.place.repo, this.place.branch, this.place.headOwner);
  }

  /** Opens it unless `open` is given, and does what is left to do. `mayMerge` is the one commit that may be merged. */
  async ensure(
    wish: PullWish,
    open: OwnPull | undefined,
    mayMerge?: string,
    rewritten?: Partial<OwnPull>,
  ): Promise<OwnPull> {
    const pull = open ?? await this.#open(wish);
    const isUnfinished = pull.body.includes(UNFINISHED);
    if (isUnfinished) await this.#dress(pull, wish);
    if (wish.merge && mayMerge && (isUnfinished || rewritten)) await this.#merge(pull, wish, mayMerge);
    const { title = pull.title, body = pull.body } = rewritten ?? {};
    const finished = body.replace(new RegExp(`\\s*${UNFINISHED}`), "");
    if (title !== pull.title || finished !== pull.body) {
      await editPull(this.github, this.place.repo, pull, { title, body: finished });
    }
    return pull;
  }

  async #open(wish: PullWish): Promise<OwnPull> {
    const { base, branch, headOwner } = this.place;
    const body = hasFollowUp(wish) ? `${wish.body}\n\n${UNFINISHED}` : wish.body;
    const data = {
      base,
      head: headOwner ? `${headOwner}:${branch}` : branch,
      title: wish.title,
      body,
      draft: wish.draft,
      ...headOwner && { maintainer_can_modify: false },
    };
    const isOpen = async () => (await this.find())?.state === "OPEN";
    const reply = await this.github.write(`POST ${REPO}/pulls`, { ...this.#at, data }, {
      creates: true,
      tookEffect: isOpen,
    })
      .catch((error) =>
        error instanceof GitHubError && /already exists/.test(error.message) ? undefined : Promise.reject(error)
      );
    if (reply) {
      const { number, node_id: id, html_url: url } = parseAnswer(
        z.object({ number: z.number(), node_id: z.string(), html_url: z.string() }),
        reply.data,
      );
      return { id, number, url, state: "OPEN", title: wish.title, body, headRefOid: "", baseRefName: base };
    }
    const found = await this.find();
    if (found?.state === "OPEN") return found;
    throw new UserError(`GitHub says that ${branch} has a pull request, and does not show it`, "Run it again.");
  }

  async #dress({ number }: OwnPull, { labels = [], reviewers = [], assignees = [] }: PullWish): Promise<void> {
    const onIssue = (list: string, names: string[]) =>
      names.length > 0 &&
      this.github.write(`POST ${REPO}/issues/{issue_number}/${list}`, {
        ...this.#at,
        issue_number: number,
        data: { [list]: names },
      }, MAY_REPEAT);
    await onIssue("labels", labels);
    await onIssue("assignees", assignees);
    if (reviewers.length === 0) return;
    const { teams = [], users = [] } = Object.groupBy(reviewers, (name) => name.includes("/") ? "teams" : "users");
    const data = { reviewers: users, team_reviewers: teams.map((name) => name.split("/")[1]) };
    // GitHub refuses the author, or someone without access, for good. That must not hold the pull request up.
    await this.github.write(`POST ${PULL}/requested_reviewers`, { ...this.#at, pull_number: number, data }, {
      ...MAY_REPEAT,
      creates: true,
    }).catch((error) => {
      if (!(error instanceof GitHubError && error.status === 422)) throw error;
      this.github.context.ui.warn(`${this.#at.repo}#${number} has no reviewers: ${error.message}`);
    });
  }

  async #merge({ id, number }: OwnPull, { merge, mergeMethod, deleteBranch }: PullWish, head: string): Promise<void> {
    type Facts = Record<string, boolean> & {
      id: string;
      pullRequest: { state: string; autoMergeRequest: object | null };
    };
    const look = () =>
      new Lookups(this.github).ask<Facts>(
        this.place.repo,
        (variable) =>
          `id autoMergeAllowed deleteBranchOnMerge merge: mergeCommitAllowed squash: squashMergeAllowed rebase: rebaseMergeAllowed
        pullRequest(number: ${variable("Int!", number)}) { state autoMergeRequest { enabledAt } }`,
      );
    const facts = await look();
    const method = mergeMethod ?? ["merge", "squash", "rebase"].find((name) => facts[name])!;
    const tookEffect = async () => {
      const { state, autoMergeRequest } = (await look()).pullRequest;
      return state === "MERGED" || (merge === "auto" && !!autoMergeRequest);
    };
    if (merge === "auto") {
      if (!facts.autoMergeAllowed) {
        return this.github.context.ui.warn(`${this.#at.repo}#${number} stays open: the repo does not allow auto-merge`);
      }
      if (facts.pullRequest.autoMergeRequest) return;
      try {
        return void await this.github.mutate("enablePullRequestAutoMerge", {
          pullRequestId: id,
          mergeMethod: method.toUpperCase(),
          expectedHeadOid: head,
        }, { tookEffect });
      } catch (error) {
        if (!(error instanceof GitHubError && WILL_NOT_WAIT.test(error.message))) throw error;
        return this.github.context.ui.warn(
          `${this.#at.repo}#${number} stays open: GitHub offers auto-merge only where a rule holds back a ready pull request. \`ghorgsync pr merge\` merges it once its checks pass.`,
        );
      }
    }
    await this.github.write(`PUT ${PULL}/merge`, {
      ...this.#at,
      pull_number: number,
      data: { sha: head, merge_method: method },
    }, { tookEffect });
    if (!deleteBranch || facts.deleteBranchOnMerge) return;
    const refUpdates = [{ name: `refs/heads/${this.place.branch}`, beforeOid: head, afterOid: "0".repeat(40) }];
    await this.github.mutate("updateRefs", { repositoryId: facts.id, refUpdates }, {
      tookEffect: () => Promise.resolve(true),
    });
  }
}
