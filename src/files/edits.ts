// What it takes to get from the files that a repo has to those that it is to have.
import { GitHubError } from "../github/errors.ts";
import { decodeExactly, editText } from "../merge/encoding.ts";
import { mergeText } from "../merge/merge.ts";
import { type AsGitStores, gitConversion } from "../publish/attributes.ts";
import {
  blobId,
  type Edit,
  entriesBelow,
  entryOf,
  type FileEntry,
  type FolderState,
  folderStates,
  isFile,
  Mode,
  type Snapshot,
  splitPath,
} from "../publish/snapshot.ts";
import { inOneLine, UserError } from "../ui/errors.ts";
import { CHANGED_SINCE, noteOn, standingOf } from "./exact_edits.ts";
import { MANIFEST, nextManifest } from "./manifest.ts";
import type { WantedFile, WantedSet } from "./model.ts";
import { coveredBy } from "./path_map.ts";
import { hasRegions, withOwnRegions } from "./regions.ts";
import { afterSteps } from "./steps.ts";

export interface Edits {
  edits: Edit[];
  /** Each is about one file, which is left as it is. */
  errors: string[];
  notes: string[];
}

const IN_THE_WAY = "Remove that there, or omit the file for this repo.";
const KINDS: Record<string, string> = {
  [Mode.folder]: "a folder",
  [Mode.link]: "a link",
  [Mode.submodule]: "a submodule",
};

/** A failed read throws: it never counts as a file that is absent. */
export async function editsFor(set: WantedSet, snapshot: Snapshot, noDelete: boolean): Promise<Edits> {
  if (set.exact) {
    const { due, changed } = await standingOf(set.exact.edits, snapshot);
    return { edits: due, errors: [], notes: noteOn(changed, CHANGED_SINCE) };
  }
  const errors: string[] = [];
  const { files, deletions, notes } = await afterSteps(set, snapshot, noDelete);
  const declared = new Map(files.map((file) => [file.path, file]));
  const delivered = (path: string) => declared.get(path)?.isLink ? new Uint8Array() : declared.get(path)?.bytes;
  const orError = (path: string, work: Promise<Edit[]>): Promise<Edit[]> =>
    work.catch((error) => {
      if (!(error instanceof UserError) || error instanceof GitHubError) throw error;
      errors.push(`${path} is left as it is: ${inOneLine(error)}`);
      return [];
    });
  const [stateOf, asGitStores] = [folderStates(snapshot), gitConversion(snapshot, delivered)];
  const inFolders = [...Map.groupBy(files, ({ path }) => splitPath(path)[0])].map(async ([path, own]) => {
    const folder = await stateOf(path);
    // Most files are as they should be, and a task for each would be most of a large plan's memory.
    const others = own.filter((file) => !isPlainlyCurrent(file, folder));
    return (await Promise.all(others.map((file) => orError(file.path, editOf(file, folder, snapshot, asGitStores)))))
      .flat();
  });
  const strays = (noDelete ? [] : set.folders).map(async ({ path: folder, kept }) => {
    const isKept = coveredBy(kept);
    return (await entriesBelow(snapshot, folder))
      .filter(([path, { mode }]) => !declared.has(path) && mode !== Mode.submodule && !isKept(path))
      .map(([path, before]) => ({ path, before }));
  });
  const all = await Promise.all([
    ...inFolders,
    deletions,
    ...strays,
    ...set.tracked ? [orError(MANIFEST, manifestEdits(set, snapshot, noDelete))] : [],
  ]);
  const edits = [...new Map(all.flat().map((edit) => [edit.path, edit])).values()].sort((a, b) =>
    a.path < b.path ? -1 : 1
  );
  return { edits, errors: errors.sort(), notes: [...set.notes ?? [], ...notes] };
}

function modeOf({ isLink, isExecutable }: WantedFile, own: FileEntry | undefined): string {
  return isLink ? Mode.link : isExecutable ?? own?.mode === Mode.executable ? Mode.executable : Mode.file;
}

function isPlainlyCurrent(file: WantedFile, { entries }: FolderState): boolean {
  const own = entries.get(splitPath(file.path)[1]);
  return !!file.bytes && file.fragments.length === 0 && own?.oid === blobId(file.bytes) &&
    own.mode === modeOf(file, own);
}

async function editOf(
  file: WantedFile,
  { entries, blocker }: FolderState,
  snapshot: Snapshot,
  asGitStores: AsGitStores,
): Promise<Edit[]> {
  const { path, unless, isLink, replacesLink } = file;
  if (unless !== undefined && (unless === "" || await entryOf(snapshot, unless))) return [];
  if (blocker) throw new UserError(`${blocker.path} is ${KINDS[blocker.mode] ?? "a file"} in the repo`, IN_THE_WAY);
  const before = entries.get(splitPath(path)[1]);
  const own = isFile(before) ? before : undefined;
  if (before && !own && !(before.mode === Mode.link && (isLink || replacesLink))) {
    throw new UserError(`it is ${KINDS[before.mode]} in the repo`, IN_THE_WAY);
  }

  const mode = modeOf(file, own);
  let bytes = isLink ? file.bytes! : await contentOf(file, snapshot, own);
  if (!isLink && blobId(bytes) !== own?.oid) bytes = await asGitStores(path, bytes);
  return blobId(bytes) === before?.oid && mode === before.mode
    ? []
    : [{ path, before, after: { mode, bytes, oid: blobId(bytes) } }];
}

async function contentOf(
  { bytes: shared, fragments, isLenient, isSeed }: WantedFile,
  snapshot: Snapshot,
  before: FileEntry | undefined,
): Promise<Uint8Array> {
  const merged = (start: Uint8Array): Uint8Array =>
    fragments.length === 0
      ? start
      : editText(start, (text) =>
        fragments.reduce((sofar, { format, text, arrays }) =>
          mergeText(format, sofar, text, { arrays }), text));
  if (!shared || (isSeed && before)) return merged(before ? await snapshot.bytes(before.oid) : new Uint8Array());
  const bytes = merged(shared);
  const wanted = before && before.oid !== blobId(bytes) && decodeExactly(bytes);
  if (!wanted) return bytes;

  const preview = await snapshot.preview(before.oid);
  if (preview !== undefined && !isLenient && !hasRegions(preview)) return bytes;
  const present = await snapshot.bytes(before.oid);
  const own = decodeExactly(present)?.text ?? "";
  const text = hasRegions(own) ? withOwnRegions(wanted.text, own) : wanted.text;
  const bare = (whole: string): string =>
    whole.slice(0, whole.length - [...whole].reverse().findIndex((character) => character !== "\n"));
  return isLenient && bare(text) === bare(own) ? present : wanted.encode(text);
}

async function manifestEdits(
  { id, tracked, files }: WantedSet,
  snapshot: Snapshot,
  noDelete: boolean,
): Promise<Edit[]> {
  const before = await entryOf(snapshot, MANIFEST);
  if (before && !isFile(before)) throw new UserError(`it is ${KINDS[before.mode]} in the repo`, IN_THE_WAY);
  const present = before && new TextDecoder().decode(await snapshot.bytes(before.oid));
  const { orphans, text } = nextManifest(present, id, tracked!, files.map(({ path }) => path), noDelete);
  const deletions = await Promise.all(orphans.map(async (path) => ({ path, before: await entryOf(snapshot, path) })));
  const bytes = new TextEncoder().encode(text);
  return [
    ...deletions.filter(({ before }) => isFile(before) || before?.mode === Mode.link),
    ...text ? [{ path: MANIFEST, before, after: { mode: Mode.file, oid: blobId(bytes), bytes } }] : [],
  ];
}
