import { join } from "node:path";
import { UserError } from "../src/ui/errors.ts";

interface Package {
  name: string;
  version: string;
  dependencies: string[];
  localPath: string;
}

/** What `deno info --json` says of a program. Its packages are all those of the lockfile, the tests' included. */
export interface ModuleGraph {
  modules: Array<{ npmPackage?: string }>;
  npmPackages: Record<string, Package>;
}

/** The licence of each package that the program depends on, which must go wherever a copy of its code goes. */
export function thirdPartyNotices({ modules, npmPackages }: ModuleGraph): string {
  const ids = new Set(modules.flatMap(({ npmPackage }) => npmPackage ?? []));
  for (const id of ids) npmPackages[id]!.dependencies.forEach((dependency) => ids.add(dependency));
  return [...ids].sort().map((id) => npmPackages[id]!).map((one) =>
    `== ${one.name} ${one.version} ==\n\n${licenceOf(one).trim()}\n`
  ).join("\n");
}

function licenceOf({ name, localPath }: Package): string {
  const files = [...Deno.readDirSync(localPath)]
    .filter(({ name, isFile }) => isFile && /^(licen[cs]e|copying|notice)/i.test(name))
    .map(({ name }) => name).sort();
  if (files.length === 0) throw new UserError(`${name} has no licence file`, "Depend on a package that has one.");
  return files.map((file) => Deno.readTextFileSync(join(localPath, file))).join("\n");
}
