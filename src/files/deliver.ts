import { push } from "../git/push.ts";
import type { Repo } from "../github/repo.ts";
import { commitWithGit } from "../publish/bare_commit.ts";
import { publish } from "../publish/publish.ts";
import { recordOf, withTrailers } from "../publish/records.ts";
import { UserError } from "../ui/errors.ts";
import type { Reader } from "./reader.ts";
import { planSet, type SetOptions, type SetPlan } from "./set_plan.ts";
import { messageFor } from "./wording.ts";

const ATTEMPTS = 3;

/** Gives the pull request's address, if there is one. If someone pushes meanwhile, the same edits are tried on top of that. */
export async function deliver(
  freshReader: () => Reader,
  repo: Repo,
  plan: SetPlan,
  options: SetOptions,
): Promise<string | undefined> {
  for (let attempt = 1;; attempt++) {
    const reader = freshReader();
    try {
      return await send(reader, plan);
    } catch (error) {
      const next = attempt < ATTEMPTS
        ? await planSet(reader, repo, plan.set, options).catch(() => undefined)
        : undefined;
      if (!next?.way || startOf(next) === startOf(plan) || editsOf(next) !== editsOf(plan)) throw error;
      plan = next;
    }
  }
}

function startOf({ way }: SetPlan): string | undefined {
  return way && ("wiki" in way ? way.wiki.snapshot.commit : way.proposal.heads.baseTip);
}

function editsOf({ edits }: SetPlan): string {
  return edits.map(({ path, before, after }) => `${path} ${recordOf(before)} ${recordOf(after)}`).join();
}

async function send({ github, git }: Reader, { way, edits, set }: SetPlan): Promise<string | undefined> {
  if (!("wiki" in way!)) return await publish(github, way!.proposal, way!.route);
  const { dir, ref, snapshot } = way.wiki;
  await commitWithGit(git, dir, ref, snapshot.commit!, edits, withTrailers(messageFor(set.delivery, edits), edits));
  if (await push(git, dir, `${ref}:${ref}`, ["--no-verify"]) !== "behind") return undefined;
  throw new UserError("someone has just changed the wiki", "Run it again.");
}
