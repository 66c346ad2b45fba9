import { isAbsolute, relative, sep } from "node:path";
import { ConfigError } from "../ui/errors.ts";
import { entryAt } from "./files.ts";
import { MAX_PATH_LENGTH } from "./limits.ts";

// Windows and macOS take these spellings for `.git` too.
const GIT_FOLDER = /^(\.git|git~1)[. ]*(:.*)?$/i;
const IGNORED_BY_MACOS = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g;

function isGitFolder(name: string): boolean {
  return GIT_FOLDER.test(name.replace(IGNORED_BY_MACOS, ""));
}

/** A path within a repo, without `.` steps or a last slash. The root is empty. */
export function repoPath(written: string): string {
  if (written.length > MAX_PATH_LENGTH) {
    throw new ConfigError(`a path is longer than ${MAX_PATH_LENGTH} characters`, "Shorten it.");
  }
  const steps = written.split("/").filter((step) => step !== "" && step !== ".");
  const path = steps.join("/");
  const isRooted = written.startsWith("/") || /^[a-z]:/i.test(path);
  if (isRooted || /[\\\p{Cc}]/u.test(path) || steps.some((step) => step === ".." || isGitFolder(step))) {
    throw new ConfigError(
      `"${written}" is not a path within a repo`,
      'Write it from the root, with "/", and without ".." or ".git".',
    );
  }
  return path;
}

export function joinedPath(...parts: string[]): string {
  return parts.filter(Boolean).join("/");
}

export function isAtOrBelow(path: string, folder: string): boolean {
  return folder === "" || path === folder || path.startsWith(`${folder}/`);
}

/** The folders above a path, from the root down. */
export function foldersAbove(path: string): string[] {
  return path.split("/").map((_, depth, steps) => steps.slice(0, depth).join("/"));
}

export function isInside(root: string, path: string): boolean {
  const way = relative(root, path);
  return !isAbsolute(way) && !way.split(sep).some((step) => step === ".." || isGitFolder(step));
}

/** A path on disk, provided that neither it nor a link on the way leads out of the root or into `.git`. */
export function confined(root: string, path: string, written: string): string {
  if (isInside(root, path) && !entryAt(path)) throw new ConfigError(`${written} does not exist`, "Check the path.");
  try {
    if (isInside(root, path) && isInside(Deno.realPathSync(root), Deno.realPathSync(path))) return path;
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    throw new ConfigError(`${written} is a link that leads nowhere`, "Fix it, or remove it.");
  }
  throw new ConfigError(`${written} leads out of ${root}, or into .git`, "Move it there.");
}
