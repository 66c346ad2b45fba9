import type { MergeMethod } from "../../github/branch_rules.ts";
import type { GitHub } from "../../github/client.ts";
import { GitHubError } from "../../github/errors.ts";
import { UserError } from "../../ui/errors.ts";
import type { PullDetail } from "../pull.ts";
import { readDetails } from "../read/details.ts";
import { RENOVATE_CHECKBOX } from "../updates/bots.ts";
import type { UpdateWay } from "./model.ts";
import { isRequested } from "./updating.ts";

const PULL = "/repos/{owner}/{repo}/pulls/{pull_number}";

/** The pull request has changed since a write was decided on, so it must be decided anew. */
export class Superseded extends Error {}

/** The writes to one pull request. Each names the head that was checked wherever GitHub takes one. */
export class PullWrites {
  readonly #address: { owner: string; repo: string; pull_number: number };

  constructor(readonly github: GitHub, readonly pull: PullDetail, readonly isStillRight: (now: PullDetail) => boolean) {
    this.#address = { owner: pull.owner, repo: pull.repo, pull_number: pull.number };
  }

  async merge(method: MergeMethod): Promise<void> {
    const { head } = this.pull;
    await this.github.write(`PUT ${PULL}/merge`, { ...this.#address, sha: head, merge_method: method }, {
      recheck: this.#recheck,
      tookEffect: this.#shows((now) => now.state === "MERGED" && now.head === head),
    });
  }

  enqueue(): Promise<unknown> {
    return this.github.mutate("enqueuePullRequest", this.#pinned(), {
      recheck: this.#recheck,
      tookEffect: this.#shows((now) => now.isQueued || now.state === "MERGED"),
    });
  }

  enableAutoMerge(method: MergeMethod): Promise<unknown> {
    return this.github.mutate("enablePullRequestAutoMerge", { ...this.#pinned(), mergeMethod: method.toUpperCase() }, {
      recheck: this.#recheck,
      tookEffect: this.#shows((now) => now.hasAutoMerge || now.isQueued || now.state === "MERGED"),
    });
  }

  async approve(): Promise<void> {
    await this.github.write(
      `POST ${PULL}/reviews`,
      { ...this.#address, commit_id: this.pull.head, event: "APPROVE" },
      {
        creates: true,
        recheck: this.#recheck,
        tookEffect: this.#shows((now) => now.hasOwnApproval),
      },
    );
  }

  async close(): Promise<void> {
    await this.github.write(`PATCH ${PULL}`, { ...this.#address, state: "closed" }, {
      recheck: this.#recheck,
      tookEffect: this.#shows((now) => now.state === "CLOSED"),
    });
  }

  async update(way: UpdateWay): Promise<void> {
    const { github, pull } = this;
    if (isRequested(pull, way, Date.now())) return;
    const tookEffect = this.#shows((now) => now.head !== pull.head || isRequested(now, way, Date.now()));
    const recheck = this.#recheck;
    // These two discard other people's commits and cannot name a head, so they get the latest possible look.
    if (way === "Renovate checkbox" || way === "@dependabot recreate") await recheck();
    if (way === "update-branch") {
      await github.write(`PUT ${PULL}/update-branch`, { ...this.#address, expected_head_sha: pull.head }, {
        tookEffect,
        recheck,
      });
    } else if (way === "Renovate checkbox") {
      const body = pull.body.replace(RENOVATE_CHECKBOX, (box) => box.replace("[ ]", "[x]"));
      await github.write(`PATCH ${PULL}`, { ...this.#address, body }, { tookEffect, recheck });
    } else {
      const comment = { owner: pull.owner, repo: pull.repo, issue_number: pull.number, body: way };
      await github.write("POST /repos/{owner}/{repo}/issues/{issue_number}/comments", comment, {
        creates: true,
        tookEffect,
        recheck,
      });
    }
  }

  readonly #recheck = async (): Promise<void> => {
    const [{ detail } = {}] = await readDetails(this.github, [this.pull]);
    if (!detail || detail.body !== this.pull.body || !this.isStillRight(detail)) throw new Superseded();
  };

  #pinned(): Record<string, string> {
    return { pullRequestId: this.pull.id, expectedHeadOid: this.pull.head };
  }

  #shows(test: (now: PullDetail) => boolean): () => Promise<boolean> {
    return async () => {
      const [{ detail, error } = {}] = await readDetails(this.github, [this.pull]);
      if (detail) return test(detail);
      throw new UserError(
        `GitHub did not answer, and whether it took effect could not be read: ${error}`,
        "Run again.",
      );
    };
  }
}

/** What GitHub meant by refusing a write. */
export function refusalOf(error: unknown): "head moved" | "base moved" | "workflow scope" | undefined {
  if (!(error instanceof GitHubError)) return undefined;
  if (/workflows?`? (scope|permission)/i.test(error.message)) return "workflow scope";
  if (/base branch was modified/i.test(error.message)) return "base moved";
  return error.status === 409 || /head (branch was modified|sha|oid)/i.test(error.message) ? "head moved" : undefined;
}
