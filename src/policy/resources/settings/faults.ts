// What GitHub refuses among a repo's settings, and which of them mean nothing.
import { type Account, type Fault, faultIf, needsEnterprise, needsOrganization, refusedIf } from "../../model/fault.ts";
import { type Fields, same } from "../../model/json.ts";
import { applies, contradiction, ENABLED_REPOS } from "./table.ts";

const MAX_DESCRIPTION = 350;
const MAX_ALLOWED_ACTIONS = 1000;
const PATTERNS = "actions.selected_actions.patterns_allowed";

/** `live` is what GitHub has, if that is known. What it has already is not written, and so not refused. */
export function settingFaults(declared: Fields, account: Account = {}, live: Fields = {}): Fault[] {
  const written = (name: string) => same(declared[name], live[name]) ? undefined : declared[name];
  const description = [...String(written("description") ?? "")];
  const patterns = written(PATTERNS) as string[] | undefined ?? [];
  const isInternal = declared.visibility === "internal";
  const changesForking = live.allow_forking !== undefined && written("allow_forking") !== undefined &&
    applies("allow_forking", { ...live, ...declared });
  const conflict = contradiction(declared);
  return [
    ...conflict ? faultIf(true, [], conflict, "Change one of these settings.") : [],
    ...refusedIf(
      description.length > MAX_DESCRIPTION,
      ["description"],
      `GitHub takes a description of ${MAX_DESCRIPTION} characters, not ${description.length}`,
      "Shorten it.",
    ),
    ...refusedIf(
      description.some((character) => character < " " || character === "\x7f"),
      ["description"],
      "GitHub takes no line break, tab or other control character in a description",
      'Write it on one line, or as a ">" block.',
    ),
    ...refusedIf(
      patterns.length > MAX_ALLOWED_ACTIONS && !neverApplies(PATTERNS, declared),
      PATTERNS.split("."),
      `GitHub takes ${MAX_ALLOWED_ACTIONS} patterns of allowed actions, not ${patterns.length}`,
      'Join some with a wildcard, as in "owner/*".',
    ),
    ...refusedIf(
      written("secret_scanning_non_provider_patterns") && (declared.secret_scanning ?? live.secret_scanning) === false,
      ["secret_scanning_non_provider_patterns"],
      "secret_scanning_non_provider_patterns needs secret_scanning",
      "Change one of these settings.",
    ),
    ...needsOrganization(account, changesForking, ["allow_forking"], "allow_forking changed"),
    ...needsOrganization(account, isInternal, ["visibility"], "the visibility internal"),
    ...needsEnterprise(account, isInternal, ["visibility"], "the visibility internal"),
  ];
}

/** Whether the declared settings rule this one out, whatever the others are on GitHub. */
export function neverApplies(name: string, declared: Fields): boolean {
  return !["public", "private"].some((visibility) =>
    applies(name, { visibility, "actions.allowed_actions": "selected", [ENABLED_REPOS]: "selected", ...declared })
  );
}

/** The declared setting that rules this one out. */
export function ruledOutBy(name: string, declared: Fields): string | undefined {
  return Object.keys(declared).find((other) => neverApplies(name, { [other]: declared[other] }));
}
