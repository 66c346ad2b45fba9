// What an environment's variables and secrets have in common. The key of each is `environment/NAME`.
import { need } from "../../../github/permissions.ts";
import { type Change, type Item, unavailable } from "../../model/change.ts";
import { below, type Fault, faultIf } from "../../model/fault.ts";
import { type Fields, overlaid } from "../../model/json.ts";
import type { PolicyContext } from "../../read/context.ts";
import { shown } from "../../show/values.ts";
import type { Collection, Delta, Fact, ItemContext, ItemReading, Obstacle } from "../collection/collection.ts";
import type { ApiRequest } from "../resource.ts";
import type { Rules } from "./environment.ts";
import { addressOfEnvironment, readEnvironments } from "./read.ts";
import type { EnvironmentsEntry } from "./schema.ts";

/** `environment` is the name as it is spelt. */
export type Held = { environment: string; value?: string };

type List = "variables" | "secrets";

export const MAX_HELD = 100;

export const HELD_PERMISSIONS = {
  plan: need({ actions: "read", environments: "read" }),
  apply: need({ actions: "read", environments: "write" }),
};

export function keyIn(environment: string, name: string): string {
  return `${environment.toLowerCase()}/${name.toUpperCase()}`;
}

/** An environment's name may hold slashes too. */
function splitKey(key: string): [environment: string, name: string] {
  const at = key.lastIndexOf("/");
  return [key.slice(0, at), key.slice(at + 1)];
}

export function loadHeld(list: List, entry: EnvironmentsEntry): Map<string, Held> | undefined {
  const declaring = Object.entries(entry).filter(([, one]) => one?.[list]);
  const items = declaring.flatMap(([environment, one]) =>
    Object.entries(one![list]!).map(([name, value]) => [keyIn(environment, name), { environment, value }] as const)
  );
  return declaring.length > 0 ? new Map(items) : undefined;
}

export function heldEntry(list: List, facts: Fact[]): Fields {
  const entries = facts.map(({ key, value: { environment, value } }): Fields => ({
    [String(environment)]: { [list]: { [splitKey(key)[1]]: value } },
  }));
  return entries.reduce((all, one) => overlaid(all, one) as Fields, {});
}

export function tooMany(list: List, declared: Map<string, Held>): Fault[] {
  return [...Map.groupBy(declared.keys(), (key) => splitKey(key)[0])].flatMap(([environment, { length }]) =>
    below(
      environment,
      faultIf(
        length > MAX_HELD,
        [list],
        `the environment ${shown(environment)} has ${length} ${list}`,
        `GitHub takes ${MAX_HELD}.`,
      ),
    )
  );
}

/** Only the environments that declare the list are read, so no other loses anything where it is authoritative. */
export async function readHeld(
  list: List,
  policyContext: PolicyContext,
  { repo, current, declared, whole, needs }: ItemReading<Held>,
  read: (at: Fields) => Promise<Array<{ name: string; value?: string }>>,
): Promise<Array<[string, Item<Held>]>> {
  const named = new Set(declared.keys().map((key) => splitKey(key)[0]));
  const isManaged = (key: string): boolean =>
    whole === "all" || named.has(key) || !!needs.items.environments?.get(key)?.[`empty_${list}`];
  const items: Array<[string, Item<Held>]> = [];
  for (const { name: environment } of await readEnvironments(policyContext, repo!, current)) {
    if (!isManaged(environment.toLowerCase())) continue;
    for (const { name, value } of await read(addressOfEnvironment(repo!, environment))) {
      items.push([keyIn(environment, name), { value: { environment, value } }]);
    }
  }
  return items;
}

/** An item can be added only to an environment that exists or is about to, and whose rules could be compared. */
export function heldAddition(
  want: Held,
  { key, comparison }: ItemContext<Held>,
  { details }: Delta<Partial<Held>>,
): Delta<Held> | Obstacle {
  const [environment] = splitKey(key);
  // A later layer may spell its name in another case.
  const name = String(comparison?.desired.items.environments?.get(environment)?.name ?? want.environment);
  const live = comparison?.current.items.environments;
  const unread = comparison?.found.gaps.find(({ what, status }) =>
    what === "environments" || (status === "unknown" && what === `environment ${shown(name)}`)
  );
  if (unread) return { gap: { ...unread, what: shown(key), reason: "the rules of its environment are not known" } };
  const isMade = comparison?.found.changes.some(({ kind, key }) => kind === "environments" && key === name);
  if (!live || live.has(environment) || isMade) return { after: { ...want, environment: name }, details };
  return { gap: unavailable(shown(key), "its environment does not exist") };
}

/** A request for each change. It waits for its environment, so that no secret gets into one that lacks its rules. */
export function heldRequests(
  request: (
    change: Change<Partial<Held>, Held>,
    at: { environment: string; item: string },
    newRules: Partial<Rules> | undefined,
  ) => Omit<ApiRequest, "changes">,
): Collection<Held, Held>["requests"] {
  return (changes, { changes: all }) =>
    changes.map((change) => {
      const [key, item] = splitKey(change.key);
      const environment = change.live?.value.environment ?? change.after?.environment ?? key;
      const dependsOn = [{ kind: "environments", key: environment }];
      const newRules = all.find((one) => one.kind === "environments" && one.key === environment)?.after as Partial<
        Rules
      >;
      return { changes: [change], dependsOn, ...request(change, { environment, item }, newRules) };
    });
}
