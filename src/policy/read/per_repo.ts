// What only REST can tell, at a request or more for each repo.
import * as z from "zod";
import { READ_ADMINISTRATION } from "../../github/needs.ts";
import { adviceOn } from "../../github/permissions.ts";
import { REPO } from "../../github/repo.ts";
import { findRepo } from "../../github/repos.ts";
import { joinedWithHint } from "../../ui/errors.ts";
import { type Collection, grantName, type Item, readFailure, unavailable } from "../model.ts";
import { ACTIONS_OFF, NOT_ON_SERVER } from "../server_limits.ts";
import { SETTINGS } from "../resources/settings/table.ts";
import { orReadFailure, type PolicyContext, type Reading } from "./context.ts";
import { readPathSettings } from "../resources/settings/paths.ts";
import { completeRulesets, listRulesets } from "../resources/rulesets/rest.ts";
import { isServerNotFound, mayReadAdministration } from "./server.ts";

const team = z.object({ slug: z.string(), permission: z.string(), access_source: z.string().optional() });
const invitation = z.object({
  id: z.number(),
  invitee: z.object({ login: z.string() }).nullable(),
  permissions: z.string(),
  expired: z.boolean().optional(),
});
const hook = z.object({
  id: z.number(),
  active: z.boolean(),
  events: z.array(z.string()),
  config: z.object({
    url: z.string().default(""),
    content_type: z.string().default("form"),
    insecure_ssl: z.coerce.string().default("0"),
    secret: z.unknown().optional().transform(Boolean),
  }),
});
const variable = z.object({ name: z.string(), value: z.string() });

const VARIABLES_IN_A_PAGE = 30;
const SECURITY_HIDDEN = "GitHub shows it only to an admin, and only where the plan has it";

/** `isListingFresh`: the security features that came with the repo can be taken as they are. */
export async function readRestParts(
  policyContext: PolicyContext,
  reading: Reading,
  isListingFresh: boolean,
): Promise<void> {
  const { repo, needs, current } = reading;
  const at = { owner: repo.owner, repo: repo.name };
  const collect = async (
    collection: Collection,
    read: (known?: Map<string, Item>) => Promise<Iterable<[string, Item]>>,
  ): Promise<void> => {
    if (!needs.collections.includes(collection) || current.gaps.some(({ what }) => what === collection)) return;
    const known = current.items[collection];
    delete current.items[collection];
    await orReadFailure(current.gaps, [collection], async () => {
      try {
        current.items[collection] = new Map(await read(known));
      } catch (error) {
        if (collection !== "variables" || !current.isAdmin || !isServerNotFound(policyContext.github, error)) {
          throw error;
        }
        current.gaps.push(unavailable(collection, ACTIONS_OFF));
      }
    });
  };

  await readSecurity(policyContext, reading, isListingFresh);
  await readPathSettings(policyContext, repo, needs.settings, current);
  await collect(
    "rulesets",
    async (known) =>
      completeRulesets(policyContext, repo.name, known ?? await listRulesets(policyContext, repo.name), needs.rulesets),
  );
  await collect("teams", async () => {
    const teams = (await policyContext.rest.list(`${REPO}/teams`, at, team)).map((
      { slug, permission, access_source = "direct" },
    ): [string, Item] => [
      slug.toLowerCase(),
      { value: { permission: grantName(permission) }, isInherited: access_source !== "direct" },
    ]);
    return [...teams, ...teams.filter(([, { isInherited }]) => !isInherited)];
  });
  await collect("collaborators", async (accepted) => {
    const invited = (await policyContext.rest.list(`${REPO}/invitations`, at, invitation)).flatMap((
      { id, invitee, permissions, expired },
    ): Array<[string, Item]> =>
      invitee && !expired
        ? [[invitee.login.toLowerCase(), { invitationId: id, value: { permission: grantName(permissions) } }]]
        : []
    );
    return [...invited, ...accepted ?? []];
  });
  await collect(
    "webhooks",
    async () =>
      (await policyContext.rest.list(`${REPO}/hooks`, at, hook)).map(({ id, active, events, config }) => [
        String(id),
        { id, value: { ...config, insecure_ssl: config.insecure_ssl === "1", events, active } },
      ]),
  );
  await collect(
    "variables",
    async () =>
      (await policyContext.rest.list(`${REPO}/actions/variables`, at, variable, {
        key: "variables",
        pageSize: VARIABLES_IN_A_PAGE,
      }))
        .map(({ name, value }) => [name.toUpperCase(), { value: { value } }]),
  );
}

async function readSecurity(
  { github }: PolicyContext,
  { repo, needs, current }: Reading,
  isListingFresh: boolean,
): Promise<void> {
  const names = needs.settings.filter((name) => SETTINGS[name]!.security);
  if (names.length === 0) return;
  await orReadFailure(current.gaps, names, async () => {
    const features = (isListingFresh && repo.security) || (await findRepo(github, repo.owner, repo.name, []))!.security;
    const isSwitchedOff = !features && !!github.serverVersion && current.isAdmin &&
      await mayReadAdministration(github, repo);
    for (const name of names) {
      const { security, path } = SETTINGS[name]!;
      if (features?.[security!] !== undefined) current.settings[name] = features[security!];
      else if (path) continue;
      else if (features) current.gaps.push(unavailable(name, "GitHub does not offer it for this repo"));
      else if (isSwitchedOff) current.gaps.push(unavailable(name, NOT_ON_SERVER));
      else {
        const hint = adviceOn(READ_ADMINISTRATION, github.holder);
        current.gaps.push(readFailure(name, joinedWithHint({ message: SECURITY_HIDDEN, hint })));
      }
    }
  });
}
