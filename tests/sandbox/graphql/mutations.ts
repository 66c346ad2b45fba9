import { SETTING_NAMES } from "./administration.ts";
import { commitMutations } from "./commits.ts";
import { Refusal } from "./connection.ts";
import { repoOf, writable } from "./guards.ts";
import { findPull, repositoryNode, type Viewer } from "./nodes.ts";
import { protectionMutations } from "./protection.ts";

const DONE = { clientMutationId: null };

function refuse(message: string): never {
  throw new Refusal("UNPROCESSABLE", message);
}

export function mutationRoot(viewer: Viewer) {
  const pinned = ({ pullRequestId, expectedHeadOid }) => {
    const pull = findPull(viewer, pullRequestId);
    if (expectedHeadOid && expectedHeadOid !== pull.head) refuse("Head branch was modified. Review and try again.");
    return pull;
  };
  return {
    ...protectionMutations(viewer),
    ...commitMutations(viewer),

    updateRepository({ input: { repositoryId, clientMutationId: _, template, pullRequestCreationPolicy, ...rest } }) {
      const repo = writable(viewer, repoOf(viewer, repositoryId));
      const changes = { is_template: template, pull_request_creation_policy: pullRequestCreationPolicy?.toLowerCase() };
      for (const [field, value] of Object.entries(rest)) {
        if (!(field in SETTING_NAMES)) throw new Error(`the sandbox cannot update ${field}`);
        changes[SETTING_NAMES[field]] = value;
      }
      for (const [key, value] of Object.entries(changes)) {
        if (value !== undefined && !repo.ignores.includes(key)) repo.settings[key] = value;
      }
      return { ...DONE, repository: repositoryNode(viewer, repo) };
    },

    enqueuePullRequest({ input }) {
      const pull = pinned(input);
      if (!pull.protection.queue || pull.isQueued || pull.mergeState === "BLOCKED") {
        refuse("Pull request cannot be added to the queue");
      }
      pull.isQueued = true;
      return DONE;
    },

    enablePullRequestAutoMerge({ input }) {
      const pull = pinned(input);
      if (!pull.repo.allowsAutoMerge) refuse("Auto merge is not allowed for this repository");
      if (!pull.protection.by) refuse("Pull request Protected branch rules not configured for this branch");
      if (/CLEAN|UNSTABLE/.test(pull.mergeState)) refuse(`Pull request is in ${pull.mergeState.toLowerCase()} status`);
      if (!pull.allows(input.mergeMethod.toLowerCase())) refuse(`Merge method ${input.mergeMethod} is not allowed`);
      pull.autoMerge = input.mergeMethod;
      return DONE;
    },
  };
}
