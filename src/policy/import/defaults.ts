// Says each thing once: what most repos have becomes a default, and what several share becomes a group.
import { type Fields, fingerprint, type Json, same } from "../model/json.ts";
import type { Fact } from "../resources/collection/collection.ts";
import { COLLECTIONS } from "../resources/list.ts";
import { applies } from "../resources/settings/table.ts";
import { unusedName } from "./names.ts";

export interface HeldFact extends Fact {
  collection: string;
}

export interface Level {
  settings: Fields;
  facts: HeldFact[];
}

export interface Extracted {
  defaults: Level;
  groups: Map<string, Level>;
  repositories: Map<string, Level & { groups: string[] }>;
}

const NEVER_SHARED = ["description", "homepage_url"];

export function extractDefaults(repos: Map<string, Level>): Extracted {
  const defaults: Level = { settings: commonSettings([...repos.values()].map(({ settings }) => settings)), facts: [] };
  const repositories: Extracted["repositories"] = new Map([...repos].map(([name, { settings }]) => {
    const own = Object.entries(settings).filter(([key, value]) => value !== "" && !same(value, defaults.settings[key]));
    return [name, { settings: Object.fromEntries(own), facts: [], groups: [] }];
  }));

  const held = [...repos].flatMap(([name, { facts }]) => facts.map((fact) => ({ name, fact })));
  const facts = [...Map.groupBy(held, ({ fact }) => fingerprint({ ...fact })).values()].map((all) => ({
    fact: all[0]!.fact,
    holders: all.map(({ name }) => name),
  }));
  const groups = new Map<string, Level>();
  for (
    const shared of [...Map.groupBy(facts, ({ holders }) => holders.join("/")).values()].sort((a, b) =>
      b[0]!.holders.length - a[0]!.holders.length
    )
  ) {
    const { holders, fact } = shared[0]!;
    const level = { settings: {}, facts: shared.map((one) => one.fact) };
    if (holders.length === 1) repositories.get(holders[0]!)!.facts = level.facts;
    else if (holders.length === repos.size) defaults.facts = level.facts;
    else {
      const { groupPrefix = fact.collection } = COLLECTIONS.find(({ key }) => key === fact.collection)!;
      const name = unusedName(`${groupPrefix}-${fact.key}`, groups);
      groups.set(name, level);
      for (const holder of holders) repositories.get(holder)!.groups.push(name);
    }
  }
  return { defaults, groups, repositories };
}

/** A default must be true of, or overridden by, every repo: so none is made of a setting that some repo did not show. */
function commonSettings(all: Fields[]): Fields {
  const names = [...new Set(all.flatMap(Object.keys))].filter((name) => !NEVER_SHARED.includes(name));
  return Object.fromEntries(names.flatMap((name): Array<[string, Json]> => {
    const values = all.filter((settings) => applies(name, settings)).map((settings) => settings[name]);
    const [most = []] = [...Map.groupBy(values, fingerprint).values()].sort((a, b) => b.length - a.length);
    // A repo that is added to the policy later must not come out in the open by default.
    const isSafe = name !== "visibility" || most[0] === "private";
    return most.length > 1 && isSafe && !values.includes(undefined) ? [[name, most[0]!]] : [];
  }));
}
