// The single values of a repo or the organization. settings/table.ts lists them.
import { ADMINISTER, ADMINISTER_ORGANIZATION, READ_ADMINISTRATION } from "../../github/needs.ts";
import { need } from "../../github/permissions.ts";
import { cannotBeUndone } from "../model/change.ts";
import type { Resource } from "./resource.ts";
import { checkBranchRenames } from "./settings/branch_renames.ts";
import { diffSettings } from "./settings/diff.ts";
import { settingFaults } from "./settings/faults.ts";
import { readPathSettings } from "./settings/paths.ts";
import { querySettings, readSecurity } from "./settings/read.ts";
import { settingRequests } from "./settings/requests.ts";
import { settingsShape } from "./settings/schema.ts";
import { checkSelectedRepos, selectedBy, withoutGoneRepos } from "./settings/selected_repos.ts";
import { settingsWithinServer } from "./settings/server_limits.ts";
import { applies, ORG_ACTIONS, SETTINGS } from "./settings/table.ts";
import { readSilenced, recordSettings, reverseSettings } from "./settings/undo.ts";

export const settings: Resource = {
  key: "settings",
  parts: [
    { name: "settings", plan: need({}), apply: ADMINISTER },
    { name: "security", plan: READ_ADMINISTRATION, apply: ADMINISTER },
    { name: "actions", plan: READ_ADMINISTRATION, apply: ADMINISTER },
    {
      name: ORG_ACTIONS,
      plan: need({ organization_administration: "read" }, "admin:org"),
      apply: ADMINISTER_ORGANIZATION,
      isOfOrganization: true,
      isOptional: true,
    },
  ],
  shape: settingsShape(""),
  title: (key) => key,
  faults: ({ settings }, { plan, ...account }) =>
    settingFaults(settings, account, plan?.isSkipped ? settings : plan?.current.settings),

  resolve: checkSelectedRepos,
  query: (batch) => (reading) => querySettings(batch, reading),
  async fetch(policyContext, { repo, needs, current }, isListingFresh) {
    if (repo) await readSecurity(policyContext, { repo, needs, current }, isListingFresh);
    await readPathSettings(policyContext, repo, needs.settings, current);
  },
  cost({ repo: { visibility, security }, needs }) {
    const paths = needs.settings.filter((name) => {
      const { field, security: feature = "" } = SETTINGS[name]!;
      return !field && security?.[feature] === undefined && applies(name, { visibility });
    }).flatMap((name) => SETTINGS[name]!.path ?? []);
    return { paths, lists: 0 };
  },
  async adapt(given, current, { directory, server: { version } }, gaps) {
    const desired = await withoutGoneRepos(given, directory, gaps);
    return version === undefined
      ? desired
      : { ...desired, settings: settingsWithinServer(desired.settings, current, version, gaps) };
  },

  diff: diffSettings,
  risks: ({ key, action }) =>
    key === "visibility" && action === "update"
      ? [cannotBeUndone("stars and watchers may be erased, forks cut off, and push rulesets disabled")]
      : [],
  review: checkBranchRenames,
  complete: readSilenced,
  // The list of selected repos waits for a new one. The others share its switch's request, so they wait too.
  stage: (_, { changes }, directory) =>
    selectedBy(changes).some((name) => directory.isExpected("Repository", name)) ? "last" : undefined,
  requests: settingRequests,

  record: recordSettings,
  declareRecorded(reversals, desired) {
    for (const { key, before } of reversals) desired.settings[key] = before;
  },
  reverse: reverseSettings,
};
