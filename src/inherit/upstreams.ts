// Finds every upstream, and each one's own, side by side.
import { dirname, join } from "node:path";
import { Part } from "../config/part.ts";
import { isAtOrBelow } from "../config/repo_path.ts";
import { decodeText, MAX_FILE_BYTES } from "../config/text_file.ts";
import { records } from "../git/git.ts";
import { gitFiles } from "../publish/git_snapshot.ts";
import { Mode } from "../publish/snapshot.ts";
import { ConfigError, UserError } from "../ui/errors.ts";
import { formatBytes } from "../ui/text.ts";
import { isLocal, localPath, shortName } from "./address.ts";
import { cached } from "./cache.ts";
import { readConfig } from "./config.ts";
import {
  CONFIG_NAMES,
  isConfigName,
  type Operation,
  type RepoOperation,
  reposIn,
  type SourceFile,
  type Upstream,
  type Upstreams,
} from "./model.ts";
import type { Site } from "./site.ts";
import { pathsKnownToGit } from "./workspace.ts";

export const MOST_LEVELS = 16;
export const MOST_UPSTREAMS = 200;
const FETCHES_AT_ONCE = 8;

type Files = Map<string, SourceFile>;

/** `folder` is where the config's relative paths start. */
export async function loadUpstreams(site: Site, operations: Operation[], folder: string): Promise<Upstreams> {
  const upstreams: Upstreams = new Map();
  const byKey = new Map<string, Promise<Upstream>>();
  const trees = new Map<string, Promise<Files>>();
  const lanes: Array<Promise<unknown>> = Array(FETCHES_AT_ONCE).fill(Promise.resolve());
  const below: Array<Promise<unknown>> = [];

  async function load(repo: RepoOperation, url: string): Promise<Upstream> {
    const name = shortName(repo.url, repo.path) + (repo.ref ? `@${repo.ref}` : "");
    const key = `${url} ${repo.ref}`;
    if (!trees.has(key)) {
      trees.set(key, lanes.shift()!.then(() => filesOf(site, url, repo.ref)));
      lanes.push(trees.get(key)!.catch(() => {}));
    }
    const all = await trees.get(key)!.catch((error) =>
      Promise.reject(
        error instanceof UserError ? new UserError(`${repo.part.where}: ${name}: ${error.message}`, error.hint) : error,
      )
    );
    const files: Files = new Map(
      [...all].flatMap(([path, file]) =>
        path !== repo.path && isAtOrBelow(path, repo.path)
          ? [[path.slice(repo.path && repo.path.length + 1 || 0), file]]
          : []
      ),
    );
    if (files.size === 0) throw repo.part.error(`${name} holds no files`, "Check the path.");
    const own = (await configIn(files, name)).filter(({ kind }) => kind !== "self");
    for (const path of files.keys()) if (isConfigName(path)) files.delete(path);
    below.push(
      follow(own, isLocal(url) ? join(localPath(url, "."), repo.path) : undefined).then(() => {}, (error) => error),
    );
    return { name, operations: own, tree: { paths: () => [...files.keys()], get: (path) => files.get(path) } };
  }

  async function follow(list: Operation[], from: string | undefined): Promise<void> {
    // All are waited for, so that no git outlives a failure.
    const results = await Promise.allSettled(
      reposIn(list).map(async (repo) => {
        if (isLocal(repo.url) && from === undefined) {
          throw repo.part.error("a remote upstream may not name a path on this machine", "It must give a URL.");
        }
        const url = isLocal(repo.url) && !repo.url.startsWith("file:") ? localPath(repo.url, from!) : repo.url;
        const key = `${url} ${repo.ref} ${repo.path}`;
        if (!byKey.has(key)) {
          if (byKey.size === MOST_UPSTREAMS) {
            throw repo.part.error(`there are more than ${MOST_UPSTREAMS} upstreams`, "Inherit from fewer.");
          }
          byKey.set(key, load(repo, url));
        }
        upstreams.set(repo, await byKey.get(key)!);
      }),
    );
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }

  below.push(follow(operations, folder).then(() => {}, (error) => error));
  let failure: unknown;
  for (const level of below) failure = [failure, await level].find(Boolean);
  if (failure) throw failure;
  checkChains(operations, upstreams);
  return upstreams;
}

function checkChains(root: Operation[], upstreams: Upstreams): void {
  const heights = new Map<Upstream, number>();
  function heightOf(operations: Operation[], chain: Upstream[]): number {
    return Math.max(
      0,
      ...reposIn(operations).map((repo) => {
        const upstream = upstreams.get(repo)!;
        const names = () => [...chain, upstream].map(({ name }) => name).join(" -> ");
        if (chain.includes(upstream)) {
          throw new ConfigError(`the upstreams form a cycle: ${names()}`, "Move what they share into a third repo.");
        }
        if (!heights.has(upstream)) {
          heights.set(upstream, 1 + heightOf(upstream.operations, [...chain, upstream]));
        }
        if (heights.get(upstream)! > MOST_LEVELS) {
          throw new ConfigError(
            `inheritance is more than ${MOST_LEVELS} levels deep, at ${upstream.name}`,
            "Shorten the chain.",
          );
        }
        return heights.get(upstream)!;
      }),
    );
  }
  heightOf(root, []);
}

async function configIn(files: Files, upstream: string): Promise<Operation[]> {
  const name = CONFIG_NAMES.find((one) => files.has(one));
  if (!name) return [];
  const [file, where] = [files.get(name)!, `${upstream}:${name}`];
  const text = file.isLink || file.size > MAX_FILE_BYTES ? undefined : decodeText(await file.read());
  if (text === undefined) {
    throw new ConfigError(`${where} is not a text file of at most ${formatBytes(MAX_FILE_BYTES)}`, "Tell its owners.");
  }
  return readConfig(Part.of(text, where), () => {});
}

async function filesOf(site: Site, url: string, ref: string | undefined): Promise<Files> {
  const git = site.gitFor(url).bare;
  const isAsOnDisk = isLocal(url) &&
    (ref === undefined || (!url.startsWith("file:") && (ref === "HEAD" || !await isRepository(site, url))));
  if (isAsOnDisk && ref !== undefined && ref !== "HEAD") {
    site.context.ui.warn(
      `${url} is not the root of a repository, so it is read as it is on disk, not at ${ref}; ` +
        "to pin a folder, name its repository and give the folder as path",
    );
  }
  const { dir, commit } = isAsOnDisk
    ? await snapshotOfFolder(site, site.onDisk(localPath(url, ".")))
    : await cached(git, site.cacheRoot, url, ref!, site.refetches);
  const { entries, bytes } = await gitFiles(git, dir, commit).catch((error) =>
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

async function isRepository(site: Site, path: string): Promise<boolean> {
  const { code, stdout } = await site.gitFor(path).bare.read(path, ["rev-parse", "--show-prefix"], { answers: [128] });
  return code === 0 && stdout.trim() === "";
}

/** git takes the files as they are, without those that the folder ignores, and follows no link. */
async function snapshotOfFolder(site: Site, folder: string): Promise<{ dir: string; commit: string }> {
  const [git, dir] = [site.gitFor(folder).bare, site.state.scratchPath()];
  await git.read(".", ["init", "--quiet", "--bare", "--template=", "--", dir]);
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
