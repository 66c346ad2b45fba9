import { readBatched } from "../github/batch.ts";
import type { GitHub } from "../github/client.ts";
import { UserError } from "../ui/errors.ts";
import { counted } from "../ui/text.ts";
import type { Pull } from "./pull.ts";

interface HeadRepositoryNode {
  id: string;
  defaultBranchRef: { name: string } | null;
  dependents: { totalCount: number };
  ref: { target: { oid: string } | null; associatedPullRequests: { totalCount: number } } | null;
}

/** Deletes the branch of a pull request that has ended, unless that would lose something. Says what became of it. */
export async function deleteSourceBranch(github: GitHub, pull: Pull): Promise<string> {
  const repository = await readHeadRepository(github, pull);
  if (!repository?.ref) return "its branch is gone";
  const { ref, dependents, defaultBranchRef } = repository;
  const kept = (why: string): string => `its branch is kept: ${why}`;
  if (defaultBranchRef?.name === pull.headBranch) return kept("it is a default branch");
  // GitHub closes the pull requests of a deleted branch.
  const users = dependents.totalCount + ref.associatedPullRequests.totalCount;
  if (users > 0) return kept(`${counted(users, "open pull request uses", "open pull requests use")} it`);
  if (ref.target?.oid !== pull.head) return kept("it has new commits");

  // Unlike the REST call, this deletes only if the branch is still where it was seen.
  const deletion = {
    name: `refs/heads/${pull.headBranch}`,
    beforeOid: pull.head,
    afterOid: "0".repeat(pull.head.length),
  };
  const isGone = async (): Promise<boolean> => !(await readHeadRepository(github, pull))?.ref;
  try {
    await github.mutate("updateRefs", { repositoryId: repository.id, refUpdates: [deletion] }, { tookEffect: isGone });
  } catch (error) {
    // Dependabot deletes its own branches, and may have been quicker.
    if (!await isGone()) throw error;
  }
  return "its branch is deleted";
}

async function readHeadRepository(github: GitHub, pull: Pull): Promise<HeadRepositoryNode | null> {
  const [found] = await readBatched<Pull, { headRepository: HeadRepositoryNode | null }>(github, [pull], {
    batchSize: 1,
    field: ({ id, headBranch }, variable) =>
      `node(id: ${variable("ID!", id)}) { ... on PullRequest { headRepository {
        id defaultBranchRef { name }
        dependents: pullRequests(states: OPEN, baseRefName: ${variable("String", headBranch)}) { totalCount }
        ref(qualifiedName: ${variable("String!", `refs/heads/${headBranch}`)}) {
          target { oid } associatedPullRequests(states: OPEN) { totalCount }
        }
      } } }`,
  });
  if (!found?.data || found.errors.length > 0) throw new UserError(found?.errors[0]?.message ?? "it could not be read");
  return found.data.headRepository;
}
