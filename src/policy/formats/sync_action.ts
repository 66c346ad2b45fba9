import type { Part } from "../../config/part.ts";
import { readSyncConfig } from "../../files/formats/sync_action.ts";
import { parseRepoName } from "../../fleet/names.ts";
import { parseRemoteUrl } from "../../git/remote_url.ts";
import { currentHost, isOnHost } from "../../github/host.ts";
import { emptyLayer, type Policy } from "../model.ts";
import { notOnOurHost, type Warn } from "./shared.ts";

export function readSyncAction(document: Part, warn: Warn): Policy[] {
  return readSyncConfig(document, warn).flatMap(({ part, address, layer }): Policy[] => {
    const { owner, name } = parseRepoName(address) ?? {};
    if (!owner || !name) {
      throw part.error(`"${address}" is not a repo`, "Write owner/name, with @branch at the end if you like.");
    }
    const host = parseRemoteUrl(address)?.host;
    if (host && !isOnHost(currentHost(part.origin.env), host)) return warn(notOnOurHost(part, address)), [];
    return [{
      owner,
      defaults: [],
      groups: [],
      repositories: [{ name, where: part.where, isMention: true, layers: [{ ...emptyLayer(), files: [layer] }] }],
    }];
  });
}
