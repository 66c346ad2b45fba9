import { type Connection, nodesOf } from "../github/batch.ts";
import type { Lookups } from "../github/lookups.ts";
import { recordOf, recordsIn } from "../publish/records.ts";
import type { Edit } from "../publish/snapshot.ts";
import type { Heads } from "../publish/heads.ts";

/** `outdated` is as we last wrote it; `edited` has been changed since; `foreign` was never ours, as far as we looked. */
export type Provenance = "outdated" | "edited" | "foreign";

const COMMITS_LOOKED_AT = 10;

interface CommitNode {
  message: string;
  associatedPullRequests?: Connection<{ commits: Connection<{ commit: { message: string } }> }> | null;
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
      message associatedPullRequests(first: 1) { nodes { commits(last: 5) { nodes { commit { message } } } } } } } } }`,
  );
  const messages = nodesOf(object.history).flatMap(({ message, associatedPullRequests }) => [
    message,
    ...nodesOf(associatedPullRequests).flatMap(({ commits }) =>
      nodesOf(commits).reverse().map(({ commit }) => commit.message)
    ),
  ]);
  const written = messages.map((message) => recordsIn(message).get(path)).find(Boolean);
  return written === undefined ? "foreign" : written === recordOf(before) ? "outdated" : "edited";
}
