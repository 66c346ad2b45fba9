import { join, resolve } from "node:path";
import { entriesAt } from "../config/files.ts";
import type { Part } from "../config/part.ts";
import { confined, joinedPath, repoPath } from "../config/repo_path.ts";
import { text } from "../config/schema.ts";
import { isOwnerName, isRepoName } from "../github/repo.ts";
import { ConfigError } from "../ui/errors.ts";
import { byName, formatBytes } from "../ui/text.ts";
import type { RemoteSource, SourceFile } from "./model.ts";

const MAX_FILE_BYTES = 50 * 1024 * 1024;
export const MAX_FILES = 10_000;

export function inline(content: string): SourceFile[] {
  return [{ path: "", bytes: new TextEncoder().encode(content) }];
}

/** A path beside the config, or a `github://` address. */
export function readSource(part: Part): SourceFile[] | RemoteSource {
  const written = part.parse(text);
  return part.locating(() =>
    written.startsWith("github://")
      ? remoteSource(written)
      : localSource(part.root, resolve(part.folder, written), written)
  );
}

function remoteSource(written: string): RemoteSource {
  const at = written.lastIndexOf("@");
  // An "@" that starts a folder's name, as in `@types/node`, belongs to the path.
  const hasRef = at > 0 && !(written[at - 1] === "/" && written.includes("/", at));
  const [owner = "", name = "", ...steps] = written.slice("github://".length, hasRef ? at : undefined).split("/");
  const ref = hasRef ? written.slice(at + 1) : undefined;
  if (isOwnerName(owner) && isRepoName(name) && /^[^\s:~^]+$/.test(ref ?? "HEAD")) {
    return { owner, name, path: repoPath(steps.join("/")), ref };
  }
  throw new ConfigError(
    `"${written}" is not an address`,
    "Write github://owner/repo/path, with @ref at the end if you like.",
  );
}

/** A link is followed only to a file within the root. */
export function localSource(root: string, path: string, written: string): SourceFile[] {
  const files: SourceFile[] = [];
  function walk(below: string, isLink: boolean): void {
    const shown = joinedPath(written.replace(/\/$/, ""), below);
    const at = isLink ? confined(root, join(path, below), shown) : join(path, below);
    const { isDirectory, isFile, size, mode } = Deno.statSync(at);
    if (isDirectory && (below === "" || !isLink)) {
      return entriesAt(at).sort(byName).filter(({ name }) => name !== ".git" && name !== ".ghorgsync.d").forEach((
        { name, isSymlink },
      ) => walk(joinedPath(below, name), isSymlink));
    }
    if (!isFile) throw new ConfigError(`${shown} is not a plain file`, "Remove it from the source.");
    if (size > MAX_FILE_BYTES) {
      throw new ConfigError(`${shown} is larger than ${formatBytes(MAX_FILE_BYTES)}`, "Push it with git.");
    }
    const isExecutable = mode === null || Deno.build.os === "windows" ? undefined : (mode & 0o100) > 0;
    if (files.push({ path: repoPath(below), bytes: Deno.readFileSync(at), isExecutable }) > MAX_FILES) {
      throw new ConfigError(`${written} holds more than ${MAX_FILES} files`, "Name a smaller folder.");
    }
  }
  walk("", true);
  // With an authoritative folder, an empty source would delete all that the repos have there.
  if (files.length === 0) throw new ConfigError(`${written} holds no files`, "Check the path.");
  return files;
}
