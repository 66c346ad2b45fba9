// From composites to the very bytes that each file is to have.
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { decodeText } from "../../config/text_file.ts";
import { decodeExactly, editText } from "../../merge/encoding.ts";
import { checkFragment } from "../../merge/merge.ts";
import { ConfigError, UserError, type Warn } from "../../ui/errors.ts";
import { formatBytes } from "../../ui/text.ts";
import { type Composite, type Merge, type Piece, resolved } from "./layer.ts";
import { refuseClashes, refuseRepositories } from "./layout.ts";
import type { Content, MergeOperation, Note, Output } from "../model.ts";
import type { NoteOn } from "./notes.ts";
import { type MadeMerge, notesOnChange, notesOnMerges, standingNotes } from "./review.ts";
import { filled } from "./variables.ts";
import type { Workspace } from "../workspace.ts";

export const MAX_BYTES = 256 * 1024 * 1024;

/** `local` has the repo's own files; `target` is where the result goes, which is nearly always the same. */
export async function render(
  composites: Composite[],
  local: Workspace,
  target: Workspace,
  warn: Warn,
): Promise<{ outputs: Output[]; notes: NoteOn[] }> {
  const pieces = composites.flatMap(({ layer }) => [...layer.values()].map(resolved))
    .flatMap(({ whole, merges }) => whole ? [whole, ...merges] : merges)
    .filter(({ from, isTemplate }) => from !== undefined || isTemplate);
  if (pieces.reduce((size, { file }) => size + file.size, 0) > MAX_BYTES) {
    throw new ConfigError(
      `the inherited files come to more than ${formatBytes(MAX_BYTES)}`,
      "Exclude the large ones.",
    );
  }
  // Asked for all at once, an upstream's files are read by one process.
  const read = new Map(
    await Promise.all([
      ...new Set(pieces.map(({ file }) => file)),
    ].map(async (file) => [file, await file.read()] as const)),
  );

  const outputs = new Map<string, Output>();
  const notes: NoteOn[] = [];
  for (const composite of composites) {
    const fragments = new Map<Merge, Uint8Array>();
    for (const [path, item] of composite.layer) {
      const { whole, merges, ifExists } = resolved(item);
      if (whole?.file.isLink) {
        if (whole.from) warn(`${path} is a link in ${whole.from}, and is left out`);
        continue;
      }
      const isOwn = whole && whole.from === undefined && whole.origin === path;
      if (isOwn && merges.length === 0 && !whole.isTemplate && local === target) continue;
      if (isOwn && target.isReserved(path)) continue;
      const place = placed(target, path, whole ?? merges[0]!);
      if (whole && !isOwn && place !== join(target.root, path) && target.get(path)?.isLink) {
        warn(`${path} is a link here, and is left as it is`);
        continue;
      }
      const other = outputs.get(place)?.path ?? path;
      if (whole && other !== path) {
        throw new ConfigError(`${other} and ${path} are one file here, through a link`, "Exclude one of them.");
      }
      const before = outputs.has(place) ? outputs.get(place)!.before : target.read(place);
      const present = outputs.get(place)?.after ?? before;
      const replaces = whole && !(present && ifExists === "preserve");
      const found: Note[] = [];
      const bytesOf = async (piece: Piece) =>
        filled(read.get(piece.file) ?? await piece.file.read(), piece, composite, (note) => found.push(note));
      const start = replaces
        ? { bytes: await bytesOf(whole), isExecutable: whole.file.isExecutable }
        : present ?? local.read(local.placeOf(path));
      const made = await makeMerges(path, start?.bytes, merges, bytesOf, fragments);
      const bytes = made.at(-1)?.after ?? start!.bytes;
      const after = { bytes, isExecutable: start?.isExecutable ?? before?.isExecutable ?? false };
      const isChanged = !before || !isSame(before, after);
      if (isChanged && before && ifExists === "error") {
        throw new UserError(`${path} exists, and its include says if-exists: error`, "Remove or exclude it.");
      }
      if (isChanged) {
        for (const note of [...found, ...notesOnChange(path, item, !!before), ...notesOnMerges(made, present?.bytes)]) {
          notes.push({ note, path });
        }
      }
      outputs.set(place, { path, place, before, after, isChanged });
    }
  }
  const all = [...outputs.values()].sort((a, b) => a.path < b.path ? -1 : 1);
  refuseClashes(all);
  refuseRepositories(all, target.root);
  const changes = all.some(({ isChanged }) => isChanged);
  // A file that is here may be one that common-repo has delivered, and it would go stale.
  const standing = composites.flatMap((one) => standingNotes(one, (path) => changes || !!target.get(path)));
  return { outputs: all, notes: [...standing, ...notes] };
}

/** A fragment may itself be the result of merges. `fragments` keeps those, as many later ones may share them. */
async function makeMerges(
  path: string,
  start: Uint8Array | undefined,
  merges: Merge[],
  bytesOf: (piece: Piece) => Promise<Uint8Array>,
  fragments: Map<Merge, Uint8Array>,
): Promise<MadeMerge[]> {
  const made: MadeMerge[] = [];
  for (const piece of merges) {
    const { earlier = [], operation } = piece;
    if (!fragments.has(piece)) {
      const bytes = await bytesOf(piece);
      fragments.set(
        piece,
        (await makeMerges(operation.source, bytes, earlier, bytesOf, fragments)).at(-1)?.after ?? bytes,
      );
    }
    const [before, fragment] = [made.at(-1)?.after ?? start, fragments.get(piece)!];
    made.push({ operation, before, fragment, after: merged(path, before ?? new Uint8Array(), fragment, operation) });
  }
  return made;
}

function placed(target: Workspace, path: string, { from }: Piece): string {
  try {
    return target.placeOf(path);
  } catch (error) {
    if (!(error instanceof ConfigError) || from === undefined) throw error;
    throw new ConfigError(`${from}: ${error.message}`, "Exclude or rename that path.");
  }
}

function merged(
  path: string,
  bytes: Uint8Array,
  fragment: Uint8Array,
  { kind, merge, part, source }: MergeOperation,
): Uint8Array {
  const text = decodeText(fragment);
  const blaming = <T>(file: string, work: () => T): T => {
    try {
      return work();
    } catch (error) {
      throw error instanceof UserError ? part.error(`${file}: ${error.message}`, error.hint) : error;
    }
  };
  if (text === undefined) throw part.error(`${source} is not a text file`, "Save it as UTF-8.");
  if (kind !== "markdown" && kind !== "xml") blaming(source, () => checkFragment(kind, text));
  return blaming(path, () => editText(bytes, (into) => merge(into, text)));
}

/** git may change the line endings of a checkout, either way. */
function isSame(before: Content, after: Content): boolean {
  if ((before.isExecutable ?? after.isExecutable) !== after.isExecutable) return false;
  if (before.bytes.length === after.bytes.length) return Buffer.compare(before.bytes, after.bytes) === 0;
  const [was, is] = [before, after].map(({ bytes }) => decodeExactly(bytes)?.text.replaceAll("\r\n", "\n"));
  return was !== undefined && was === is;
}
