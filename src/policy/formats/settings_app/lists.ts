// The lists of a settings.yml, each put into the form that our own format gives it.
import { isMapping } from "../../../config/mapping.ts";
import type { Part } from "../../../config/part.ts";
import { flag, oneOf, text } from "../../../config/schema.ts";
import { label } from "../../resources/labels.ts";
import { slugOf } from "../../resources/org/teams/slug.ts";
import { byName, ifGiven, isGiven, itemsOf, type Reading, warnOfOtherKeys } from "./keys.ts";
import { changed, composed, type Tree } from "./merge.ts";

export interface List {
  /** The collection's key in our format, where that is another. */
  ours?: string;
  isOfSafeSettings?: boolean;
  translate(items: Part[], reading: Reading): Tree;
}

export const LISTS: Record<string, List> = {
  labels: { translate: labels },
  collaborators: { translate: grants("username", "push", []) },
  teams: { translate: grants("name", "pull", ["visibility", "external_group"]) },
  milestones: { translate: milestones },
  environments: { translate: environments },
  variables: { isOfSafeSettings: true, translate: values },
  custom_properties: { ours: "properties", isOfSafeSettings: true, translate: properties },
  autolinks: { isOfSafeSettings: true, translate: autolinks },
};

function only(item: Part, keys: string[]): Record<string, Tree> {
  return Object.fromEntries(keys.map((key) => [key, ifGiven(item.at(key))]));
}

function labels(items: Part[], reading: Reading): Tree {
  const { warn } = reading;
  const renamed = items.map((item) => {
    warnOfOtherKeys(item, ["name", "color", "description", "new_name", "oldname"], warn);
    const next = ifGiven(item.at("new_name"));
    return next ? changed(item, { name: next, oldname: item.at("name") }) : item;
  });
  const all = byName(renamed, "name", warn);
  const claimed = new Set(all.map(([name]) => name.toLowerCase()));
  return all.map(([name, item]) => {
    const old = item.at("oldname").parse(text.nullish())?.toLowerCase() ?? name.toLowerCase();
    const isRenamed = !claimed.has(old);
    if (!isRenamed && old !== name.toLowerCase()) {
      warn(`${item.at("oldname").where}: "${old}" is not renamed to "${name}", since another label claims that name`);
    }
    claimed.add(old);
    return composed(item, {
      name: item.at("name"),
      color: colorOf(item.at("color"), reading),
      description: descriptionOf(item.at("description"), reading),
      aliases: isRenamed ? [item.at("oldname")] : undefined,
    });
  });
}

/** GitHub refuses a long one, and both tools go on with the rest. */
function descriptionOf(description: Part, { warn }: Reading): Tree {
  if (typeof description.value !== "string" || label.shape.description.safeParse(description.value).success) {
    return description;
  }
  return void warn(`${description.where}: the description is left alone: GitHub takes 100 characters, on one line`);
}

/** YAML takes `001122` for 1122, so the app fills a short colour up with zeros. */
function colorOf(color: Part, { warn, isSafeSettings }: Reading): Tree {
  if (color.value === null) return void warn(`${color.where}: the colour has no value. One with a "#" needs quotes.`);
  const [, digits] = !isSafeSettings && /^#?([\da-f]{1,5})$/i.exec(String(color.value)) || [];
  if (!digits) return color;
  const padded = digits.padStart(6, "0");
  warn(`${color.where}: the colour ${digits} is read as ${padded}, as the app reads it. Write six digits.`);
  return padded;
}

function grants(key: string, role: string, unsupported: string[]): List["translate"] {
  return (items, { warn, isSafeSettings }) => {
    // safe-settings takes a team's name as well as its slug, and makes a team that is missing.
    const isSafeTeam = isSafeSettings && key === "name";
    const idOf = (name: string): string => isSafeTeam && slugOf(name) || name.toLowerCase();
    const known = [key, "permission", ...isSafeTeam ? ["privacy"] : []];
    for (const item of items) warnOfOtherKeys(item, known, warn, unsupported);
    return Object.fromEntries(
      byName(items, key, warn, idOf).map((
        [name, item],
      ) => [idOf(name), ifGiven(item.at("permission")) ?? composed(item, role)]),
    );
  };
}

