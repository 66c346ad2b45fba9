import type { PullRequestSpec } from "../publish/pull_spec.ts";
import type { Edit } from "../publish/snapshot.ts";
import { codeSpan } from "../ui/text.ts";
import { MANIFEST } from "./manifest.ts";
import type { Delivery, WantedSet } from "./model.ts";

const MAX_NAMED = 3;
const MAX_LISTED = 100;
/** GitHub refuses a longer one. */
export const MAX_TITLE_LENGTH = 256;

/** xfg names files in its config's order, then those that it deletes, then its manifest. */
export function inSetOrder<T extends { path: string }>({ files, tracked }: WantedSet, items: T[]): T[] {
  if (!tracked) return items;
  const places = new Map(files.map(({ path }, index) => [path, index]));
  const placeOf = ({ path }: T): number => places.get(path) ?? files.length + Number(path === MANIFEST);
  return items.toSorted((a, b) => placeOf(a) - placeOf(b));
}

function headline(edits: Array<{ path: string }>): string {
  const named = edits.length <= MAX_NAMED && `chore: sync ${edits.map(({ path }) => path).join(", ")}`;
  return named && named.length <= MAX_TITLE_LENGTH ? named : `chore: sync ${edits.length} config files`;
}

export function messageFor({ message }: Delivery, edits: Array<{ path: string }>): string {
  return message ?? headline(edits);
}

/** As git words a revert, and the revert of one. The rest of the message stays, for its sign-off or ticket. */
export function revertWording({ message, title }: { message: string; title?: string }): Partial<Delivery> {
  const reverted = (line: string): string =>
    /^Revert ".*"$/.test(line) ? line.replace("Revert", "Reapply") : `Revert "${line}"`;
  return {
    message: message.trim().replace(/.*/, reverted),
    title: title && asTitle(reverted(title)),
    body: "`ghorgsync undo` takes back an earlier change to these files.\n\n${xfg:pr.fileChanges}",
  };
}

function asTitle(line: string): string {
  return [...line].slice(0, MAX_TITLE_LENGTH).join("");
}

export function pullFor(delivery: Delivery, edits: Edit[]): PullRequestSpec {
  const [firstLine = ""] = messageFor(delivery, edits).split("\n");
  const title = delivery.title ?? asTitle(firstLine);
  const lines = edits.slice(0, MAX_LISTED).map(({ path, before, after }) =>
    `- ${!after ? "Deleted" : before ? "Updated" : "Created"} ${codeSpan(path)}`
  );
  const fileChanges = [...lines, ...edits.length > MAX_LISTED ? [`- and ${edits.length - MAX_LISTED} more`] : []]
    .join("\n");
  const facts: Record<string, unknown> = { fileChanges, fileCount: edits.length, title };
  const body = delivery.body?.replace(
    /(\$?)\$\{xfg:pr\.(fileChanges|fileCount|title)\}/g,
    (whole, escape, name) => escape ? whole.slice(1) : String(facts[name]),
  );
  return {
    ...delivery,
    title,
    body: body ??
      `These files are shared between repos. Commits that you add to this branch are kept.\n\n${fileChanges}`,
  };
}
