// Gets the files of one upstream: from the cache, or from a folder as it is on disk.
import { dirname, join } from "node:path";
import type { StateFolder } from "../config/state_folder.ts";
import { type Git, records } from "../git/git.ts";
import { gitFiles } from "../publish/git_snapshot.ts";
import { Mode } from "../publish/snapshot.ts";
import type { Context } from "../ui/context.ts";
import { UserError } from "../ui/errors.ts";
import { isLocal, localPath } from "./address.ts";
import { cached, initBare } from "./cache.ts";
import type { SourceFile } from "./model.ts";
import { pathsKnownToGit } from "./workspace.ts";

/** What it takes to reach upstreams. */
export interface Fetcher {
  context: Context;
  state: StateFolder;
  cacheRoot: string;
  refetches: boolean;
  gitFor(url: string): Git;
  /** Where to read an upstream that is taken as it is on disk. */
  onDisk(folder: string): string;
}

export type Files = Map<string, SourceFile>;

export async function filesOf(inherit: Fetcher, url: string, ref: string | undefined): Promise<Files> {
  const git = inherit.gitFor(url).bare;
  const isAsOnDisk = isLocal(url) &&
    (ref === undefined || (!url.startsWith("file:") && (ref === "HEAD" || !await isRepository(inherit, url))));
  if (isAsOnDisk && ref !== undefined && ref !== "HEAD") {
    inherit.context.ui.warn(
      `${url} is not the root of a repository, so it is read as it is on disk, not at ${ref}; ` +
        "to pin a folder, name its repository and give the folder as path",
    );
  }
  const { dir, commit } = isAsOnDisk
    ? await snapshotOfFolder(inherit, inherit.onDisk(localPath(url, inherit.context.cwd)))
    : await cached(git, inherit.cacheRoot, url, ref!, inherit.refetches);
  const { entries, bytes } = await gitFiles(git, dir, commit, { withSizes: true }).catch((error) =>
    Promise.reject(
      error instanceof UserError
        ? new UserError(error.message, "The cache may be damaged. Run `ghorgsync inherit cache clean --all`.")
        : error,
    )
  );
  return new Map(
    entries.filter(({ mode }) => mode !== Mode.folder && mode !== Mode.submodule).map((
      { path, mode, oid, size },
    ) => [path, { size, read: () => bytes(oid), isExecutable: mode === Mode.executable, isLink: mode === Mode.link }]),
  );
}

async function isRepository(inherit: Fetcher, path: string): Promise<boolean> {
  const { code, stdout } = await inherit.gitFor(path).bare.read(path, ["rev-parse", "--show-prefix"], {
    answers: [128],
  });
  return code === 0 && stdout.trim() === "";
}

/** git takes the files as they are, without those that the folder ignores, and follows no link. */
async function snapshotOfFolder(inherit: Fetcher, folder: string): Promise<{ dir: string; commit: string }> {
  const [git, dir] = [inherit.gitFor(folder).bare, inherit.state.scratchPath()];
  await initBare(git, dir);
  const attributes = join(dir, "info", "attributes");
  Deno.mkdirSync(dirname(attributes));
  Deno.writeTextFileSync(attributes, "* -text -filter -ident -working-tree-encoding\n");
  // Only the folder's own repository knows what is tracked although it is ignored, and what is excluded in private.
  const paths = (await pathsKnownToGit(git, folder) ?? []).filter((path) => !path.endsWith("/"));
  const staged = paths.length > 0 ? records((await git.read(folder, ["ls-files", "--stage", "-z"])).stdout) : [];
  const submodules = new Set(
    staged.filter((line) => line.startsWith(Mode.submodule)).map((line) => line.split("\t")[1]),
  );
  const add = paths.length > 0 ? ["update-index", "--add", "--remove", "-z", "--stdin"] : ["add", "--all"];
  await git.read(folder, [`--git-dir=${dir}`, "--work-tree=.", ...add], {
    input: paths.filter((path) => !submodules.has(path)).map((path) => `${path}\0`).join(""),
  });
  return { dir, commit: (await git.read(dir, ["write-tree"])).stdout.trim() };
}