function milestones(items: Part[], { warn }: Reading): Tree {
  const keys = ["title", "description", "state"];
  return byName(items, "title", warn).map(([, item]) => {
    const due = item.at("due_on");
    if (due.exists) warn(`${due.where}: "due_on" is left alone, as the tool itself leaves it`);
    return composed(warnOfOtherKeys(item, [...keys, "due_on"], warn), only(item, keys));
  });
}

function autolinks(items: Part[], { warn }: Reading): Tree {
  const keys = ["key_prefix", "url_template", "is_alphanumeric"];
  return byName(items, "key_prefix", warn).map(([, item]) => {
    const own = only(warnOfOtherKeys(item, keys, warn), keys);
    return composed(item, { ...own, is_alphanumeric: own.is_alphanumeric ?? true });
  });
}

function values(items: Part[], { warn }: Reading): Tree {
  for (const item of items) warnOfOtherKeys(item, ["name", "value"], warn);
  return Object.fromEntries(
    byName(items, "name", warn).map((
      [name, item],
    ) => [name, ifGiven(item.at("value")) ?? item.at("value").parse(text)]),
  );
}

function properties(items: Part[], reading: Reading): Tree {
  const named = (item: Part) =>
    changed(item, { name: ifGiven(item.at("name")) ?? item.at("property_name"), property_name: undefined });
  return values(items.map(named), reading);
}

/** What an environment leaves out is turned off. */
function environments(items: Part[], reading: Reading): Tree {
  const { warn, isSafeSettings } = reading;
  const keys = ["name", "wait_timer", "reviewers", "prevent_self_review", "deployment_branch_policy"];
  return Object.fromEntries(
    byName(items, "name", warn).map(([name, item]) => {
      warnOfOtherKeys(item, isSafeSettings ? [...keys, "variables"] : keys, warn, ["deployment_protection_rules"]);
      const entry = {
        wait_timer: ifGiven(item.at("wait_timer")) ?? 0,
        reviewers: ifGiven(item.at("reviewers")) ?? [],
        prevent_self_review: ifGiven(item.at("prevent_self_review")) ?? (isSafeSettings ? false : undefined),
        variables: isSafeSettings ? values(itemsOf(item.at("variables")), reading) : undefined,
        ...branchPolicy(item.at("deployment_branch_policy"), reading),
      };
      return [name, composed(item, entry)];
    }),
  );
}

function branchPolicy(policy: Part, { warn, isSafeSettings }: Reading): Record<string, Tree> {
  if (!isGiven(policy)) return { branches: "all" };
  const custom = policy.at(isSafeSettings ? "custom_branch_policies" : "custom_branches");
  warnOfOtherKeys(policy, ["protected_branches", custom.key], warn);
  const isProtected = policy.at("protected_branches").parse(flag.nullish());
  if (isProtected && custom.value) warn(`${custom.where}: "${custom.key}" has no effect beside protected_branches`);
  if (isProtected || !custom.value) return { branches: isProtected || !isSafeSettings ? "protected" : "all" };

  const lists = { branch: [] as Part[], tag: [] as Part[] };
  for (const rule of itemsOf(custom)) {
    if (!isMapping(rule.value)) lists.branch.push(rule);
    else {
      warnOfOtherKeys(rule, ["name", "names", "type"], warn);
      const type = rule.at("type").parse(oneOf("branch", "tag").nullish()) ?? "branch";
      lists[type].push(...(ifGiven(rule.at("names")) ?? rule.at("name")).listed());
    }
  }
  return { branches: lists.branch, tags: lists.tag };
}
