// Commits through the API. Every move of a ref names the commit that it expects to find there.
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import * as z from "zod";
import { branchCollision, isBranchName } from "../config/branch_name.ts";
import { type GitHub, parseAnswer, REPEATABLE } from "../github/client.ts";
import { GitHubError } from "../github/errors.ts";
import { Lookups } from "../github/lookups.ts";
import { REPO } from "../github/repo.ts";
import { readCollidingBranch } from "./colliding_branch.ts";
import type { Heads } from "./heads.ts";
import { TO_BE_CONTINUED, withTrailers } from "./records.ts";
import { type Edit, Mode } from "./snapshot.ts";
import { blobsToUpload, isInline, type SizedChange, treePieces } from "./tree_pieces.ts";

const NOTHING = "0".repeat(40);
const MAX_BYTES_IN_A_MUTATION = 20 * 1024 * 1024;

const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString("base64");

/** GitHub signs what `createCommitOnBranch` makes, but that knows no file modes. */
export function canBeSigned(edits: SizedChange[]): boolean {
  return edits.every(({ before, after }) =>
    !after || (after.mode === Mode.file && (before?.mode ?? Mode.file) === Mode.file)
  ) &&
    edits.reduce((size, { after }) => size + (after?.bytes?.length ?? 0), 0) <= MAX_BYTES_IN_A_MUTATION;
}

/** The same in every run, so that one which a run left behind is used again, and removed. */
function scratchBranch(branch: string): string {
  const name = `${branch}-ghorgsync-scratch`;
  return isBranchName(name) ? name : `${createHash("sha1").update(branch).digest("hex")}-ghorgsync-scratch`;
}

export class Committer {
  readonly #at: { owner: string; repo: string };

  constructor(readonly github: GitHub, readonly heads: Heads, readonly message: string) {
    this.#at = { owner: heads.repo.owner, repo: heads.repo.name };
  }

  async append(branch: string, tip: string | undefined, edits: Edit[]): Promise<string> {
    if (tip === undefined) return await this.#begin(edits);
    if (!canBeSigned(edits)) return await this.#moveTo(branch, tip, await this.#loose(tip, edits), false);
    const [headline, ...body] = withTrailers(this.message, edits).split("\n");
    let seen: string | undefined;
    const tookEffect = async () => {
      const now = await this.#tip(branch);
      seen = now?.oid;
      return seen !== tip && !!now?.message.includes(body.at(-1)!);
    };
    const input = {
      branch: { repositoryNameWithOwner: `${this.#at.owner}/${this.#at.repo}`, branchName: branch },
      expectedHeadOid: tip,
      message: { headline, body: body.join("\n").trim() },
      fileChanges: {
        additions: edits.flatMap(({ path, after }) => after ? [{ path, contents: base64(after.bytes) }] : []),
        deletions: edits.filter(({ after }) => !after).map(({ path }) => ({ path })),
      },
    };
    // A read just after a write can be behind, so the commit's id is taken from the answer.
    const answer = await this.github.mutate("createCommitOnBranch", input, { tookEffect }, "commit { oid }");
    return answer ? parseAnswer(z.object({ commit: z.object({ oid: z.string() }) }), answer).commit.oid : seen!;
  }

