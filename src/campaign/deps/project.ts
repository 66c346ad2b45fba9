// What kind of JavaScript project a commit holds.
import * as z from "zod";
import { compilePathGlob } from "../../config/pattern.ts";
import { decodeText } from "../../config/text_file.ts";
import { parseYaml } from "../../config/yaml_file.ts";
import { entriesBelow, entryOf, isFile, type Snapshot } from "../../publish/snapshot.ts";
import { ConfigError } from "../../ui/errors.ts";

export type Manager = "npm" | "pnpm" | "yarn" | "berry" | "bun";

const LOCKFILES: Array<[string, Manager]> = [["bun.lock", "bun"], ["bun.lockb", "bun"], ["pnpm-lock.yaml", "pnpm"], [
  "yarn.lock",
  "yarn",
]];

const ranges = z.record(z.string(), z.string()).default({});
const globs = z.array(z.string()).default([]);
const manifest = z.object({
  name: z.string().optional(),
  version: z.string().optional(),
  private: z.unknown().optional(),
  packageManager: z.string().default(""),
  dependencies: ranges,
  devDependencies: ranges,
  workspaces: z.union([globs, z.object({ packages: globs }).transform(({ packages }) => packages)]).default([]),
});

export type Manifest = z.output<typeof manifest>;

export interface Project {
  manager: Manager;
  /** The folders of a workspace's packages. The root is among them, as "", only if it is listed. */
  members: string[];
  hasPnpmWorkspace: boolean;
  usesChangesets: boolean;
}

export function parseManifest(text: string, path: string): Manifest {
  try {
    return manifest.parse(JSON.parse(text));
  } catch {
    throw new ConfigError(`${path} is not a package's manifest`, "Fix it.");
  }
}

/** Undefined without a package.json. */
export async function readProject(snapshot: Snapshot): Promise<Project | undefined> {
  const textOf = async (path: string): Promise<string | undefined> => {
    const entry = await entryOf(snapshot, path);
    return isFile(entry) ? decodeText(await snapshot.bytes(entry!.oid)) : undefined;
  };
  const [text, pnpm, yarnLock] = await Promise.all(["package.json", "pnpm-workspace.yaml", "yarn.lock"].map(textOf));
  if (text === undefined) return undefined;
  const { packageManager, workspaces, devDependencies } = parseManifest(text, "package.json");
  const names = await snapshot.list("");

  const [, declared, major] = /^(npm|pnpm|yarn|bun)@(\d+)/.exec(packageManager) ?? [];
  const found = declared as Manager | undefined ?? LOCKFILES.find(([name]) => names.has(name))?.[1] ??
    (pnpm === undefined ? "npm" : "pnpm");
  const isBerry = found === "yarn" &&
    (major ? major !== "1" : names.has(".yarnrc.yml") || /^__metadata:/m.test(yarnLock ?? ""));
  const listed = pnpm === undefined
    ? workspaces
    : z.object({ packages: globs }).catch({ packages: [] }).parse(parseYaml(pnpm, "pnpm-workspace.yaml").value)
      .packages;
  const folders = (await entriesBelow(snapshot, "")).flatMap(([path]) =>
    /^(?:(.*)\/)?package\.json$/.exec(path)?.map((part) => part ?? "").slice(1) ?? []
  );
  return {
    manager: isBerry ? "berry" : found,
    members: folders.filter(isMemberOf(listed)),
    hasPnpmWorkspace: pnpm !== undefined,
    usesChangesets: "@changesets/cli" in devDependencies || !!await entryOf(snapshot, ".changeset/config.json"),
  };
}

function isMemberOf(globs: string[]): (folder: string) => boolean {
  const rules = globs.map((glob) => {
    const bare = glob.replace(/^!?(\.\/|\.$)?|\/$/g, "");
    return { isOut: glob.startsWith("!"), matches: compilePathGlob(bare), isRoot: bare === "" };
  });
  return (folder) =>
    !folder.includes("node_modules") &&
    rules.findLast(({ matches, isRoot }) => folder === "" ? isRoot : matches(folder))?.isOut === false;
}
