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
import { settingsWithinServer } from "./settings/server_limits.ts";
import { applies, SETTINGS } from "./settings/table.ts";
import { readSilenced, recordSettings, reverseSettings } from "./settings/undo.ts";

export const settings: Resource = {
  key: "settings",
  parts: [
    { name: "settings", plan: need({}), apply: ADMINISTER },
    { name: "security", plan: READ_ADMINISTRATION, apply: ADMINISTER },
    { name: "actions", plan: READ_ADMINISTRATION, apply: ADMINISTER },
    {
      name: "the organization's actions",
      plan: need({ organization_administration: "read" }, "admin:org"),
      apply: ADMINISTER_ORGANIZATION,
      isOfOrganization: true,
      isPolicyOnly: true,
    },
  ],
  shape: settingsShape(""),
  title: (key) => key,
  faults: ({ settings }, { plan, ...account }) =>
    settingFaults(settings, account, plan?.isSkipped ? settings : plan?.current.settings),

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
  adapt: (desired, current, { server: { version } }, gaps) =>
    Promise.resolve(
      version === undefined
        ? desired
        : { ...desired, settings: settingsWithinServer(desired.settings, current, version, gaps) },
    ),

  diff: diffSettings,
  risks({ key, action, before }) {
    if (action !== "update") return [];
    if (key === "visibility") {
      return [cannotBeUndone("stars and watchers may be erased, forks cut off, and push rulesets disabled")];
    }
    const losesChoice = key === "actions.enabled_repositories" && before === "selected";
    return losesChoice ? [cannotBeUndone("which repos were selected is not recorded")] : [];
  },
  review: checkBranchRenames,
  complete: readSilenced,
  requests: settingRequests,

  record: recordSettings,
  declareRecorded(reversals, desired) {
    for (const { key, before } of reversals) desired.settings[key] = before;
  },
  reverse: reverseSettings,
};
