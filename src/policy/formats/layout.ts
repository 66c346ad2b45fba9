// Which files a folder with a config.yml holds. The layout is that of terraform-github-config-as-yaml.
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { entriesAt } from "../../config/files.ts";
import { Part } from "../../config/part.ts";
import { isInside } from "../../config/repo_path.ts";
import type { Origin } from "../../ui/context.ts";
import type { Warn } from "../../ui/errors.ts";
import { isFields } from "../model/json.ts";
import { orLeftAlone } from "./translation.ts";

export type Section = "groups" | "repositories" | "rulesets" | "webhooks" | "branch_protections" | "teams" | "members";

/** The files of each section, in the order in which later ones replace earlier ones. */
export type Layout = Partial<Record<Section, Part[]>>;

export const CONFIG_FILES = ["config.yml", "config.yaml"];

const FOLDERS = new Map<string, Section>([
  ["group", "groups"],
  ["repository", "repositories"],
  ["ruleset", "rulesets"],
  ["webhook", "webhooks"],
  ["branch-protection", "branch_protections"],
  ["team", "teams"],
  ["membership", "members"],
]);
/** Earlier versions left these alone, so a file there that cannot be read is only a warning. */
const OPTIONAL: Section[] = ["teams", "members"];
const YAML_FILE = /^[^.].*\.ya?ml$/i;
const DATA_FILE = /\.(ya?ml|json)$/i;
const POLICY_NAME = /^(config|policy|groups|repositories|rulesets|webhooks)\.ya?ml$/i;
const MAX_DEPTH = 4;

/** Terraform leaves this file out, so it replaces nothing and puts nothing into force by itself. */
export function isSkippedByTerraform({ file }: Part): boolean {
  return basename(file.name) === "templates.yml" && basename(dirname(file.name)) === "ruleset";
}

/** Reads the files of the sections, and names each other one that no `source` refers to. */
export function readLayout(config: Part, warn: Warn): Layout {
  const { origin } = config;
  const folder = dirname(config.file.name);
  const layout: Layout = {};
  const sources = sourcesIn(config);
  const isSource = (file: string): boolean => sources.some((source) => isInside(source, resolve(origin.cwd, file)));
  const unread: string[] = [];
  const files = candidatesIn(origin, folder).filter((file) => file !== config.file.name);
  // What lies deeper may be a shared file of what lies above it.
  for (const file of files.toSorted((a, b) => a.split(sep).length - b.split(sep).length)) {
    const [top, ...steps] = relative(folder, file).split(sep);
    const section = FOLDERS.get(top!);
    const isPartition = section === "repositories" && steps.length === 2 && !isSource(file);
    if (!section || (steps.length !== 1 && !isPartition) || !YAML_FILE.test(basename(file))) {
      unread.push(file);
      continue;
    }
    const read = (): Part => Part.read(origin, file);
    const part = OPTIONAL.includes(section) && !ownsOrganization(config)
      ? orLeftAlone("that file", warn, read)
      : read();
    if (!part) continue;
    sources.push(...sourcesIn(part));
    if (part.value !== null) (layout[section] ??= []).push(part);
  }
  const rank = (part: Part): number => isSkippedByTerraform(part) ? -1 : files.indexOf(part.file.name);
  for (const parts of Object.values(layout)) parts.sort((a, b) => rank(a) - rank(b));
  warnOfUnread(folder, unread.filter((file) => !isSource(file)), warn);
  return layout;
}

/** Whether members, teams or webhooks are authoritative. One that was passed over would then be removed. */
export function ownsOrganization(config: Part): boolean {
  const own = ["members", "teams", "webhooks"].map((key) => config.at("org").at("reconcile").at(key));
  const atTop = ["members", "org_teams", "team_members", "org_webhooks"].map((key) => config.at("reconcile").at(key));
  return [...own, ...atTop].some(({ value }) => value === "authoritative");
}

/** For a config.yml that was named by itself. */
export function warnOfLayoutBeside({ origin, file: { name }, folder }: Part, warn: Warn): void {
  if (!CONFIG_FILES.includes(basename(name))) return;
  const beside = [...FOLDERS.keys()].filter((one) => entriesAt(resolve(origin.cwd, folder, one)).length > 0);
  if (beside.length === 0) return;
  warn(`${name} is read by itself, without ${beside.join("/, ")}/. For those too, name the folder ${dirname(name)}.`);
}

function warnOfUnread(folder: string, files: string[], warn: Warn): void {
  for (const file of files) {
    const [top] = relative(folder, file).split(sep);
    if (FOLDERS.has(top!)) {
      warn(
        `${file} is not read. Only NAME.yml is, directly in ${join(folder, top!)}${
          top === "repository" ? " or one folder down" : ""
        }.`,
      );
    } else {
      const known = [...FOLDERS.keys()].join(", ");
      warn(`${join(folder, top!)} is not supported, and is left alone. The folders are ${known}.`);
    }
  }
}

/** In Terraform's order: by the whole path. Beside the sections, only what looks like policy counts. */
function candidatesIn(origin: Origin, folder: string): string[] {
  const namesIn = (path: string): string[] => entriesAt(resolve(origin.cwd, path)).map(({ name }) => name);
  const below = (path: string, depth: number): string[] =>
    DATA_FILE.test(path)
      ? [path]
      : depth === 0
      ? []
      : namesIn(path).flatMap((name) => below(join(path, name), depth - 1));
  return namesIn(folder).filter((name) => !name.startsWith(".")).flatMap((name) => {
    const path = join(folder, name);
    if (FOLDERS.has(name)) return below(path, MAX_DEPTH);
    if (POLICY_NAME.test(name)) return [path];
    return namesIn(path).filter((one) => YAML_FILE.test(one)).map((one) => join(path, one));
  }).sort();
}

function sourcesIn({ value, folder }: Part): string[] {
  const below = (found: unknown): string[] =>
    Array.isArray(found) || isFields(found)
      ? Object.entries(found).flatMap(([key, item]) =>
        key === "source" && typeof item === "string" ? [resolve(folder, item)] : below(item)
      )
      : [];
  return below(value);
}
