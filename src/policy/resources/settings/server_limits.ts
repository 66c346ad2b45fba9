// The settings that an Enterprise Server may lack.
import { isOlderThan } from "../../../github/server_version.ts";
import { type ReadFailure, unavailable } from "../../model/change.ts";
import { type Fields, same } from "../../model/json.ts";
import type { Current } from "../../model/state.ts";
import { NOT_ON_SERVER } from "../../read/server.ts";

/** The first server with a setting, where a read does not always show whether it is there. */
const FIRST_SERVER: Record<string, string> = {
  "actions.sha_pinning_required": "3.19",
  "actions.fork_pr_approval": "3.19",
  release_immutability: "3.20",
};

export function lacksSetting(version: string, name: string): boolean {
  return name === "private_vulnerability_reporting" || isOlderThan(version, FIRST_SERVER[name] ?? "0");
}

/** No description up to 3.19 has the write. A later server is tried. */
function isReadOnly(version: string, name: string): boolean {
  return name === "automated_security_fixes" && isOlderThan(version, "3.20");
}

/** Leaves out what would be planned and could never be applied, and gives a gap for each. */
export function settingsWithinServer(declared: Fields, current: Current, version: string, gaps: ReadFailure[]): Fields {
  const settings = { ...declared };
  for (const [name, wanted] of Object.entries(settings)) {
    if (wanted === undefined || current.gaps.some(({ what }) => what === name)) continue;
    const reason = current.settings[name] === undefined
      ? lacksSetting(version, name) && NOT_ON_SERVER
      : isReadOnly(version, name) && !same(current.settings[name], wanted) &&
        "it differs, and this server's API cannot change it: do that in the repo's settings";
    if (!reason) continue;
    gaps.push(unavailable(name, reason));
    delete settings[name];
  }
  return settings;
}
