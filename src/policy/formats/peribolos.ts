// peribolos's config. Which of its --fix flags were passed is not in the file, so each part that the file has is exact.
import { basename, dirname } from "node:path";
import { isMapping } from "../../config/mapping.ts";
import { Part } from "../../config/part.ts";
import { entriesOf } from "../../files/formats/xfg/keys.ts";
import { ownerName } from "../../fleet/dotfile.ts";
import type { Origin } from "../../ui/context.ts";
import type { Warn } from "../../ui/errors.ts";
import { namesInBrief } from "../../ui/text.ts";
import { asOneLayer } from "../model/layers.ts";
import type { Layer, Policy } from "../model/policy.ts";
import {
  isOrgFile,
  orgFilesBelow,
  ownerByFolder,
  RESTRICTIONS_FILE,
  TEAM_FILE,
  teamFilesOf,
} from "./peribolos/files.ts";
import { readGrants } from "./peribolos/grants.ts";
import { knownKeys } from "./peribolos/keys.ts";
import { readMembers } from "./peribolos/people.ts";
import { readRepos, withoutBranchRenames } from "./peribolos/repos.ts";
import { allTeams, readTeams } from "./peribolos/teams.ts";
import { readTranslated } from "./translation.ts";

/** GitHub's own names. */
const METADATA = [
  ...["billing_email", "company", "email", "name", "description", "location"],
  ...["has_organization_projects", "has_repository_projects"],
  ...["default_repository_permission", "members_can_create_repositories"],
];
const KEYS = [...METADATA, "admins", "members", "teams", "repos"];

/** For a document that has none of our own keys. */
export function isPeribolos(document: Part): boolean {
  const has = (key: string): boolean => document.at(key).exists;
  return has("orgs") || has("admins") || (isOrgFile(document) && KEYS.some(has)) || isTeamFile(document);
}

function isTeamFile(document: Part): boolean {
  return TEAM_FILE.test(basename(document.file.name)) && isMapping(document.at("teams").value);
}

/** A folder of organizations' folders, with `files` directly in it. Undefined for any other. */
export function readPeribolosFolder(origin: Origin, folder: string, files: string[], warn: Warn): Policy[] | undefined {
  if (files.some((file) => basename(file) !== RESTRICTIONS_FILE)) return undefined;
  const documents = orgFilesBelow(origin, folder).map((file) => Part.read(origin, file));
  if (!documents.some(isPeribolos)) return undefined;
  for (const file of files) warn(`${file} is not enforced. Keep the script that checks it.`);
  return documents.flatMap((document) => {
    if (document.at("orgs").exists || ownerByFolder(document)) return readPeribolos(document, { warn });
    throw document.error("its folder is not named after an organization", "Rename the folder.");
  });
}

/** One policy for each organization. `owner` is the one that a flag names. */
export function readPeribolos(document: Part, { owner, warn }: { owner?: string; warn: Warn }): Policy[] {
  const orgs = document.at("orgs");
  if (!orgs.exists) return [readWithoutName(document, owner, warn)];
  const others = document.entries().filter(({ key }) => key !== "orgs");
  if (others.length > 0) {
    const names = namesInBrief(others.map(({ key }) => key), false);
    warn(`${others[0]!.where}: peribolos reads only orgs. Left alone: ${names}.`);
  }
  if (entriesOf(orgs).length === 0) throw orgs.error("names no organization", "Add one.");
  return orgs.entries().map((org) => readOrganization(org.parse(ownerName, org.key), org, [], warn));
}

/** An org.yaml, or what `--dump` prints. */
function readWithoutName(document: Part, flagged: string | undefined, warn: Warn): Policy {
  if (isTeamFile(document)) {
    throw document.at("teams").error(
      "these are only some of the teams, and the others would be deleted",
      "Name the folder that has the org.yaml, with this file one folder below that.",
    );
  }
  // Among several organizations' folders, a flag chooses one. It must not give that one another's members.
  const isAmongOthers = isOrgFile(document) && orgFilesBelow(document.origin, dirname(document.folder)).length > 1;
  const owner = isAmongOthers ? ownerByFolder(document) : flagged ?? ownerByFolder(document);
  return readOrganization(owner, document, teamFilesOf(document, warn), warn);
}

function readOrganization(owner: string | undefined, org: Part, teamFiles: Part[], warn: Warn): Policy {
  const teams = allTeams(org, teamFiles, warn);
  const layers = [readMetadata(org, warn), readMembers(org, warn), readTeams(teams, warn)]
    .filter((layer) => layer !== undefined);
  const exact: Layer = {
    settings: {},
    items: {},
    parts: [org, ...teamFiles],
    reconcile: { members: "authoritative", org_teams: "authoritative" },
  };
  const repos = readRepos(org.at("repos"), owner, warn);
  const { groups, repositories } = readGrants(teams.map(({ part }) => part), owner, warn);
  if (layers.length + repos.length === 0) warn(`${org.where}: it declares nothing, so nothing is managed`);
  const organization = layers.length > 0 ? asOneLayer([exact, ...layers]) : undefined;
  const policy = { owner, defaults: [], groups, repositories: [...repos, ...repositories], organization };
  return withoutBranchRenames(policy, warn);
}

function readMetadata(org: Part, warn: Warn): Layer | undefined {
  // `--dump` writes an empty billing_email for a token that may not see it.
  const given = knownKeys(org, KEYS, warn).map(({ key, value }) => [key, value] as const)
    .filter(([key, value]) => METADATA.includes(key) && (key !== "billing_email" || value !== ""));
  if (given.length === 0) return undefined;
  return { settings: {}, items: readTranslated("org_settings", org, Object.fromEntries(given)) };
}
