// The layout of kubernetes/org: a folder for each organization, with an org.yaml, and a teams.yaml in each subfolder.
import { basename, dirname, join, resolve } from "node:path";
import { entriesAt } from "../../../config/files.ts";
import { Part } from "../../../config/part.ts";
import { isOwnerName } from "../../../github/repo.ts";
import type { Origin } from "../../../ui/context.ts";
import type { Warn } from "../../../ui/errors.ts";

const ORG_FILE = /^org\.ya?ml$/i;
export const TEAM_FILE = /^teams?\.ya?ml$/i;
/** Says which team file may grant which repos. A script of kubernetes/org checks that, and peribolos never sees it. */
export const RESTRICTIONS_FILE = "restrictions.yaml";

const MERGED_FILE = "teams.yaml";

/** In the order in which Go walks a folder. */
function entriesIn({ cwd }: Origin, folder: string): Array<{ name: string; path: string; isDirectory: boolean }> {
  return entriesAt(resolve(cwd, folder)).sort((a, b) => a.name < b.name ? -1 : 1)
    .map(({ name, isDirectory }) => ({ name, isDirectory, path: join(folder, name) }));
}

function oneFolderDown(origin: Origin, folder: string): ReturnType<typeof entriesIn> {
  return entriesIn(origin, folder).filter(({ isDirectory }) => isDirectory).flatMap(({ path }) =>
    entriesIn(origin, path)
  );
}

export function orgFilesBelow(origin: Origin, folder: string): string[] {
  return oneFolderDown(origin, folder).filter(({ name }) => ORG_FILE.test(name)).map(({ path }) => path);
}

export function isOrgFile({ file }: Part): boolean {
  return ORG_FILE.test(basename(file.name));
}

/** An org.yaml does not name its organization, so its folder does. */
export function ownerByFolder(document: Part): string | undefined {
  const name = basename(document.folder);
  return isOrgFile(document) && isOwnerName(name) ? name : undefined;
}

/** The files whose teams are added to those of an org.yaml. */
export function teamFilesOf(document: Part, warn: Warn): Part[] {
  if (!isOrgFile(document)) return [];
  const { origin, file } = document;
  const found = oneFolderDown(origin, dirname(file.name));
  const deeper = found.filter(({ isDirectory }) => isDirectory).flatMap(({ path }) => entriesIn(origin, path));
  const merged = found.filter(({ name }) => name === MERGED_FILE);
  const nearby = [...entriesIn(origin, dirname(file.name)), ...found, ...deeper];
  for (const { path } of nearby.filter((one) => TEAM_FILE.test(one.name) && !merged.includes(one))) {
    warn(`${path} is not read, so its teams are not declared. Only ${MERGED_FILE} is, one folder below ${file.name}.`);
  }
  return merged.map(({ path }) => Part.read(origin, path));
}