  /** Makes the branch one commit on the base. */
  async startAfresh(branch: string, edits: Edit[], hasOpenPull: boolean): Promise<string> {
    const { baseTip: base, branchTip } = this.heads as Required<Heads>;
    if (!canBeSigned(edits)) return await this.#moveTo(branch, branchTip, await this.#loose(base, edits), true);
    // A pull request whose branch falls back to its base is closed, so then the commit is made to one side.
    const work = hasOpenPull ? scratchBranch(branch) : branch;
    const found = hasOpenPull ? (await this.#tip(work))?.oid : branchTip;
    if (found !== base) await this.#moveTo(work, found, base, true);
    const commit = await this.append(work, base, edits);
    if (hasOpenPull) await this.#move([[branch, branchTip, commit], [work, commit, undefined]], true);
    return commit;
  }

  /** An empty repo takes nothing but a single plain file. The rest follows in a second commit. */
  async #begin(edits: Edit[]): Promise<string> {
    const { base } = this.heads;
    const first = edits.find(({ after }) => after!.mode === Mode.file) ?? edits[0]!;
    const rest = edits.filter((edit) => edit !== first || edit.after!.mode !== Mode.file);
    const message = withTrailers(this.message, [first]) + (rest.length > 0 ? `\n${TO_BE_CONTINUED}` : "");
    const data = { message, content: base64(first.after!.bytes) };
    let seen: string | undefined;
    const reply = await this.github.write(`PUT ${REPO}/contents/{path}`, { ...this.#at, path: first.path, data }, {
      tookEffect: async () => !!(seen = (await this.#tip(base))?.oid),
    });
    const tip = reply ? parseAnswer(z.object({ commit: z.object({ sha: z.string() }) }), reply.data).commit.sha : seen!;
    return rest.length > 0 ? await this.append(base, tip, rest) : tip;
  }

  async #moveTo(branch: string, from: string | undefined, commit: string, force: boolean): Promise<string> {
    try {
      await this.#move([[branch, from, commit]], force);
    } catch (error) {
      // GitHub does not say why it cannot create a ref.
      const mayCollide = from === undefined && error instanceof GitHubError && !error.isTransient;
      const other = mayCollide &&
        await readCollidingBranch(new Lookups(this.github), this.heads.repo, branch).catch(() => undefined);
      throw other ? branchCollision(branch, other) : error;
    }
    return commit;
  }

  async #tip(branch: string): Promise<{ oid: string; message: string } | undefined> {
    const { ref } = await new Lookups(this.github).ask<{ ref: { target: { oid: string; message: string } } | null }>(
      this.heads.repo,
      (variable) =>
        `ref(qualifiedName: ${
          variable("String!", `refs/heads/${branch}`)
        }) { target { oid ... on Commit { message } } }`,
    );
    return ref?.target;
  }

  /** All of the moves happen, or none. */
  #move(
    moves: Array<[branch: string, from: string | undefined, to: string | undefined]>,
    force: boolean,
  ): Promise<unknown> {
    const refUpdates = moves.map(([branch, from, to]) => ({
      name: `refs/heads/${branch}`,
      beforeOid: from ?? NOTHING,
      afterOid: to ?? NOTHING,
      force,
    }));
    const [branch, , to] = moves[0]!;
    return this.github.mutate("updateRefs", { repositoryId: this.heads.repositoryId, refUpdates }, {
      tookEffect: async () => (await this.#tip(branch))?.oid === to,
    });
  }

  /** A commit that no ref points to yet. Making its objects twice does no harm. */
  async #loose(parent: string, edits: Edit[]): Promise<string> {
    const create = async (kind: string, data: object): Promise<string> => {
      const reply = await this.github.write(`POST ${REPO}/git/${kind}`, { ...this.#at, data }, REPEATABLE);
      return parseAnswer(z.object({ sha: z.string() }), reply?.data).sha;
    };
    const { data } = await this.github.get(`${REPO}/git/commits/{commit_sha}`, { ...this.#at, commit_sha: parent });
    let base_tree = parseAnswer(z.object({ tree: z.object({ sha: z.string() }) }), data).tree.sha;
    for (const bytes of blobsToUpload(edits).values()) {
      await create("blobs", { content: base64(bytes), encoding: "base64" });
    }
    for (const piece of treePieces(edits)) {
      const tree = piece.map((edit) => {
        const { path, before, after } = edit;
        const content = isInline(edit)
          ? { content: Buffer.from(after!.bytes).toString() }
          : { sha: after?.oid ?? null };
        return { path, type: "blob", mode: (after ?? before)!.mode, ...content };
      });
      base_tree = await create("trees", { base_tree, tree });
    }
    // With no author or committer given, GitHub signs it for an App.
    return await create("commits", {
      message: withTrailers(this.message, edits),
      parents: [parent],
      tree: base_tree,
    });
  }
}
