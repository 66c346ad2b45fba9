// Asks each upstream for its tags.
import { dirname, resolve } from "node:path";
import pMap from "p-map";
import type { Context } from "../ui/context.ts";
import { inOneLine } from "../ui/errors.ts";
import { isLocal, localPath, shortName } from "./address.ts";
import { gitToward } from "./context.ts";
import type { RepoOperation } from "./model.ts";
import { type Newer, newerThan, versionOf } from "./versions.ts";

const ASKED_AT_ONCE = 8;

export interface AvailableUpdate extends Newer {
  repo: RepoOperation;
  name: string;
  error?: string;
}

export async function listRefs(
  url: string,
  folder: string,
  context: Context,
): Promise<{ tags: string[]; defaultBranch?: string }> {
  const address = isLocal(url) ? localPath(url, resolve(context.cwd, folder)) : url;
  const { stdout } = await gitToward(url, context).transfer(
    ".",
    () => ["ls-remote", "--symref", "--", address, "HEAD", "refs/tags/*"],
  );
  return {
    tags: stdout.match(/(?<=\trefs\/tags\/)[^^\n]+$/gm) ?? [],
    defaultBranch: /^ref: refs\/heads\/(\S+)\tHEAD/m.exec(stdout)?.[1],
  };
}

/** One upstream that cannot be asked stops no other. A branch or a commit has no newer version. */
export async function readAvailableUpdates(
  repos: RepoOperation[],
  file: string,
  context: Context,
): Promise<AvailableUpdate[]> {
  using progress = context.ui.progress(repos.length, "upstream");
  return await pMap(repos, async (repo): Promise<AvailableUpdate> => {
    const { url, path, ref = "" } = repo;
    const name = shortName(url, path);
    try {
      return { repo, name, ...versionOf(ref) && newerThan(ref, (await listRefs(url, dirname(file), context)).tags) };
    } catch (error) {
      context.signal.throwIfAborted();
      return { repo, name, error: inOneLine(error) };
    } finally {
      progress.advance();
    }
  }, { concurrency: ASKED_AT_ONCE });
}
