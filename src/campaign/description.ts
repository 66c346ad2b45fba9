import { readContent } from "../config/text_file.ts";
import type { WriteFlags } from "../fleet/approval.ts";
import type { PullRequestSpec } from "../publish/pull_spec.ts";
import { ConfigError, UsageError } from "../ui/errors.ts";

// GitHub's limits.
const MAX_TITLE_LENGTH = 256;
const MAX_BODY_LENGTH = 65_000;

export const TEMPLATE =
  "# TODO: the title of the pull requests\n\nTODO: what changes, why, and whom to ask about it.\n";

export type Description = Pick<PullRequestSpec, "title" | "body">;

export interface PullFlags extends Partial<Description>, WriteFlags {
  draft?: boolean;
  labels?: string[];
  reviewers?: string[];
  autoMerge?: boolean;
  mergeMethod?: PullRequestSpec["mergeMethod"];
  /** In milliseconds. */
  sleep?: number;
}

/** The title is the first line that holds more than `#` and spaces. */
export function parseDescription(text: string): Description {
  const lines = text.split("\n");
  const first = lines.findIndex((line) => /[^#\s]/.test(line));
  return {
    title: lines[first]?.replace(/^[#\s]+/, "").trim() ?? "",
    body: lines.slice(first + 1).join("\n").replace(/^\s*\n/, "").trimEnd(),
  };
}

export function readDescription(cwd: string, file: string, given: Partial<Description>): Description {
  const written = given.title !== undefined && given.body !== undefined
    ? undefined
    : parseDescription(readContent(cwd, file));
  if (!(given.title ?? written?.title)) throw new ConfigError(`${file} has no title`, "Write it on the first line.");
  return checked({ title: given.title ?? written!.title, body: given.body ?? written!.body });
}

/** As our template, or turbolift's, left it. */
export function isUnwritten({ title, body }: Description): boolean {
  return [title, body].some((text) => text.startsWith("TODO:"));
}

/** Without a title or a body, the commit's message gives them. */
export function specFrom(flags: PullFlags, fallback: Description): PullRequestSpec {
  const { title = fallback.title, body = fallback.body, draft, labels, reviewers, autoMerge, mergeMethod } = flags;
  return { ...checked({ title, body }), draft, labels, reviewers, merge: autoMerge && "auto", mergeMethod };
}

function checked(description: Description): Description {
  const { title, body } = description;
  if (title.trim() !== "" && [...title].length <= MAX_TITLE_LENGTH && body.length <= MAX_BODY_LENGTH) {
    return description;
  }
  throw new UsageError(
    `GitHub would refuse a title of ${[...title.trim()].length} characters with a body of ${body.length}`,
    `A title has 1 to ${MAX_TITLE_LENGTH}, and a body at most ${MAX_BODY_LENGTH}.`,
  );
}
