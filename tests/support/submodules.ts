import type { HostedRepo } from "../sandbox/hosted_repo.ts";
import { ORG, World } from "./world.ts";

export function gitmodules(url: string, path = "lib", extra = "") {
  return `[submodule "${path}"]\n\tpath = ${path}\n\turl = ${url}\n${extra}`;
}

/** Repos that each have the private repo `shared-lib`, which is not synced itself, as the submodule `lib`. */
export async function worldWithSubmodule(names: string[]): Promise<{ world: World; lib: HostedRepo }> {
  const files = { ".gitignore": ".env\n", "lib.txt": "1\n" };
  const world = await World.with({ "shared-lib": { visibility: "private", files } });
  const lib = world.remote("shared-lib");
  const parent = { files: { ".gitmodules": gitmodules("../shared-lib.git"), lib: { submodule: lib.tip()! } } };
  await Promise.all(names.map((name) => world.github.addRepo(ORG, name, parent)));
  world.configure("exclude_repos: ['^shared-']");
  return { world, lib };
}

/** Like `World.cloneAll`, for the repos other than `lib`, which may have it as a submodule. */
export async function cloneWithSubmodules(world: World, lib: HostedRepo) {
  const parents = world.github.repos.filter((repo) => repo !== lib);
  await world.cloneAll(parents);
  const url = world.github.urlOf(lib.fullName);
  await Promise.all(
    parents.map(({ name }) => world.clone(name)).filter((clone) => clone.has(".gitmodules")).map(async (clone) => {
      await clone.online(
        "-c",
        `url.${lib.dir}.insteadOf=${url}`,
        "-c",
        "protocol.file.allow=always",
        "submodule",
        "update",
        "--init",
      );
    }),
  );
}
