// The manual's tables of permissions and of a policy's keys.
import { CASE_NEEDS } from "../src/github/needs.ts";
import { COMMAND_NEEDS, PART_NEEDS } from "../src/policy/needs.ts";
import { type Need, permissionNames, unionOf } from "../src/github/permissions.ts";
import type { Collection } from "../src/policy/resources/collection/collection.ts";
import { entryKeyOf, ORG_COLLECTIONS, REPO_COLLECTIONS } from "../src/policy/resources/list.ts";
import { partOf, REPO_SETTINGS } from "../src/policy/resources/settings/table.ts";

/** Code is set in backticks, and a phrase such as "a new repo" is not. */
const named = (names: string[]): string => names.map((name) => /^an? /.test(name) ? name : `\`${name}\``).join(", ");
const permissions = (needed: Need): string => permissionNames(needed.permissions).join(", ") || "None";
const scopes = (needed: Need): string => named(needed.scopes);

function collectionRow(collection: Collection): string[] {
  const { key, orgKey = key, within, manual } = collection;
  return [named([orgKey]) + (within ? `, written inside ${named([entryKeyOf(collection)])}` : ""), manual];
}

const TABLES: Record<string, string[][]> = {
  commands: [
    ["Command", "Permissions", "Scopes"],
    ...COMMAND_NEEDS.map((row) => [named(row.commands), permissions(row), scopes(row)]),
  ],
  parts: [
    ["In the policy", "Permissions for `plan`", "Permissions for `apply`", "Scopes"],
    ...PART_NEEDS.map(({ parts, plan, apply }) => [
      named(parts),
      permissions(plan),
      permissions(apply),
      scopes(unionOf([plan, apply])),
    ]),
  ],
  settings: [
    ["Part", "Keys"],
    ...[...Map.groupBy(REPO_SETTINGS, partOf)].map(([part, names]) => [named([part]), named(names)]),
  ],
  collections: [["Key", "Form"], ...REPO_COLLECTIONS.map(collectionRow)],
  organization: [["Key", "Form"], ...ORG_COLLECTIONS.map(collectionRow)],
  cases: [
    ["For", "Permissions", "Scopes"],
    ...CASE_NEEDS.map((row) => [named([row.when]), permissions(row), scopes(row)]),
  ],
};

/** Laid out as `deno fmt` would. */
function markdown([head, ...rows]: string[][]): string {
  const widths = head!.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column]!.length)));
  return [head!, widths.map((width) => "-".repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column]!)).join(" | ")} |`).join("\n");
}

/** The page with a table between each `<!-- name -->` and its `<!-- end -->`. */
export function withTables(page: string): string {
  return page.replace(
    /<!-- (\w+) -->[^]*?<!-- end -->/g,
    (_, name: string) => `<!-- ${name} -->\n\n${markdown(TABLES[name]!)}\n\n<!-- end -->`,
  );
}
