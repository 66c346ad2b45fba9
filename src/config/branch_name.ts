// Which names git and GitHub take for a branch.
import { Buffer } from "node:buffer";
import { UserError } from "../ui/errors.ts";

/** GitHub's limit is 255 bytes, with `refs/heads/`. */
const MAX_REF_BYTES = 255;
export const MAX_BRANCH_BYTES = MAX_REF_BYTES - "refs/heads/".length;

const MALFORMED: Array<[RegExp, string]> = [
  [/^$/, "it is empty"],
  [/^(HEAD|@)$/, "git keeps that name for the current commit"],
  [/^-/, 'it starts with "-"'],
  [/[\s\p{Cc}]/u, "it holds a space or a control character"],
  [/[~^:?*[\\]|\.\.|@\{/, 'it holds "$&"'],
  [/^\/|\/\/|\/$/, 'it has a "/" at an end, or two in a row'],
  [/(^|\/)\./, 'a part of it starts with "."'],
  [/\.lock(\/|$)/, 'a part of it ends with ".lock"'],
  [/\.$/, 'it ends with "."'],
];

/** Why no branch on GitHub can have this name. Undefined if one can. */
export function branchNameProblem(text: string): string | undefined {
  return formatProblem(text) ?? githubRefProblem(text, "refs/heads/");
}

export function isBranchName(text: string): boolean {
  return branchNameProblem(text) === undefined;
}

/** Only git's rules, which a commit's id passes too. */
export function formatProblem(text: string): string | undefined {
  const [pattern, reason] = MALFORMED.find(([pattern]) => pattern.test(text)) ?? [];
  return reason?.replace("$&", () => pattern!.exec(text)![0]);
}

/** Only what GitHub refuses beyond git. */
export function githubRefProblem(name: string, prefix: string): string | undefined {
  if (name.startsWith("refs/")) return 'GitHub refuses a name that starts with "refs/"';
  if (/^([\da-f]{40}|[\da-f]{64})$/i.test(name)) return "GitHub refuses a name that looks like a commit's id";
  const [bytes, most] = [Buffer.byteLength(name), MAX_REF_BYTES - prefix.length];
  return bytes > most ? `it has ${bytes} bytes, and GitHub takes ${most} at most` : undefined;
}

/** git keeps branches as files, so `a` cannot exist beside `a/b`. */
export function branchesCollide(one: string, other: string): boolean {
  return one.startsWith(`${other}/`) || other.startsWith(`${one}/`);
}

export function branchCollision(wanted: string, existing: string): UserError {
  return new UserError(
    `the branch ${wanted} cannot be made beside ${existing}: git cannot use one name for a branch and a folder of branches`,
    `Choose another name, or rename or delete ${existing}.`,
  );
}
