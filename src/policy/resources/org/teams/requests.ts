import * as z from "zod";
import { isInstallation } from "../../../../github/account.ts";
import { REPEATABLE } from "../../../../github/client.ts";
import { GitHubError } from "../../../../github/errors.ts";
import type { Change } from "../../../model/change.ts";
import type { Fields } from "../../../model/json.ts";
import type { PolicyContext } from "../../../read/context.ts";
import { inList } from "../../collection/items.ts";
import type { ApiRequest, RequestContext, Stage } from "../../resource.ts";
import { rememberCreator, removeCreator } from "./creator.ts";
import { TEAM, TEAMS } from "./managers.ts";
import { ancestorsOf, type LiveTeam, liveTeams, type Team, TEAMS_KEY } from "./team.ts";

type TeamChange = Change<Team, LiveTeam>;

const identified = z.object({ id: z.number() });

/** A team goes once repos have been granted to those that replace it. Its parent can be made secret only after that. */
export function teamStage({ action, after }: Pick<TeamChange, "action" | "after">): Stage {
  const onlyHides = action === "update" && after!.privacy === "secret" && !after!.name && after!.parent === undefined;
  return action === "remove" || onlyHides ? "last" : "first";
}

export function deletesTeam({ kind, action }: Change): boolean {
  return kind === TEAMS_KEY && action === "remove";
}

/** A new team, or a team's grant on a repo: either may be meant to replace a team that is deleted. */
export function mayReplaceTeam({ kind, action }: Change): boolean {
  return kind === TEAMS_KEY ? action === "add" : kind === "teams" && action !== "remove";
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
    async finish(body, { directory: { policyContext } }) {
      const whole = { ...body, ...parent && await parentField(policyContext, parent) };
      if (action === "add") await rememberCreator(policyContext, key);
      return whole;
    },
    ...action === "add" && { settle: (_, __, { directory }) => setUp(directory.policyContext, key, parent) },
  };
}

async function parentField({ rest, owner }: PolicyContext, parent: string): Promise<Fields> {
  return { parent_team_id: (await rest.get(TEAM, { org: owner.name, item: parent }, identified)).id };
}

/** GitHub may only ask for an App's new team to be nested. The next apply finishes what fails here. */
async function setUp(policyContext: PolicyContext, slug: string, parent?: string | null): Promise<void> {
  const { github, owner } = policyContext;
  try {
    await removeCreator(policyContext, slug);
    if (!parent || !await isInstallation(github)) return;
    const data = await parentField(policyContext, parent);
    await github.write(`PATCH ${TEAM}`, { org: owner.name, item: slug, data }, REPEATABLE);
  } catch (error) {
    if (!(error instanceof GitHubError)) throw error;
    // The team is made all the same, and its record must stay.
    github.context.ui.warn(`the new team ${slug} was not set up in full, so apply again: ${error.reason}`);
  }
}
