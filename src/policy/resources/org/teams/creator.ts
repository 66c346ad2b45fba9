// GitHub puts a user into each team that they make. Nothing shows later that they were not meant to be there.
import * as z from "zod";
import { Journal } from "../../../../config/journal.ts";
import { isInstallation, viewerLogin } from "../../../../github/account.ts";
import { REPEATABLE } from "../../../../github/client.ts";
import { GitHubError } from "../../../../github/errors.ts";
import type { TargetPlan } from "../../../model/state.ts";
import type { PolicyContext } from "../../../read/context.ts";
import { loginKey } from "../../logins.ts";
import { MEMBERSHIP } from "./managers.ts";
import { liveTeams, MEMBERS_KEY, membershipKey } from "./team.ts";

const creators = new Journal("team", z.string());
const callers = new WeakMap<PolicyContext, Promise<string | undefined>>();

function entryOf({ github, owner }: PolicyContext, slug: string): [cwd: string, key: string] {
  return [github.context.cwd, `${github.host.apiUrl} ${owner.name}/${slug}`.toLowerCase()];
}

/** Undefined for an App, which joins no team. */
async function callerOf(policyContext: PolicyContext): Promise<string | undefined> {
  const { github } = policyContext;
  if (await isInstallation(github)) return undefined;
  return await callers.getOrInsertComputed(policyContext, () => viewerLogin(github));
}

/** To be called before the team is made. */
export async function rememberCreator(policyContext: PolicyContext, slug: string): Promise<void> {
  const login = await callerOf(policyContext);
  if (login) creators.keep(...entryOf(policyContext, slug), loginKey(login));
}

export async function removeCreator(policyContext: PolicyContext, slug: string, login?: string): Promise<void> {
  const { github, owner } = policyContext;
  const username = login ?? await callerOf(policyContext);
  if (!username) return;
  try {
    await github.write(`DELETE ${MEMBERSHIP}`, { org: owner.name, item: slug, username }, REPEATABLE);
  } catch (error) {
    if (!(error instanceof GitHubError && error.status === 404)) throw error;
  }
  creators.drop(...entryOf(policyContext, slug));
}

/** Those whom an earlier run left in a team that it made, unless the policy lists them there. */
export function leftoverCreators(
  policyContext: PolicyContext,
  { desired, current }: TargetPlan,
): Array<{ slug: string; login: string }> {
  return [...liveTeams(current)?.keys() ?? []].flatMap((slug) => {
    const login = creators.get(...entryOf(policyContext, slug));
    return login && !desired.items[MEMBERS_KEY]?.has(membershipKey(slug, login)) ? [{ slug, login }] : [];
  });
}
