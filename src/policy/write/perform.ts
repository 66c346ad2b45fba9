// Sends one request.
import { REPEATABLE } from "../../github/client.ts";
import { GitHubError } from "../../github/errors.ts";
import { inOneLine, UserError } from "../../ui/errors.ts";
import { type Change, hasFailed, subjectOf } from "../model/change.ts";
import type { Fields } from "../model/json.ts";
import type { TargetPlan } from "../model/state.ts";
import type { Planner } from "../planner.ts";
import { provisionalTeams } from "../read/provisional.ts";
import { isServerNotFound } from "../read/server.ts";
import type { ApiRequest } from "../resources/resource.ts";
import { bodyWithSecret } from "./secrets.ts";

/** A failure before the request, which has therefore changed nothing. */
export class NotSent extends UserError {}

async function bodyOf(
  { policyContext, lookups }: Planner,
  { repo }: TargetPlan,
  request: ApiRequest,
): Promise<Fields | undefined> {
  const given = bodyWithSecret(request, policyContext.github.context.env);
  const body = !request.finish ? given : await request.finish(given ?? {}, { ...lookups, repo }).catch((error) => {
    throw error instanceof UserError ? Object.assign(new NotSent(error.message, error.hint), { cause: error }) : error;
  });
  const [missing] = provisionalTeams(body);
  if (missing) throw new NotSent(`it names the team ${missing}, which was not made`, "Fix that first.");
  return body;
}

export async function perform(
  planner: Planner,
  plan: TargetPlan,
  request: ApiRequest,
  recheck: () => Promise<void>,
): Promise<void> {
  const { github, owner } = planner.policyContext;
  const { route, mutation, at, clears, rollback, changes } = request;
  const data = await bodyOf(planner, plan, request);
  if (request.finish && !data) return;
  async function tookEffect(): Promise<boolean> {
    const [now] = await planner.plan([plan], { forceSecrets: false }) as [TargetPlan];
    if (hasFailed({ gaps: now.gaps.filter((gap) => !plan.gaps.some(({ what }) => what === gap.what)), errors: [] })) {
      throw new UserError(
        "the answer was lost, and it could not be read whether the write took effect",
        "Run it again.",
      );
    }
    const left = new Map(now.changes.map((change) => [subjectOf(change), change.action]));
    // What an addition leaves to update is for the requests that follow it.
    const isLeft = (change: Change): boolean =>
      left.has(subjectOf(change)) && !(change.action === "add" && left.get(subjectOf(change)) === "update");
    return !request.isUnreadable && !changes.some(isLeft);
  }
  const options = { tookEffect, recheck };
  if (mutation) return void await github.mutate(mutation, data!, options);

  const known = Object.entries({ owner: owner.name, org: owner.name, repo: plan.name });
  const placeholders = (path: string) => Object.fromEntries(known.filter(([name]) => path.includes(`{${name}}`)));
  if (clears) {
    const parameters = { ...placeholders(clears.route), ...clears.at };
    await github.write(clears.route, parameters, { ...REPEATABLE, recheck }).catch((error) => {
      if (!(error instanceof GitHubError && error.status === 404)) throw error;
    });
  }
  // A deletion's `finish` only checks, and the route takes no body.
  const isBare = route!.startsWith("DELETE") && !request.body;
  try {
    await github.write(route!, { ...placeholders(route!), ...at, data: isBare ? undefined : data }, options);
  } catch (error) {
    if (rollback && error instanceof GitHubError && !error.isUncertain) {
      await github.write(rollback.route, { ...placeholders(rollback.route), data: rollback.body }, REPEATABLE).catch(
        (next) => {
          throw new UserError(`${error.message}. It is left half done: ${inOneLine(next)}`, "Look at it on GitHub.");
        },
      );
    }
    if (!request.isOptionalOnServer || !plan.current.isAdmin || !isServerNotFound(github, error)) throw error;
    const hint = `Enterprise Server ${github.serverVersion} may lack it, or have it switched off. ` +
      "Ask its administrator, or take it out of the policy.";
    throw new GitHubError(error.message, hint, error.status);
  }
  await request.settle?.(github, plan.repo!, planner.lookups);
}
