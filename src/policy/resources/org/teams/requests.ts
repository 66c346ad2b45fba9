import * as z from "zod";
import { isInstallation, viewerLogin } from "../../../../github/account.ts";
import { GitHubError } from "../../../../github/errors.ts";
import type { Change } from "../../../model/change.ts";
import type { Fields } from "../../../model/json.ts";
import type { PolicyContext } from "../../../read/context.ts";
import { inList } from "../../collection/items.ts";
import type { ApiRequest, RequestContext, Stage } from "../../resource.ts";
import { TEAM, TEAMS } from "./managers.ts";
import { ancestorsOf, type LiveTeam, liveTeams, type Team } from "./team.ts";

type TeamChange = Change<Team, LiveTeam>;

export const MEMBERSHIP = `${TEAM}/memberships/{username}`;

const identified = z.object({ id: z.number() });
const callers = new WeakMap<PolicyContext, Promise<string | undefined>>();

/** A team goes once repos have been granted to those that replace it. Its parent can be made secret only after that. */
export function teamStage({ action, after }: Pick<TeamChange, "action" | "after">): Stage {
  const onlyHides = action === "update" && after!.privacy === "secret" && !after!.name && after!.parent === undefined;
  return action === "remove" || onlyHides ? "last" : "first";
}

/**
 * From the top of the new tree down, so each parent exists and no step makes a circle. Then, from the bottom of the
 * present one up, the deletions and the teams that become secret, which may have no children left.
 */
export function teamRequests(changes: TeamChange[], { current }: RequestContext): ApiRequest[] {
  const parentNow = (slug: string) => liveTeams(current)?.get(slug)?.value.parent;
  const moves = new Map(changes.map(({ key, after }) => [key, after?.parent]));
  const parentThen = (slug: string) => moves.get(slug) === undefined ? parentNow(slug) : moves.get(slug);
  const byDepth = (all: TeamChange[], parentOf: typeof parentNow): TeamChange[] =>
    all.map((change) => ({ change, depth: ancestorsOf(change.key, parentOf).length }))
      .sort((a, b) => a.depth - b.depth).map(({ change }) => change);
  const { down = [], up = [] } = Object.groupBy(
    changes,
    ({ action, after }) => action === "remove" || (action === "update" && after!.privacy === "secret") ? "up" : "down",
  );
  return [...byDepth(down, parentThen), ...byDepth(up, parentNow).reverse()].map(requestFor);
}

function requestFor(change: TeamChange): ApiRequest {
  const { action, key, live, after: { parent, ...own } = {} } = change;
  const body = { ...own, ...parent === null && action === "update" && { parent_team_id: null } };
  return {
    changes: [change],
    ...inList(action, TEAMS, live?.value.slug ?? key, body),
    ...parent && {
      finish: async (body, { directory }) => ({ ...body, ...await parentField(directory.policyContext, parent) }),
    },
    ...action === "add" && { settle: (_, __, { directory }) => setUp(directory.policyContext, key, parent) },
  };
}

async function parentField({ rest, owner }: PolicyContext, parent: string): Promise<Fields> {
  return { parent_team_id: (await rest.get(TEAM, { org: owner.name, item: parent }, identified)).id };
}

/** GitHub puts a user into the team that they make, and may only ask for an App's new team to be nested. */
async function setUp(policyContext: PolicyContext, slug: string, parent?: string | null): Promise<void> {
  const { github, owner } = policyContext;
  const at = { org: owner.name, item: slug };
  // To send either twice does no harm.
  const again = { tookEffect: () => Promise.resolve(false) };
  try {
    if (!await isInstallation(github)) {
      const username = await callers.getOrInsertComputed(policyContext, () => viewerLogin(github));
      if (username) await github.write(`DELETE ${MEMBERSHIP}`, { ...at, username }, again);
    } else if (parent) {
      await github.write(`PATCH ${TEAM}`, { ...at, data: await parentField(policyContext, parent) }, again);
    }
  } catch (error) {
    if (!(error instanceof GitHubError)) throw error;
    // The team is made all the same, and its record must stay.
    if (error.status !== 404) github.context.ui.warn(`the new team ${slug} was not set up in full: ${error.reason}`);
  }
}
