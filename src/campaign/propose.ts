// From a repo's edits to its pull request, for the commands that do it all in one step.
import { type BranchWriter, type Proposal, publishWith, writesNeeded } from "../publish/publish.ts";
import type { Route } from "../publish/route.ts";
import type { Change } from "../publish/snapshot.ts";
import { UserError } from "../ui/errors.ts";
import type { Opening } from "./opening.ts";
import { type Finding, skipped, UNCHANGED } from "./outcomes.ts";

/** What is to be said of a route that writes nothing. */
export function settled<E extends Change>(proposal: Proposal<E>, route: Route<E>): Finding | undefined {
  if (route.kind === "blocked") {
    throw new UserError(
      `${proposal.branch} is left as it is: ${route.reason}`,
      "Merge or close its pull request, or name another branch.",
    );
  }
  if (route.kind === "declined") return { ...skipped("its pull request was closed"), url: route.pull.url };
  return writesNeeded(proposal, route) === 0 && route.kind === "on-top"
    ? { ...UNCHANGED, url: route.pull?.url }
    : undefined;
}

export async function send<E extends Change>(
  opening: Opening,
  writer: BranchWriter<E>,
  proposal: Proposal<E>,
  route: Route<E>,
): Promise<Finding> {
  const publish = () => publishWith(opening.github, writer, proposal, route);
  if (route.kind === "push") {
    return await publish().then(() => ({ status: "pushed", detail: `to ${proposal.heads.base}` }));
  }
  return "pull" in route && route.pull
    ? { status: "updated", url: await publish() }
    : { status: "opened", url: await opening.inTurn(publish) };
}
