// The `repository` section: the body of GitHub's request to update a repo, and a few keys of the tools' own.
import type { Part } from "../../../config/part.ts";
import { flag, oneOf } from "../../../config/schema.ts";
import type { Layer } from "../../model/policy.ts";
import { REPO_SETTINGS, SETTINGS } from "../../resources/settings/table.ts";
import { readRenamed } from "../shared.ts";
import { isGiven, type Reading, warnOfOtherKeys } from "./keys.ts";
import type { Tree } from "./merge.ts";

const inBody = REPO_SETTINGS.filter((name) => !SETTINGS[name]!.path && !SETTINGS[name]!.security);
const NAMES = Object.fromEntries(inBody.map((name) => [SETTINGS[name]!.key ?? name, name]));
const FEATURES = Object.fromEntries(
  REPO_SETTINGS.flatMap((name) => SETTINGS[name]!.security ? [[SETTINGS[name]!.security, name]] : []),
);
const APP_NAMES = {
  enable_vulnerability_alerts: "vulnerability_alerts",
  enable_automated_security_fixes: "automated_security_fixes",
};
const SAFE_SECURITY = {
  enableVulnerabilityAlerts: "vulnerability_alerts",
  enableAutomatedSecurityFixes: "automated_security_fixes",
};
const FOR_CREATION = [
  "force_create",
  "template",
  "license_template",
  "gitignore_template",
  "auto_init",
  "oldname",
  "org",
];
/** Many files have these from an old sample, so each is named once, and not for every file. */
const NOT_SETTINGS = ["has_downloads", "has_pages"];
const UNSUPPORTED = ["use_squash_pr_title_as_default"];

/** Whoever calls it has dealt with `name`, and with the keys for a new repo. */
export function readRepository(section: Part, layer: Layer, { warn, isSafeSettings, repo }: Reading): void {
  if (!isGiven(section)) return;
  const own = isSafeSettings ? ["security", ...FOR_CREATION] : Object.keys(APP_NAMES);
  const known = ["name", "topics", "private", "security_and_analysis", ...Object.keys(NAMES), ...own];
  const given = warnOfOtherKeys(section, [...known, ...NOT_SETTINGS], warn, UNSUPPORTED).withoutEmptyKeys();
  for (const key of NOT_SETTINGS.filter((key) => given.at(key).exists)) {
    warn(`"${key}" in a settings.yml is left alone: GitHub's request to update a repo does not take it`);
  }

  const isPrivate = given.at("private").parse(flag.optional());
  // GitHub calls an internal repo private too.
  const hidden = repo?.visibility === "internal" ? "internal" : "private";
  if (isPrivate !== undefined) layer.settings.visibility = isPrivate ? hidden : "public";
  readRenamed(given, NAMES, layer);
  const { visibility } = layer.settings;
  if (isPrivate !== undefined && isPrivate === (visibility === "public")) {
    warn(`${given.at("private").where}: "private: ${isPrivate}" has no effect beside "visibility: ${visibility}"`);
  }
  for (const key of ["description", "homepage"]) if (section.at(key).value === null) layer.settings[NAMES[key]!] = "";

  if (!isSafeSettings) readRenamed(given, APP_NAMES, layer);
  else readRenamed(warnOfOtherKeys(given.at("security"), Object.keys(SAFE_SECURITY), warn), SAFE_SECURITY, layer);
  const features = warnOfOtherKeys(given.at("security_and_analysis"), Object.keys(FEATURES), warn);
  for (const feature of features.entries().filter(({ key }) => Object.hasOwn(FEATURES, key))) {
    layer.settings[FEATURES[feature.key]!] = feature.at("status").parse(oneOf("enabled", "disabled")) === "enabled";
  }
}

/** A list, or one text with commas. Undefined where the tools leave the topics alone. */
export function topicsOf(section: Part): Tree[] | undefined {
  const topics = section.at("topics");
  if (Array.isArray(topics.value)) return topics.listed();
  if (!topics.value) return undefined;
  const names = typeof topics.value === "string" && topics.value.split(",").map((name) => name.trim()).filter(Boolean);
  return names || [topics];
}
