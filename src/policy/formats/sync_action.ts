import type { Part } from "../../config/part.ts";
import { readSyncConfig } from "../../files/formats/sync_action.ts";
import type { FileLayer } from "../../files/model.ts";
import { isOnOurHost, parseReference } from "../../fleet/reference.ts";
import type { Warn } from "../../ui/errors.ts";
import { emptyLayer, type Policy } from "../model/policy.ts";
import { notOnOurHost } from "./shared.ts";

const WIKI = /\.wiki$/;

export function readSyncAction(document: Part, warn: Warn): Policy[] {
  return readSyncConfig(document, warn).flatMap(({ part, address, layer }): Policy[] => {
    const { owner, name, ...place } = parseReference(address) ?? {};
    if (!owner || !name) {
      throw part.error(`"${address}" is not a repo`, "Write owner/name, with @branch at the end if you like.");
    }
    if (!isOnOurHost(place, part.origin)) return warn(notOnOurHost(part, address)), [];
    const { base = "master" } = layer.delivery!;
    if (WIKI.test(name) && base !== "master") {
      warn(`${part.where}: @${base} is ignored for ${name}. Its files go to the one branch that a wiki shows.`);
    }
    const layers = [{ ...emptyLayer(), files: [WIKI.test(name) ? forWiki(layer) : layer] }];
    return [{
      owner,
      defaults: [],
      groups: [],
      repositories: [{ name: name.replace(WIKI, ""), where: part.where, isMention: true, layers }],
    }];
  });
}

/** A wiki has no pull requests, and shows only its default branch. */
function forWiki({ rules, delivery }: FileLayer): FileLayer {
  return { id: "sync.wiki", isWiki: true, rules, delivery: { via: "push", message: delivery?.message } };
}
