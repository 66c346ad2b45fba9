// Opens a pull request, or carries on with the one that is there.
import * as z from "zod";
import { type GitHub, parseAnswer } from "../github/client.ts";
import { GitHubError } from "../github/errors.ts";
import { Lookups } from "../github/lookups.ts";
import { REPO, type RepoAddress } from "../github/repo.ts";
import { UserError } from "../ui/errors.ts";
import { type OwnPull, readOwnPull } from "./heads.ts";
import { Merger } from "./merger.ts";
import type { PullRequestLocation, PullRequestSpec } from "./pull_spec.ts";

const PULL = `${REPO}/pulls/{pull_number}`;
const MAY_REPEAT = { tookEffect: () => Promise.resolve(false) };
/** A new description holds this until its labels, reviewers and auto-merge are set, so the next run can finish that. */
export const UNFINISHED = "<!-- ghorgsync: unfinished -->";

export function hasFollowUp({ labels, reviewers, assignees, merge }: PullRequestSpec): boolean {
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

  constructor(readonly github: GitHub, readonly place: PullRequestLocation) {
    this.#at = { owner: place.repo.owner, repo: place.repo.name };
  }

  find(): Promise<OwnPull | undefined> {
    return readOwnPull(new Lookups(this.github), this.place.repo, this.place.branch, this.place.headOwner);
  }

  /** Opens it unless `open` is given, and does what is left to do. `mayMerge` is the one commit that may be merged. */
  async ensure(
    spec: PullRequestSpec,
    open: OwnPull | undefined,
    mayMerge?: string,
    rewritten?: Partial<OwnPull>,
  ): Promise<OwnPull> {
    const pull = open ?? await this.#open(spec);
    const isUnfinished = pull.body.includes(UNFINISHED);
    if (isUnfinished) await this.#ifAllowed(pull, this.#addMetadata(pull, spec));
    const merger = mayMerge ? new Merger(this.github, this.place, pull, mayMerge) : undefined;
    if (merger && spec.merge === "auto" && (isUnfinished || rewritten)) {
      await this.#ifAllowed(pull, merger.enableAutoMerge(spec));
    }
    const { title = pull.title, body = pull.body } = rewritten ?? {};
    const finished = body.replace(new RegExp(`\\s*${UNFINISHED}`), "");
    if (title !== pull.title || finished !== pull.body) {
      await editPull(this.github, this.place.repo, pull, { title, body: finished });
    }
    if (spec.merge === "now") await merger?.merge(spec);
    return pull;
  }

  async #open(spec: PullRequestSpec): Promise<OwnPull> {
    const { base, branch, headOwner } = this.place;
    const body = hasFollowUp(spec) ? `${spec.body}\n\n${UNFINISHED}` : spec.body;
    const data = {
      base,
      head: headOwner ? `${headOwner}:${branch}` : branch,
      title: spec.title,
      body,
      draft: spec.draft,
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
      return { id, number, url, state: "OPEN", title: spec.title, body, headRefOid: "", baseRefName: base };
    }
    const found = await this.find();
    if (found?.state === "OPEN") return found;
    throw new UserError(`GitHub says that ${branch} has a pull request, and does not show it`, "Run it again.");
  }

  async #addMetadata(
    { number }: OwnPull,
    { labels = [], reviewers = [], assignees = [] }: PullRequestSpec,
  ): Promise<void> {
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

  /** Whoever comes from a fork may lack the role for a step, and then lacks it in every later run too. */
  async #ifAllowed({ number }: OwnPull, step: Promise<void>): Promise<void> {
    await step.catch((error) => {
      if (!this.place.headOwner || !(error instanceof GitHubError) || error.isTransient) throw error;
      this.github.context.ui.warn(`${this.#at.repo}#${number} is open, but not all could be set: ${error.message}`);
    });
  }
}
