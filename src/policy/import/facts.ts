import { type ReadFailure, readFailure } from "../model/change.ts";
import { normalized } from "../model/json.ts";
import type { Current } from "../model/state.ts";
import type { Directory } from "../read/directory.ts";
import { COLLECTIONS } from "../resources/list.ts";
import { settingFaults } from "../resources/settings/faults.ts";
import { applies, contradiction, SETTINGS, withCompanions } from "../resources/settings/table.ts";
import type { HeldFact, Level } from "./defaults.ts";

/** What a repo has, as a policy would declare it. What no policy could declare becomes a gap, or one of `warnings`. */
export async function declarable(
  current: Current,
  wanted: string[],
  directory: Directory,
): Promise<Level & { warnings: ReadFailure[] }> {
  const { settings, items, gaps } = current;
  const isCoherent = (name: string): boolean =>
    !contradiction(Object.fromEntries(withCompanions([name]).map((one) => [one, settings[one]])));
  const isKnownValue = (name: string): boolean => {
    const { type } = SETTINGS[name]!;
    return !Array.isArray(type) || type.includes(String(settings[name]));
  };
  const names = wanted.filter((name) =>
    name !== "archived" && settings[name] !== undefined && applies(name, settings) && isCoherent(name) &&
    isKnownValue(name)
  );

  // An old repo can have a value that GitHub no longer takes, and `validate` would refuse it.
  const warnings = names.flatMap((name) =>
    settingFaults({ [name]: settings[name] }).filter(({ severity }) => severity === "write").map(({ cause }) =>
      readFailure(name, cause)
    )
  );
  const kept = names.filter((name) => !warnings.some(({ what }) => what === name));

  const facts: HeldFact[] = [];
  for (const { key: collection, toFacts, toSpec } of COLLECTIONS) {
    const own = new Map([...items[collection] ?? []].filter(([, item]) => !item.isInherited && !item.isExpired));
    const found = await toFacts?.(own, directory) ??
      [...own].map(([key, { value }]) => ({ key, value: toSpec(value) }));
    for (const fact of found) {
      if ("fault" in fact) {
        (fact.isWarning ? warnings : gaps).push(readFailure(`${collection} ${fact.key}`, fact.fault));
      } else facts.push({ collection, ...fact });
    }
  }
  return { settings: Object.fromEntries(kept.map((name) => [name, normalized(settings[name])])), facts, warnings };
}
