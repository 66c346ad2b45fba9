// Keys of our own format that are written at the wrong level. The nearest spelling at that level would be a false lead.
import { isMapping } from "../../../config/mapping.ts";
import type { Part } from "../../../config/part.ts";
import { LAYER_KEYS, ORG_KEYS, policyFile } from "./schema.ts";

const entriesOf = (part: Part): Part[] => isMapping(part.value) ? part.entries() : [];

export function refuseMisplacedKeys(file: Part): void {
  const layers = [file.at("defaults"), ...["groups", "repositories"].flatMap((key) => entriesOf(file.at(key)))];
  const strays = [
    ...entriesOf(file).filter(({ key }) => !Object.hasOwn(policyFile.shape, key)),
    ...layers.flatMap(entriesOf).filter(({ key }) => !LAYER_KEYS.includes(key)),
  ];
  for (const part of strays) {
    const places = [
      ...ORG_KEYS.includes(part.key) ? ["For the organization, move it under `org`."] : [],
      ...LAYER_KEYS.includes(part.key) ? ["For repos, move it under `defaults`, a group or a repo."] : [],
    ];
    if (places.length > 0) throw part.error("unknown key", places.join(" "));
  }
}
