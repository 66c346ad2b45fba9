// Rulesets as GitHub exports them, or as its API takes them: one in a file, or a list.
import type { Part } from "../../config/part.ts";
import { text } from "../../config/schema.ts";
import { isOnOurHost, parseReference } from "../../fleet/reference.ts";
import type { Warn } from "../../ui/errors.ts";
import { isFields } from "../model/json.ts";
import { emptyLayer, type Policy } from "../model/policy.ts";
import { isForOrganization, type RulesetEntry, rulesetEntry } from "../resources/rulesets/schema.ts";
import { finishedRuleset, warnUnsupported } from "./shared.ts";

/** JSON has no comments, so people write them as keys. No key of GitHub's looks like these, but for `_links`. */
const COMMENT_KEY = /^([_$#]|\/\/|comments?$)/i;

/** Undefined where the file is no list. `gh api --slurp` writes a list for each page. */
function listIn(document: Part): Part[] | undefined {
  const keys = isFields(document.value) ? Object.keys(document.value).filter((key) => !COMMENT_KEY.test(key)) : [];
  const list = keys.join() === "rulesets" ? document.at("rulesets") : document;
  return Array.isArray(list.value) ? list.items().flatMap((item) => item.listed()) : undefined;
}

export function isExportedRulesets(document: Part): boolean {
  return (listIn(document) ?? [document]).some((part) => part.at("rules").exists || part.at("enforcement").exists);
}

/** What GitHub gives for a repo without rulesets. */
export function isEmptyList(document: Part): boolean {
  return listIn(document)?.length === 0;
}

function withoutComments(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutComments);
  if (!isFields(value)) return value;
  const entries = Object.entries(value).filter(([key]) => !COMMENT_KEY.test(key));
  return Object.fromEntries(entries.map(([key, item]) => [key, withoutComments(item)]));
}

/** Of a list, a policy's `entry` takes the only ruleset, or the one of its name. */
export function sourceIn(file: Part, name: string | undefined, entry: Part): Part {
  const all = listIn(file) ?? [file];
  const found = all.length === 1 ? all[0] : all.find((item) => name !== undefined && item.at("name").value === name);
  if (found) return found;
  throw entry.error(`its source holds ${all.length} rulesets`, "Choose one with `name`.");
}

export function parseExportedRuleset(part: Part): RulesetEntry {
  const conditions = part.at("conditions").value;
  if (isFields(conditions) && Object.keys(conditions).some((key) => key.startsWith("organization_"))) {
    throw part.error("an enterprise's ruleset is not supported", "Remove it here, and manage it on GitHub.");
  }
  if (part.at("id").exists && !part.at("rules").exists) {
    throw part.error("this is only the summary of a ruleset, without its rules", "Export the ruleset itself.");
  }
  return part.parse(rulesetEntry, withoutComments(part.value));
}

/** Each is for the repos that the flags select, or else for where it came from. `seen` is shared by a run's files. */
export function readExportedRulesets(
  document: Part,
  { hasSelection, seen, warn }: { hasSelection: boolean; seen: Map<string, Part>; warn: Warn },
): Policy[] {
  return (listIn(document) ?? [document]).map((part): Policy => {
    const entry = parseExportedRuleset(part);
    warnUnsupported(part, ["template"], warn);
    const forOrganization = isForOrganization(entry) || part.at("source_type").value === "Organization";
    const title = part.at("name").parse(text);
    const identity = JSON.stringify([title, forOrganization || hasSelection || entry.source, forOrganization]);
    const earlier = seen.get(identity);
    if (earlier?.file === part.file) {
      throw part.error(`"${title}" is also at ${earlier.where}`, "Keep one of the two, or rename it.");
    }
    if (earlier) warn(`${part.where}: "${title}" replaces the ruleset of that name at ${earlier.where}`);
    seen.set(identity, part);
    const rulesets = new Map([[title, finishedRuleset(part, entry, forOrganization, warn)]]);
    const layer = { ...emptyLayer(), parts: [part], items: { rulesets } };
    const { owner, name, ...place } = parseReference(entry.source ?? "") ?? {};
    const blank = { defaults: [], groups: [], repositories: [] };
    if (forOrganization) return { ...blank, organization: layer };
    if (hasSelection) {
      return { ...blank, groups: [{ name: document.file.name, match: {}, layer, isForSelection: true }] };
    }
    if (owner && name && isOnOurHost(place, document.origin)) {
      return { ...blank, owner, repositories: [{ name, where: part.where, layers: [layer], isMention: true }] };
    }
    warn(`${part.where} names no repo. Choose some with --repo, --match or --topic.`);
    return blank;
  });
}
