// Changes from one blob to another, which hold only while a file is as they expect it.
import { GitHubError } from "../github/errors.ts";
import { MissingObject } from "../publish/git_snapshot.ts";
import {
  type Edit,
  type FileChange,
  folderStates,
  isSameEntry,
  type Snapshot,
  splitPath,
} from "../publish/snapshot.ts";
import { namesInBrief } from "../ui/text.ts";

export interface Standing<E extends FileChange> {
  /** The file is what the change starts from. */
  due: E[];
  /** The file is neither that, nor what the change ends with. */
  changed: E[];
}

export async function standingOf<E extends FileChange>(changes: E[], snapshot: Snapshot): Promise<Standing<E>> {
  const stateOf = folderStates(snapshot);
  const folders = await Promise.all(changes.map(({ path }) => stateOf(splitPath(path)[0])));
  const { due = [], changed = [] } = Object.groupBy(changes, ({ path, before, after }, index) => {
    const { entries, blocker } = folders[index]!;
    const present = entries.get(splitPath(path)[1]);
    if (isSameEntry(present, after)) return "done";
    return !blocker && isSameEntry(present, before) ? "due" : "changed";
  });
  return { due, changed };
}

/** Reads the new contents from the repo's history. `gone` are the changes whose content it no longer has. */
export async function withContents(
  changes: FileChange[],
  snapshot: Snapshot,
): Promise<{ edits: Edit[]; gone: FileChange[] }> {
  const read = await Promise.all(changes.map(async ({ path, before, after }): Promise<Edit | undefined> => {
    try {
      return { path, before, after: after && { ...after, bytes: await snapshot.bytes(after.oid) } };
    } catch (error) {
      if (error instanceof MissingObject || (error instanceof GitHubError && error.status === 404)) return undefined;
      throw error;
    }
  }));
  return { edits: read.filter((edit) => edit !== undefined), gone: changes.filter((_, index) => !read[index]) };
}

/** One note that names these files, or none if there are none. */
export function noteOn(changes: FileChange[], text: string): string[] {
  return changes.length === 0 ? [] : [`${text}: ${namesInBrief(changes.map(({ path }) => path), true)}`];
}

export const CHANGED_SINCE = "not restored, since changed after the apply";
