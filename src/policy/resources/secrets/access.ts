// Which repos may use one of the organization's secrets or variables.
import * as z from "zod";
import { byShape, fields, listOf, oneOf, refined, scalar } from "../../../config/schema.ts";
import { isRepoName } from "../../../github/repo.ts";
import { ConfigError } from "../../../ui/errors.ts";
import { type Fields, missingFrom, normalized, pick } from "../../model/json.ts";
import type { PolicyContext } from "../../read/context.ts";
import type { Delta, Fact, ItemReading } from "../collection/collection.ts";
import { changedFields } from "../collection/items.ts";

export type Access = {
  visibility: "all" | "private" | "selected";
  /** In lower case. Empty unless the visibility is `selected`. */
  repositories: string[];
};

/** What is not declared is kept. */
export type Shared = Partial<Access> & { value?: string };

/** With what the plan has learnt of its repos. */
export type Checked = Shared & { problem?: string; are_all_private?: boolean };

export const MAX_SHARED = 1000;

const VISIBILITIES = ["all", "private", "selected"] as const;
/** As with gh. */
const DEFAULT_ACCESS: Access = { visibility: "private", repositories: [] };

export const listedAccess = z.object({ name: z.string(), visibility: z.enum(VISIBILITIES) });

export const repoName = scalar((written) => {
  if (isRepoName(written)) return written.toLowerCase();
  throw new ConfigError(`"${written}" is not a repo's name`, "Write the name alone, without its owner.");
});

/** A value alone, or with its access. */
export function sharedSchema(value: z.ZodType<string>): z.ZodType<Shared> {
  const whole = fields({
    value: value.optional(),
    visibility: oneOf(...VISIBILITIES).optional(),
    repositories: refined(listOf(repoName), normalized).optional(),
  });
  return byShape(
    refined(value, (value) => ({ value })),
    refined(whole, (item) => {
      if (!item.repositories) return item;
      if ((item.visibility ?? "selected") === "selected") return { ...item, visibility: "selected" as const };
      throw new ConfigError(`repositories cannot go with visibility: ${item.visibility}`, "Remove one of the two.");
    }),
  );
}

export function sharedEntry(facts: Fact[]): Fields {
  return Object.fromEntries(facts.map(({ key, value: item }) => {
    const keys = ["value", "visibility", ...item.visibility === "selected" ? ["repositories"] : []];
    return [key, item.value && !item.visibility ? item.value : pick(item, keys)];
  }));
}

/** One of the organization's lists of selected repos, as names in lower case. */
export async function readRepoNames({ rest, owner }: PolicyContext, path: string, at = {}): Promise<string[]> {
  const repos = await rest.list(path, { org: owner.name, ...at }, z.object({ name: z.string() }), {
    key: "repositories",
  });
  return normalized(repos.map(({ name }) => name.toLowerCase()));
}

/** `path` is the list that the item is in. */
export function readSelected(policyContext: PolicyContext, path: string, item: string): Promise<string[]> {
  return readRepoNames(policyContext, `${path}/{item}/repositories`, { item });
}

/** Its repos take a request, so they are read only for an item that is declared. */
export async function readAccess(
  policyContext: PolicyContext,
  path: string,
  { name, visibility }: z.output<typeof listedAccess>,
  { declared, whole }: ItemReading<Shared>,
): Promise<Access> {
  const isNeeded = visibility === "selected" && (whole === "all" || declared.has(name.toUpperCase()));
  return { visibility, repositories: isNeeded ? await readSelected(policyContext, path, name) : [] };
}

export function accessAfter({ visibility, repositories }: Shared, have = DEFAULT_ACCESS): Access {
  visibility ??= have.visibility;
  return { visibility, repositories: visibility === "selected" ? repositories ?? have.repositories : [] };
}

/** The access in words, for an item that is added. */
export function shownAccess({ visibility, repositories }: Access): Fields {
  return visibility === "selected" ? { repositories } : { visibility };
}

export function accessChange(want: Checked, have: Access): Delta<Shared> | undefined {
  const is = accessAfter(want, have);
  const changed = changedFields(is, have);
  if (is.visibility === "selected" && is.repositories.length === 0) changed?.details.push("no repo may use it");
  return changed && { ...changed, weakens: isWider(have, is, want) ? ["more repos may use it"] : [] };
}

function isWider(was: Access, is: Access, { are_all_private }: Checked): boolean {
  if (was.visibility === "all" || is.visibility !== "selected") return was.visibility !== "all";
  return was.visibility === "private" ? !are_all_private : missingFrom(was.repositories, is.repositories).length > 0;
}
