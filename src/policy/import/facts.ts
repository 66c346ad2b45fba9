import { joinedWithHint } from "../../ui/errors.ts";
import { label } from "../formats/native_schema.ts";
import { type Fields, normalized } from "../json.ts";
import { type Collection, COLLECTIONS, type Current, readFailure } from "../model.ts";
import { ACTORS_HIDDEN, type NameOf, type Ruleset, withNames } from "../resources/rulesets/ruleset.ts";
import { applies, contradiction, SETTINGS, withCompanions } from "../resources/settings/table.ts";
import { type Fact, type Level, unusedName } from "./defaults.ts";

/** What a repo has, as a policy would declare it. What no policy could declare becomes a gap. */
export function declarable(current: Current, wanted: string[], nameOf: NameOf): Level {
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

  const hookNames = new Set<string>();
  const facts = COLLECTIONS.flatMap((collection) =>
    [...items[collection] ?? []].flatMap(([key, { value, isInherited, advice }]): Fact[] => {
      const fault = faultOf(collection, value, advice);
      if (fault) gaps.push(readFailure(`${collection} ${key}`, fault));
      if (fault || isInherited) return [];
      if (collection !== "webhooks") return [{ collection, key, value: declaredForm(collection, value, nameOf) }];
      const name = unusedName(URL.parse(String(value.url))?.host ?? "", hookNames);
      hookNames.add(name);
      const { url, events, content_type, active, insecure_ssl } = value;
      const secret = value.secret ? `env:WEBHOOK_SECRET_${name.toUpperCase().replaceAll("-", "_")}` : undefined;
      return [{
        collection,
        key: name,
        value: { name, url, events: normalized(events), content_type, active, insecure_ssl, secret },
      }];
    })
  );
  return { settings: Object.fromEntries(names.map((name) => [name, normalized(settings[name])])), facts };
}

function faultOf(collection: Collection, value: Fields, advice?: string): string | undefined {
  if (collection === "rulesets" && !value.bypass_actors) {
    return joinedWithHint({ message: ACTORS_HIDDEN, hint: advice });
  }
  return collection === "labels" ? label.safeParse(value).error?.issues[0]?.message : undefined;
}

function declaredForm(collection: Collection, value: Fields, nameOf: NameOf): Fields {
  if (collection === "rulesets") return withNames(value as Ruleset, nameOf);
  const { check_apps: _, ...declared } = value;
  return declared;
}
