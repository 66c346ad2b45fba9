import { dirname, join, posix, resolve, sep } from "node:path";
import { entriesAt, entryAt } from "../config/files.ts";
import type { Part } from "../config/part.ts";
import { confined, isInside, joinedPath, repoPath } from "../config/repo_path.ts";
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
export function readSource(part: Part, options?: WalkOptions): SourceFile[] | RemoteSource {
  const written = part.parse(text);
  return part.locating(() => {
    const address = isAddress(written) ? written : part.origin.remote?.addressOf(written);
    return address ? remoteSource(address) : localSource(part.root, resolve(part.folder, written), written, options);
  });
}

export function isAddress(written: string): boolean {
  return written.startsWith("github://");
}

export function remoteSource(written: string): RemoteSource {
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

/** Where a link points, from the same root as its own path. Undefined if it leads out of that root. */
export function linkedPath(link: string, target: string): string | undefined {
  const path = posix.join(posix.dirname(link), target).replace(/\/$/, "");
  return posix.isAbsolute(target) || /^\.\.(\/|$)/.test(path) ? undefined : path.replace(/^\.$/, "");
}

function localSource(root: string, path: string, written: string, options?: WalkOptions): SourceFile[] {
  const files = localFiles(root, path, written, options);
  // With an authoritative folder, an empty source would delete all that the repos have there.
  if (files.length === 0) throw new ConfigError(`${written} holds no files`, "Check the path.");
  return files;
}

export interface WalkOptions {
  /** Given a path below the source. What it picks is not read. */
  isExcluded?(below: string): boolean;
  /** Every link is delivered as a link. */
  keepsLinks?: boolean;
  /** Gets each link in a folder that does not lead to a file within the root. */
  skipLink?(below: string): void;
}

/**
 * Without options, a link to a file within the root gives that file, a link to a folder within the source stays a
 * link, and any other is refused.
 */
export function localFiles(root: string, path: string, written: string, options: WalkOptions = {}): SourceFile[] {
  const { isExcluded, keepsLinks, skipLink } = options;
  const files: SourceFile[] = [];
  const shown = (below: string): string => joinedPath(written.replace(/\/$/, ""), below);
  function add(below: string, file: Omit<SourceFile, "path">): void {
    if (files.push({ path: repoPath(below), diskPath: join(path, below), ...file }) > MAX_FILES) {
      throw new ConfigError(`${written} holds more than ${MAX_FILES} files`, "Name a smaller folder.");
    }
  }
  function readLink(below: string): void {
    const at = join(path, below);
    const target = Deno.readLinkSync(at).replaceAll(sep, "/");
    const asLink = () => add(below, { bytes: new TextEncoder().encode(target), isLink: true });
    if (keepsLinks) return asLink();
    try {
      if (!Deno.statSync(confined(root, at, shown(below))).isDirectory) return read(below);
    } catch (error) {
      if (!skipLink || !(error instanceof ConfigError)) throw error;
    }
    if (skipLink) return skipLink(below);
    if (linkedPath(below, target) !== undefined) return asLink();
    throw new ConfigError(
      `${shown(below)} is a link to a folder outside ${written}`,
      "Give that folder its own entry.",
    );
  }
  function read(below: string): void {
    const at = join(path, below);
    const { isDirectory, isFile, size, mode } = Deno.statSync(at);
    if (isDirectory) {
      for (const { name, isSymlink } of entriesAt(at).sort(byName)) {
        const next = joinedPath(below, name);
        if (name !== ".git" && name !== ".ghorgsync.d" && !isExcluded?.(next)) (isSymlink ? readLink : read)(next);
      }
      return;
    }
    if (!isFile) throw new ConfigError(`${shown(below)} is not a plain file`, "Remove it from the source.");
    if (size > MAX_FILE_BYTES) {
      throw new ConfigError(`${shown(below)} is larger than ${formatBytes(MAX_FILE_BYTES)}`, "Push it with git.");
    }
    const isExecutable = mode === null || Deno.build.os === "windows" ? undefined : (mode & 0o100) > 0;
    add(below, { bytes: Deno.readFileSync(at), isExecutable });
  }

  // With a slash at its end, a link's name means the folder that it points to.
  const isLink = keepsLinks && !written.endsWith("/") && path !== root && isInside(root, path) &&
    entryAt(path)?.isSymlink;
  confined(root, isLink ? dirname(path) : path, shown(""));
  (isLink ? readLink : read)("");
  return files;
}
