// Which files make up an organization of peribolos. The folders are those of kubernetes/org.
import { basename, dirname, join, resolve } from "node:path";
import { entriesAt, entryAt } from "../../../config/files.ts";
import { isMapping } from "../../../config/mapping.ts";
import { Part } from "../../../config/part.ts";
import type { Origin } from "../../../ui/context.ts";
import { ConfigError, type Warn } from "../../../ui/errors.ts";

const ORG_FILE = "org.yaml";
const TEAMS_FILE = "teams.yaml";
/** No other format has these at its top. */
const OWN_KEYS = ["admins", "members", "billing_email", "default_repository_permission"];

/** A file with `orgs:`, or one organization's part of it. */
export function isPeribolos(document: Part): boolean {
  return OWN_KEYS.some((key) => document.at(key).exists) ||
    ["orgs", "teams", "repos"].some((key) => isMapping(document.at(key).value));
}

/** The org.yaml of a folder, or else that of each folder in it. */
export function organizationFiles(origin: Origin, folder: string): string[] {
  const own = join(folder, ORG_FILE);
  return mayBePeribolos(origin, own)
    ? [own]
    : filesOneDown(origin, folder).filter((one) => mayBePeribolos(origin, one));
}

function mayBePeribolos(origin: Origin, file: string): boolean {
  if (basename(file) !== ORG_FILE || !entryAt(resolve(origin.cwd, file))) return false;
  try {
    return Part.readAll(origin, file).some(isPeribolos);
  } catch (error) {
    // It is read again, and then the error is the user's to see.
    if (error instanceof ConfigError) return true;
    throw error;
  }
}

/** kubernetes/org names each organization's folder after it. Any other folder's name says nothing. */
export function ownerByFolder({ origin, file, folder }: Part, chosen: string | undefined): string | undefined {
  if (basename(file.name) !== ORG_FILE) return undefined;
  const isInConfig = basename(dirname(folder)) === "config";
  const isOneOfMany = (): boolean =>
    filesOneDown(origin, dirname(folder)).filter((one) => basename(one) === ORG_FILE).length > 1;
  return isInConfig && (!chosen || isOneOfMany()) ? basename(folder) : undefined;
}

/** The teams.yaml files that belong to an org.yaml, in the order in which later ones replace earlier ones. */
export function teamFilesOf({ origin, file: { name } }: Part, warn: Warn): Part[] {
  if (basename(name) !== ORG_FILE) return [];
  const folder = dirname(name);
  const files = filesOneDown(origin, folder);
  const beside = namesIn(origin, folder).map((one) => join(folder, one));
  const deeper = beside.flatMap((below) => filesOneDown(origin, below));
  const read = files.filter((file) => basename(file) === TEAMS_FILE);
  for (const file of [...beside, ...files, ...deeper]) {
    if (!/^teams?\.ya?ml$/i.test(basename(file)) || read.includes(file)) continue;
    warn(`${file} is not read, so its teams count as not declared. Only ${join(folder, "*", TEAMS_FILE)} is.`);
  }
  return read.map((file) => Part.read(origin, file));
}

/** By itself, a teams.yaml would have all other teams deleted. */
export function refuseTeamFile({ origin, file: { name }, folder }: Part): void {
  if (basename(name) !== TEAMS_FILE || !namesIn(origin, dirname(folder)).includes(ORG_FILE)) return;
  throw new ConfigError(
    `${name} holds only some of the organization's teams`,
    `Name the folder ${join(dirname(name), "..")}, which has them all.`,
  );
}

function namesIn({ cwd }: Origin, folder: string): string[] {
  return entriesAt(resolve(cwd, folder)).map(({ name }) => name).filter((name) => !name.startsWith(".")).sort();
}

function filesOneDown(origin: Origin, folder: string): string[] {
  return namesIn(origin, folder).flatMap((below) =>
    namesIn(origin, join(folder, below)).map((name) => join(folder, below, name))
  );
}
