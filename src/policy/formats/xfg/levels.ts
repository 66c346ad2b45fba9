// How xfg's levels lie on each other: the root, a repo's groups, and the repo.
import type { Part } from "../../../config/part.ts";
import { flag } from "../../../config/schema.ts";
import { entriesOf, isOptOut } from "../../../files/formats/xfg/keys.ts";

/** The levels of one thing that count: `false` drops all so far, and `inherit: false` all before it. */
export function inForce(parts: Part[]): Part[] {
  const written = parts.filter(({ exists }) => exists);
  const start = written.findLastIndex((part) => isOptOut(part) || !part.at("inherit").parse(flag.default(true)));
  return written.slice(Math.max(start, 0)).filter((part) => !isOptOut(part));
}

export function deletesOrphans(blocks: Part[]): boolean | undefined {
  return blocks.map((block) => block.at("deleteOrphaned").parse(flag.optional())).findLast((one) => one !== undefined);
}

/** The levels that count for each name in these blocks. `keyOf` tells which spellings are one name. */
export function namedLevels(blocks: Part[], keyOf = (name: string) => name): Part[][] {
  const entries = blocks.flatMap(entriesOf).filter(({ key }) => key !== "inherit");
  return [...Map.groupBy(entries, ({ key }) => keyOf(key)).values()].map(inForce).filter(({ length }) => length > 0);
}
