// From a repo's edits to its pull request, for the commands that do it all in one step.
import type { Lookups } from "../github/lookups.ts";
import type { RepoAddress } from "../github/repo.ts";
import { type Heads, readOwnPull } from "../publish/heads.ts";
import {
  blockedBranch,
  type BranchWriter,
  type Proposal,
  publishWith,
  stalePullRequest,
  writesNeeded,
} from "../publish/publish.ts";
import type { Route } from "../publish/route.ts";
import type { FileChange } from "../publish/snapshot.ts";
import { namesInBrief } from "../ui/text.ts";
import type { Opening } from "./opening.ts";
import { type Finding, skipped, UNCHANGED } from "./outcomes.ts";

/** A change that was merged could be made twice, and one that was closed is not wanted. */
export async function endedPull(
  lookups: Lookups,
  repo: RepoAddress,
  { branch, again }: { branch?: string; again?: boolean },
): Promise<Finding | undefined> {
  const pull = branch && !again ? await readOwnPull(lookups, repo, branch) : undefined;
  return pull && pull.state !== "OPEN"
    ? { ...skipped(`its pull request is ${pull.state.toLowerCase()}; --again opens another`), url: pull.url }
    : undefined;
}

export async function noChange(lookups: Lookups, heads: Heads, branch: string | undefined): Promise<Finding> {
  const pull = await stalePullRequest(lookups, heads, branch);
  return pull ? { ...UNCHANGED, detail: "but its pull request is still open", url: pull.url } : UNCHANGED;
}

/** What is to be said of a route that writes nothing. */
export function settled<E extends FileChange>(proposal: Proposal<E>, route: Route<E>): Finding | undefined {
  if (route.kind === "blocked") throw blockedBranch(proposal.branch!, route.reason);
  if (route.kind === "declined") return { ...skipped("its pull request was closed"), url: route.pull.url };
  return writesNeeded(proposal, route) === 0 && route.kind === "on-top"
    ? { ...UNCHANGED, url: route.pull?.url }
    : undefined;
}

export async function send<E extends FileChange>(
  opening: Opening,
  writer: BranchWriter<E>,
  proposal: Proposal<E>,
  route: Route<E>,
): Promise<Finding> {
  const publish = () => publishWith(opening.github, writer, proposal, route);
  if (route.kind === "push") {
    return await publish().then(() => ({ status: "pushed", detail: `to ${proposal.heads.base}` }));
  }
  const detail = route.kind === "afresh" && route.dropped?.length
    ? `it no longer changes ${namesInBrief(route.dropped, false)}`
    : undefined;
  return "pull" in route && route.pull
    ? { status: "updated", detail, url: await publish() }
    : { status: "opened", url: await opening.inTurn(publish) };
}
