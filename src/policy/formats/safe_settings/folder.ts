// Which files make up the admin repo of safe-settings.
import { basename, dirname, join, resolve } from "node:path";
import { entriesAt, entryAt, unlessOutOfReach } from "../../../config/files.ts";
import { Part } from "../../../config/part.ts";
import type { Origin } from "../../../ui/context.ts";
import { ConfigError, type Warn } from "../../../ui/errors.ts";
import { isGiven, safeSettingsKeyIn } from "../settings_app/keys.ts";
import { changed } from "../settings_app/merge.ts";

export const SETTINGS_FILE = "settings.yml";
const DEPLOYMENT_FILE = "deployment-settings.yml";
const OVERRIDES = ["suborgs", "repos"];
const YAML_FILE = /\.ya?ml$/;

export interface AdminFiles {
  settings: Part;
  deployment?: Part;
  /** In the order of their names. */
  suborgs: Part[];
  repos: Array<{ name: string; document: Part }>;
}

function exists({ cwd }: Origin, path: string): boolean {
  return !!entryAt(resolve(cwd, path));
}

/** The folder above may lie outside the working folder. Where no file is found, a warning says so. */
function deploymentFiles(origin: Origin, folders: string[]): string[] {
  return folders.map((one) => join(one, DEPLOYMENT_FILE)).filter((file) =>
    unlessOutOfReach(() => exists(origin, file))
  );
}

/** The folder itself or its .github, if there is a settings.yml in it. */
export function settingsFolderIn(origin: Origin, path: string): string | undefined {
  return [path, join(path, ".github")].find((folder) => exists(origin, join(folder, SETTINGS_FILE)));
}

/** Whether it has what only safe-settings puts beside a settings.yml. */
export function hasAdminLayout(origin: Origin, folder: string): boolean {
  const above = basename(resolve(origin.cwd, folder)) === ".github" ? [join(folder, "..")] : [];
  return exists(origin, join(folder, SETTINGS_FILE)) &&
    (OVERRIDES.some((name) => exists(origin, join(folder, name))) ||
      deploymentFiles(origin, [...above, folder]).length > 0);
}

/** The one tool's file is for every repo and the other's for a single one, so a doubt is refused. */
export function isAdminFolder(origin: Origin, folder: string): boolean {
  const [settings] = Part.readAll(origin, join(folder, SETTINGS_FILE));
  if (hasAdminLayout(origin, folder)) {
    const base = settings?.at("_extends");
    if (!base?.exists) return true;
    throw base.error("this is for the Settings app, and the folder is laid out for safe-settings", "Move the file.");
  }
  const key = settings && safeSettingsKeyIn(settings);
  if (!key || !isGiven(settings.at("repository").at("name"))) return !!key;
  throw key.error(
    "this is for safe-settings, which applies the file to every repo, but repository.name names one",
    "For one repo, remove this. For every repo, remove the name.",
  );
}

/** By itself such a file would remove all that the others declare. */
export function refusePartOfAdmin({ origin, file: { name }, folder }: Part): void {
  const isOverride = OVERRIDES.includes(basename(folder));
  const admin = isOverride ? join(dirname(name), "..") : dirname(name);
  if (!(isOverride || basename(name) === SETTINGS_FILE) || !hasAdminLayout(origin, admin)) return;
  throw new ConfigError(
    `${name} is only a part of a safe-settings folder`,
    `Name the folder, ${admin}, and choose repos with --repo.`,
  );
}

function overridesIn(origin: Origin, folder: string, warn: Warn): Array<{ name: string; document: Part }> {
  const entries = entriesAt(resolve(origin.cwd, folder)).sort((a, b) => a.name < b.name ? -1 : 1);
  return entries.flatMap(({ name, isDirectory }) => {
    const file = join(folder, name);
    if (isDirectory || !YAML_FILE.test(name)) {
      if (!name.startsWith(".")) warn(`${file} is ignored: only the .yml and .yaml files in ${folder} are read`);
      return [];
    }
    return [{ name: name.replace(YAML_FILE, ""), document: changed(Part.read(origin, file), {}) }];
  });
}

export function readAdminFiles(origin: Origin, folder: string, warn: Warn): AdminFiles {
  // The folder can have any name (CONFIG_PATH), and the deployment file is most often at the top of the repo.
  const [deployment, other] = deploymentFiles(origin, [join(folder, ".."), folder]);
  if (other) {
    throw new ConfigError(
      `both ${deployment} and ${other} say which repos are managed`,
      "Keep the one that safe-settings was started with.",
    );
  }
  const repos = overridesIn(origin, join(folder, "repos"), warn);
  for (const [first, second] of Map.groupBy(repos, ({ name }) => name.toLowerCase()).values()) {
    if (!second) continue;
    throw new ConfigError(
      `${first!.document.file.name} and ${second.document.file.name} are for the same repo`,
      "Keep one of the two.",
    );
  }
  const settings = Part.read(origin, join(folder, SETTINGS_FILE));
  if (!isGiven(settings)) warn(`${settings.file.name} is empty, so only suborgs/ and repos/ count`);
  return {
    settings: changed(settings, {}),
    deployment: deployment === undefined ? undefined : changed(Part.read(origin, deployment), {}),
    suborgs: overridesIn(origin, join(folder, "suborgs"), warn).map(({ document }) => document),
    repos,
  };
}
