// Files that are each in order, but cannot be written together.
import { dirname, join } from "node:path";
import { entryAt } from "../../config/files.ts";
import { foldersAbove } from "../../config/repo_path.ts";
import { ConfigError } from "../../ui/errors.ts";
import type { Output } from "../model.ts";

export function refuseClashes(outputs: Output[]): void {
  const paths = new Set(outputs.map(({ path }) => path));
  const clash = outputs.flatMap(({ path }) => foldersAbove(path)).find((folder) => paths.has(folder));
  if (clash) throw new ConfigError(`${clash} would be a file, and a folder too`, "Exclude or rename one of them.");
  const twins = Map.groupBy(paths, (path) => path.toLowerCase()).values().find(({ length }) => length > 1);
  if (twins) {
    throw new ConfigError(`${twins.join(" and ")} are one name on macOS and Windows`, "Exclude or rename one of them.");
  }
}

/** git takes a folder with certain names in it for a repository, and runs the programs that its config names. */
export function refuseRepositories(outputs: Output[], root: string): void {
  const upToRoot = (place: string): string[] => place === root ? [] : [place, ...upToRoot(dirname(place))];
  const places = new Set(outputs.filter(({ isChanged }) => isChanged).flatMap(({ place }) => upToRoot(place)));
  const folded = new Set([...places].map((place) => place.toLowerCase()));
  for (const folder of new Set([...places].map((place) => dirname(place)))) {
    const has = (name: string) => folded.has(join(folder, name).toLowerCase()) || entryAt(join(folder, name));
    if (has("HEAD") && (has("commondir") || has("objects") && has("refs"))) {
      throw new ConfigError(`git would take ${folder} for a repository`, "Exclude its HEAD.");
    }
  }
}
