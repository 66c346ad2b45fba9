// Rulesets as GitHub exports them, or as its API takes them: one in a file, or a list.
import type { Part } from "../../config/part.ts";
import { text } from "../../config/schema.ts";
import { isOnOurHost, parseReference } from "../../fleet/reference.ts";
import { isFields } from "../json.ts";
import { emptyLayer, type Policy } from "../model.ts";
import { isForOrganization, type RulesetEntry, rulesetEntry } from "./ruleset_schema.ts";
import { finishedRuleset, type Warn } from "./shared.ts";

/** JSON has no comments, so people write them as keys. No key of GitHub's looks like these, but for `_links`. */
const COMMENT_KEY = /^([_$#]|\/\/|comments?$)/i;

function listIn(document: Part): Part | undefined {
  if (Array.isArray(document.value)) return document;
  const keys = isFields(document.value) ? Object.keys(document.value).filter((key) => !COMMENT_KEY.test(key)) : [];
  return keys.join() === "rulesets" && Array.isArray(document.at("rulesets").value)
    ? document.at("rulesets")
    : undefined;
}

export function isExportedRulesets(document: Part): boolean {
  const isOne = (part: Part): boolean => part.at("rules").exists || part.at("enforcement").exists;
  return listIn(document)?.items().some(isOne) ?? isOne(document);
}

function withoutComments(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutComments);
  if (!isFields(value)) return value;
  const entries = Object.entries(value).filter(([key]) => !COMMENT_KEY.test(key));
  return Object.fromEntries(entries.map(([key, item]) => [key, withoutComments(item)]));
}

export function parseExportedRuleset(part: Part): RulesetEntry {
  if (part.at("source_type").value === "Enterprise") {
    throw part.error("an enterprise's ruleset is not supported", "Remove it here, and manage it on GitHub.");
  }
  if (part.at("id").exists && !part.at("rules").exists) {
    throw part.error("this is only the summary of a ruleset, without its rules", "Export the ruleset itself.");
  }
  return part.parse(rulesetEntry, withoutComments(part.value));
}

/** Each is for the repos that the flags select, or else for where it came from. */
export function readExportedRulesets(document: Part, hasSelection: boolean, warn: Warn): Policy[] {
  const seen = new Map<string, Part>();
  return (listIn(document)?.items() ?? [document]).map((part): Policy => {
    const entry = parseExportedRuleset(part);
    const forOrganization = isForOrganization(entry) || part.at("source_type").value === "Organization";
    const title = part.at("name").parse(text);
    const identity = JSON.stringify([title, forOrganization || hasSelection || entry.source, forOrganization]);
    if (seen.has(identity)) {
      throw part.error(`"${title}" is also at ${seen.get(identity)!.where}`, "Keep one of the two, or rename it.");
    }
    seen.set(identity, part);
    const rulesets = new Map([[title, finishedRuleset(part, entry, forOrganization, warn)]]);
    const layer = { ...emptyLayer(), items: { rulesets } };
    const { owner, name, ...place } = parseReference(entry.source ?? "") ?? {};
    const blank = { defaults: [], groups: [], repositories: [] };
    if (forOrganization) return { ...blank, organization: layer };
    if (hasSelection) return { ...blank, groups: [{ name: document.file.name, match: {}, layer }] };
    if (owner && name && isOnOurHost(place, document.origin)) {
      return { ...blank, owner, repositories: [{ name, where: part.where, layers: [layer], isMention: true }] };
    }
    warn(`${part.where} names no repo. Choose some with --repo, --match or --topic.`);
    return blank;
  });
}
