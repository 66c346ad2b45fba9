// Which commands a login can run.
import { CASE_NEEDS, commandNeeds, type PartNeed } from "./needs.ts";
import { adviceOn, type Holder, type Need, unionOf, unmet } from "./permissions.ts";
import type { Owner } from "./repo.ts";

export interface Abilities {
  can: string[];
  cannot: string[];
  /** Only trying would tell. */
  unknown: string[];
  /** How to make it able to run them all. */
  remedy?: string;
}

type Answer = "can" | "cannot" | "unknown";

/** `least` is the login with what it is sure to have, and `most` with all that it may have. */
export function abilitiesOf(
  policyParts: PartNeed[],
  least: Holder,
  most: Holder,
  ownerKind?: Owner["kind"],
): Abilities {
  const found: Abilities = { can: [], cannot: [], unknown: [] };
  const refused: Need[] = [];
  const judge = (asked: Need, isOpen = false): Answer => {
    const needed = ownerKind === "user" ? withoutOrganization(asked) : asked;
    if (most.kind === "none" ? isOpen : !unmet(needed, withLabels(least))) return "can";
    if (!unmet(needed, withLabels(most)) && most.kind !== "none") return "unknown";
    refused.push(needed);
    return "cannot";
  };

  const isInstallation = most.kind === "app" || most.kind === "installation";
  for (const row of commandNeeds(policyParts).filter(({ isForUsers }) => !(isForUsers && isInstallation))) {
    found[judge(row, row.isOpen)].push(...row.commands);
  }
  for (const command of ["plan", "apply"] as const) {
    const groups = Map.groupBy(policyParts, (row) => judge(row[command]));
    for (const [answer, rows] of groups) {
      const isTheRest = answer === "can" && groups.size === 2 && rows.length > policyParts.length / 2;
      const parts = isTheRest ? "all else" : rows.flatMap(({ parts }) => parts).join(", ");
      found[answer].push(groups.size === 1 ? command : `${command} (${parts})`);
    }
  }
  for (const row of CASE_NEEDS) found[judge(row)].push(row.when);
  return { ...found, remedy: refused.length > 0 ? adviceOn(unionOf(refused), withLabels(most)) : undefined };
}

/** Issues is needed for labels alone, for which GitHub takes Pull requests as well. */
function withLabels(holder: Holder): Holder {
  const { issues = "", pull_requests: pulls = "" } = holder.permissions ?? {};
  return pulls > issues ? { ...holder, permissions: { ...holder.permissions, issues: pulls } } : holder;
}

/** A personal account has no members, and nothing else that only an organization has. */
function withoutOrganization({ permissions, scopes }: Need): Need {
  const rest = Object.entries(permissions).filter(([name]) => !/^(members$|organization_)/.test(name));
  return { permissions: Object.fromEntries(rest), scopes: scopes.filter((scope) => !scope.includes(":org")) };
}
