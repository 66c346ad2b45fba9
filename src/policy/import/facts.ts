import { type ReadFailure, readFailure } from "../model/change.ts";
import { normalized } from "../model/json.ts";
import type { Current } from "../model/state.ts";
import { orReadFailure } from "../read/context.ts";
import type { Directory } from "../read/directory.ts";
import type { Collection, Fact } from "../resources/collection/collection.ts";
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
  for (const collection of COLLECTIONS.filter(({ key }) => items[key])) {
    const { key: kind, toFacts, toSpec } = collection;
    const own = new Map([...items[kind]!].filter(([, item]) => !item.isInherited && !item.isExpired));
    const read = async (): Promise<void> => {
      const found = await toFacts?.(own, directory) ??
        [...own].map(([key, { value }]) => ({ key, value: toSpec(value) }));
      for (const one of found) {
        const fact = "fault" in one || collection.isCore ? one : checked(collection, one);
        if ("fault" in fact) {
          (fact.isWarning ? warnings : gaps).push(readFailure(`${kind} ${fact.key}`, fact.fault));
        } else facts.push({ collection: kind, ...fact });
      }
    };
    await (collection.isCore ? read() : orReadFailure(gaps, [kind], read));
  }
  return { settings: Object.fromEntries(kept.map((name) => [name, normalized(settings[name])])), facts, warnings };
}

/** GitHub keeps old items that it would no longer take, and one such would have the whole policy refused. */
function checked(collection: Collection, fact: Fact): Fact | { key: string; fault: string; isWarning?: boolean } {
  const { schema } = COLLECTIONS.find(({ key }) => key === collection.within) ?? collection;
  const entry = JSON.parse(JSON.stringify(collection.toEntry([fact], (key) => key)));
  const issue = schema!.safeParse(entry).error?.issues[0];
  const fault = (issue?.code === "invalid_key" ? issue.issues[0] : issue)?.message;
  return fault ? { key: fact.key, fault } : fact;
}
