// Closes a pull request of ours whose change is no longer wanted.
import { nodesOf } from "../github/batch.ts";
import type { GitHub } from "../github/client.ts";
import { UserError } from "../ui/errors.ts";
import { type PullState, readPullState } from "./branch_pulls.ts";
import { WITHDRAWN } from "./marks.ts";
import { closePull, commentOn, type PullTarget } from "./pull_writes.ts";

export const WITHDRAWAL_REASON = "its change is no longer needed";
const COMMENT = `Closed by ghorgsync, because ${WITHDRAWAL_REASON}. If it is needed again, a new pull request follows.`;

/** The comment comes first, since no later run looks at a closed pull request. The branch stays. */
export async function withdraw(github: GitHub, pull: PullTarget): Promise<void> {
  async function look(): Promise<PullState> {
    const pullRequest = await readPullState(github, pull);
    // GitHub's close takes no head to check.
    if (pullRequest.state === "OPEN" && pullRequest.headRefOid === pull.head) return pullRequest;
    throw new UserError(`#${pull.number} has just changed, so it is left as it is`, "Run it again.");
  }
  const hasComment = ({ comments }: PullState): boolean => nodesOf(comments).some(({ body }) => body === COMMENT);
  const recheck = async (): Promise<void> => void await look();

  const latest = await look();
  if (!hasComment(latest)) {
    await commentOn(github, pull, COMMENT, { recheck, tookEffect: async () => hasComment(await look()) });
  }
  await closePull(github, pull, { recheck, body: `${latest.body}\n\n${WITHDRAWN}` });
}
