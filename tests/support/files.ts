import { PolicyWorld } from "./policy.ts";

export const BRANCH = "ghorgsync/files";
export const BY_PUSH = { delivery: { via: "push" } };

/** Repos with these files beside a README, and a token that may change workflows. */
export async function reposWith(filesByRepo: Record<string, object>): Promise<PolicyWorld> {
  const entries = Object.entries(filesByRepo).map(([name, files]) => [name, { files: { "README.md": "", ...files } }]);
  const world = await PolicyWorld.having(Object.fromEntries(entries));
  world.github.grantOf(world.token)!.scopes!.push("workflow");
  return world;
}

/** Five shared files in three folders. Every tenth repo has one that is out of date, and lacks another. */
export async function organizationWithFiles(size: number): Promise<PolicyWorld> {
  const paths = [
    "LICENSE",
    ".editorconfig",
    ".github/CODEOWNERS",
    ".github/dependabot.yml",
    ".github/workflows/ci.yml",
  ];
  const shared = Object.fromEntries(paths.map((path) => [path, `# ${path}\n`.repeat(20)]));
  const world = await reposWith({ "repo-0": { ...shared, LICENSE: "Old\n", ".editorconfig": null }, "repo-1": shared });
  for (let index = 2; index < size; index++) {
    await world.github.addRepo("acme", `repo-${index}`, { like: world.remote(`repo-${Math.sign(index % 10)}`) });
  }
  return world.forAll({ files: Object.entries(shared).map(([path, content]) => ({ path, content })) });
}

/** Files in the folder `shared`, of which no two are alike. */
export function numberedFiles(count: number, text: string): Record<string, string> {
  return Object.fromEntries(Array.from({ length: count }, (_, index) => [`shared/${index}.txt`, `${text} ${index}\n`]));
}
