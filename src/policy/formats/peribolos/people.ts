// The lists of people in a peribolos config.
import type { Part } from "../../../config/part.ts";
import type { Warn } from "../../../ui/errors.ts";
import type { Layer } from "../../model/policy.ts";
import { login } from "../../resources/logins.ts";
import { readTranslated } from "../translation.ts";
import { itemsOf } from "./keys.ts";

/** The two lists of an organization or a team. Nobody may be in both. */
export function peopleIn(holder: Part, higher: string, warn: Warn): [higher: string[], members: string[]] {
  const [above, members] = [loginsIn(holder.at(higher), warn), loginsIn(holder.at("members"), warn)];
  for (const [name, part] of members) {
    if (above.has(name)) throw part.error(`${name} is among the ${higher} too`, "Keep one of the two.");
  }
  return [[...above.keys()], [...members.keys()]];
}

/** A login that is listed twice counts once, as in peribolos. */
function loginsIn(list: Part, warn: Warn): Map<string, Part> {
  for (const { where } of Array.isArray(list.value) ? list.items().filter(({ value }) => value === null) : []) {
    warn(`${where}: an empty item is passed over. If it is the login "null", put it in quotes.`);
  }
  return new Map(itemsOf(list).map((part) => [part.parse(login), part]));
}

/** Undefined if the file lists nobody. */
export function readMembers(org: Part, warn: Warn): Layer | undefined {
  const [admins, members] = peopleIn(org, "admins", warn);
  if (admins.length + members.length === 0) return undefined;
  if (admins.length === 0) {
    throw org.at("members").error("there are no admins, so every owner would be removed", "List them under admins.");
  }
  const roles = [...admins.map((name) => [name, "admin"]), ...members.map((name) => [name, "member"])];
  return { settings: {}, items: readTranslated("members", org, Object.fromEntries(roles)) };
}
