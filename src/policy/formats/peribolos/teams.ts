// The teams of a peribolos config, which nest, and are known by their names.
import type { Part } from "../../../config/part.ts";
import { entriesOf } from "../../../files/formats/xfg/keys.ts";
import type { Warn } from "../../../ui/errors.ts";
import { asOneLayer } from "../../model/layers.ts";
import type { Layer } from "../../model/policy.ts";
import { slugOf } from "../../resources/org/teams/slug.ts";
import { lastOfEachKey, readTranslatedItem } from "../translation.ts";
import { itemsOf, knownKeys } from "./keys.ts";
import { peopleIn } from "./people.ts";

const OWN_KEYS = ["description", "privacy"];
const KEYS = [...OWN_KEYS, "members", "maintainers", "teams", "previously", "repos"];

export interface WrittenTeam {
  part: Part;
  parent: string | null;
}

/** Parents come before their children. */
export function allTeams(org: Part, teamFiles: Part[], warn: Warn): WrittenTeam[] {
  const teams = topTeams(org, teamFiles, warn).flatMap((part) => withDescendants(part, null));
  for (const [slug, [first, second]] of Map.groupBy(teams.map(({ part }) => part), ({ key }) => slugOf(key))) {
    if (slug && second) throw second.error(`the team ${slug} is also at ${first!.where}`, "Keep one of the two.");
  }
  return teams;
}

/** Undefined if there are none. Once any team lists people, one that lists none is to have none. */
export function readTeams(teams: WrittenTeam[], warn: Warn): Layer | undefined {
  if (teams.length === 0) return undefined;
  const hasPeople = teams.some(({ part }) => part.at("members").exists || part.at("maintainers").exists);
  const { items } = asOneLayer(teams.map(({ part, parent }) => {
    const own = knownKeys(part, KEYS, warn).filter(({ key }) => OWN_KEYS.includes(key));
    const [maintainers, members] = peopleIn(part, "maintainers", warn);
    const entry = {
      name: part.key,
      parent,
      ...(parent || childrenOf(part).length > 0) && { privacy: "closed" },
      ...Object.fromEntries(own.map(({ key, value }) => [key, value])),
      aliases: itemsOf(part.at("previously")).map(({ value }) => value),
      ...hasPeople && { maintainers, members },
    };
    return { settings: {}, items: readTranslatedItem("org_teams", part, entry) };
  }));
  // A fault of a team is looked for under the `teams` of each of these.
  const parents = teams.map(({ part }) => part).filter((part) => childrenOf(part).length > 0);
  return { settings: {}, items, parts: parents };
}

function childrenOf(holder: Part): Part[] {
  return entriesOf(holder.at("teams"));
}

/** A team in a later file replaces the one of its name, with all its children. */
function topTeams(org: Part, teamFiles: Part[], warn: Warn): Part[] {
  for (const { where, key } of teamFiles.flatMap(entriesOf).filter(({ key }) => key !== "teams")) {
    warn(`${where}: "${key}" is left alone, since only teams are taken from this file`);
  }
  return lastOfEachKey([org, ...teamFiles].flatMap(childrenOf), warn);
}

function withDescendants(part: Part, parent: string | null): WrittenTeam[] {
  return [{ part, parent }, ...childrenOf(part).flatMap((child) => withDescendants(child, part.key))];
}
