import { type Connection, nodesOf } from "../github/batch.ts";
import { readPullCommits } from "../github/commit_lists.ts";
import type { Lookups } from "../github/lookups.ts";
import { ALL, recordOf, recordsIn } from "../publish/records.ts";
import type { Edit } from "../publish/snapshot.ts";
import type { Heads } from "../publish/heads.ts";

/** `outdated` is as we last wrote it; `edited` has been changed since; `foreign` was never ours, as far as we looked. */
export type Provenance = "outdated" | "edited" | "foreign";

const COMMITS_LOOKED_AT = 10;
const PULL_COMMITS_AT_FIRST = 20;

interface PullNode {
  number: number;
  commits: Connection<{ commit: { message: string } }> & { totalCount: number };
}

interface CommitNode {
  message: string;
  associatedPullRequests?: Connection<PullNode> | null;
}

/** A squash can drop a commit's message, so the pull request's own commits are read too. */
export async function provenanceOf(
  lookups: Lookups,
  { repo, baseTip }: Heads,
  { path, before }: Edit,
): Promise<Provenance> {
  const { object } = await lookups.askCostly<{ object: { history: Connection<CommitNode> } }>(
    repo,
    (variable) =>
      `object(oid: ${variable("GitObjectID!", baseTip)}) { ... on Commit { history(first: ${COMMITS_LOOKED_AT}, path: ${
        variable("String!", path)
      }) { nodes {
      message associatedPullRequests(first: 1) { nodes {
        number commits(first: ${PULL_COMMITS_AT_FIRST}) { totalCount nodes { commit { message } } } } } } } } }`,
  );

  /** Its commits are listed in no order, so they are read in full unless all are here and agree. */
  async function lastWrittenIn({ number, commits }: PullNode): Promise<string | undefined> {
    const listed = nodesOf(commits).map(({ commit }) => commit);
    const isSettled = listed.length === commits.totalCount && new Set(recordsFor(path, listed)).size <= 1;
    return recordsFor(path, isSettled ? listed : await readPullCommits(lookups, repo, number)).at(-1);
  }

  const byPull = new Map<number, string | undefined>();
  for (const [age, commit] of nodesOf(object.history).entries()) {
    // A squash's message may quote several of ours, in the order of that list.
    const own = recordsFor(path, [commit]);
    const pull = new Set(own).size === 1 ? undefined : nodesOf(commit.associatedPullRequests)[0];
    if (pull && !byPull.has(pull.number)) byPull.set(pull.number, await lastWrittenIn(pull));
    const written = (pull && byPull.get(pull.number)) ?? own.at(-1);
    if (written !== undefined) return written === recordOf(before) ? "outdated" : "edited";
    if (isBulkCommit(commit)) return age === 0 ? "outdated" : "edited";
  }
  return "foreign";
}

/** One of ours with too many files to list, which reached the base with no other commit. */
function isBulkCommit(commit: CommitNode): boolean {
  const [pull] = nodesOf(commit.associatedPullRequests);
  const commits = pull ? nodesOf(pull.commits).map(({ commit }) => commit) : [commit];
  return commits.length === 1 && recordsFor(ALL, commits).length > 0;
}

function recordsFor(path: string, commits: Array<{ message: string }>): string[] {
  return commits.flatMap(({ message }) => message.split("\n")).flatMap((line) => recordsIn(line).get(path) ?? []);
}
