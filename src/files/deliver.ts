import { push } from "../git/push.ts";
import type { Repo } from "../github/repo.ts";
import { commitWithGit } from "../publish/bare_commit.ts";
import { sendOnLatestBase } from "../publish/propose.ts";
import { recordOf, withTrailers } from "../publish/records.ts";
import { UserError } from "../ui/errors.ts";
import type { Reader } from "./reader.ts";
import { planSet, type SetOptions, type SetPlan } from "./set_plan.ts";
import { messageFor } from "./wording.ts";

/** Gives the pull request's address, if there is one. If the base is pushed to or renamed meanwhile, it tries again. */
export function deliver(
  freshReader: () => Reader,
  repo: Repo,
  plan: SetPlan,
  options: SetOptions,
): Promise<string | undefined> {
  return sendOnLatestBase(plan, (latest) => send(freshReader(), latest), async () => {
    const next = await planSet(freshReader(), repo, plan.set, options);
    return next.way && editsOf(next) === editsOf(plan) ? next : undefined;
  }, ({ base, baseTip }) => `${base?.name} ${baseTip}`);
}

function editsOf({ edits }: SetPlan): string {
  return edits.map(({ path, before, after }) => `${path} ${recordOf(before)} ${recordOf(after)}`).join();
}

async function send({ git }: Reader, { way, edits, set }: SetPlan): Promise<string | undefined> {
  if (!("wiki" in way!)) return await way!.decision.send();
  const { dir, ref, snapshot } = way.wiki;
  await commitWithGit(git, dir, ref, snapshot.commit!, edits, withTrailers(messageFor(set.delivery, edits), edits));
  if (await push(git, dir, `${ref}:${ref}`, ["--no-verify"]) !== "behind") return undefined;
  throw new UserError("someone has just changed the wiki", "Run it again.");
}
