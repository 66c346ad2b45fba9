// The wording of the warnings about a result that may surprise, above all one that is not common-repo's.
import { namesInBrief } from "../../ui/text.ts";
import type { Note } from "../model.ts";

export interface NoteOn {
  note: Note;
  path: string;
}

/** Each has a cause, which the paths follow, and a remedy. */
const WORDING = {
  renamedOnto: [
    "rename overwrites a file that is already here",
    "If no earlier apply wrote it and you want to keep it, rename to another path, or exclude it.",
  ],
  ownWins: [
    "include comes after repo, so this repo's own file wins and gets no updates",
    "To take the upstream's, move the include up. To keep yours, name it without a wildcard.",
  ],
  notMade: [
    "the merge is not made, because a later operation gives the whole file",
    "To have it, put the merge, or its repo, after that operation.",
  ],
  replacedAnyway: [
    "despite this auto-merge, another upstream's whole file replaces this repo's",
    "To merge that too, repeat the auto-merge under the with of its repo.",
  ],
  unlisted: [
    "no include names these files, so common-repo would not deliver them",
    "To get them from both tools, the upstream should include them, or match them with a wildcard under with.",
  ],
  stopsAtSlash: [
    "* stops at a slash here, where in common-repo the pattern also matches",
    'Write ** for any depth, or start the pattern with "/" if one level is meant.',
  ],
  narrowedAway: [
    "under with, include keeps only what it matches, where common-repo also delivers",
    "Include or exclude them.",
  ],
  notOffered: [
    "under with, include chooses from what the upstream offers, where common-repo also takes",
    "Exclude them, or have the upstream include them.",
  ],
  offeredInstead: [
    "under with, include takes the file that was renamed to this path, where common-repo takes the one that it replaced",
    "For the same in both, exclude the other files instead.",
  ],
  copied: [
    "to name a file under with asks for a plain copy, where common-repo still merges it",
    "To merge it, match it with a wildcard.",
  ],
  afterAncestor: [
    "its own file comes after its ancestor's, where in common-repo the ancestor's comes last",
    "For that, the upstream must put its repo after its include.",
  ],
  reachesAncestors: [
    "this also works on the files of an upstream's ancestors, where common-repo 0.37 still delivers",
    "For the same in both, exclude them at your top level too.",
  ],
  renamesAncestors: [
    "this also renames the files of an upstream's ancestors, where common-repo 0.37 does not move them to",
    "For the same in both, rename them at your top level.",
  ],
  besideAncestor: [
    "its own copy is merged as well as its ancestor's, where common-repo takes only the ancestor's",
    "For the same in both, the ancestor must declare the auto-merge too.",
  ],
  ignoredUnderWith: ["common-repo ignores this operation under with, which here changes", "Move it to the top level."],
  ignoredInUpstream: [
    "common-repo ignores an upstream's merge without defer, which here changes",
    "The upstream should set defer: true.",
  ],
  onlyForConsumers: [
    "a deferred merge is for the repos that inherit from this one, where common-repo also makes it in",
    "To make it here, repeat it under self without defer.",
  ],
  besideSelf: [
    "beside self, this repo's own files are only offered to others, where common-repo 0.37 also writes",
    "Under self, include and rename them too, or exclude them.",
  ],
  notRenamedAgain: [
    "what this config writes is not renamed, where common-repo also makes",
    "Narrow the include or the rename.",
  ],
  partOfFile: [
    "the file is new and gets only the merge's path or section, where common-repo copies all of it",
    "For a copy, name the file in an include under with.",
  ],
  mergedIntoPreserved: [
    "the merge goes into the preserved file, where common-repo starts from the included one",
    "For that, set if-exists: overwrite.",
  ],
} as const;

type NoteKind = keyof typeof WORDING;

export function noteAt(where: string, kind: NoteKind): Note {
  const [cause, remedy] = WORDING[kind];
  return { kind, where, cause, remedy };
}

export function isNoteOf({ kind }: Note, ...kinds: NoteKind[]): boolean {
  return kinds.some((one) => one === kind);
}

export function mergeRenamed(where: string, dest: string): Note {
  const cause = `an upstream's merge, which common-repo makes in ${dest}, follows its file to the new name`;
  return { where, cause, remedy: "For the same in both, narrow the rename." };
}

export function otherValue(where: string, name: string, ours: string, theirs: string): Note {
  const cause = `the variable ${name} is ${JSON.stringify(ours)}, where common-repo takes ${JSON.stringify(theirs)}`;
  return { where, cause, remedy: "Set it under your own template-vars." };
}

/** One warning for all the paths that share a note. */
export function messagesOf(notes: NoteOn[], inFull: boolean): string[] {
  return [...Map.groupBy(notes, ({ note }) => `${note.where}: ${note.cause}`)].map(([start, all]) =>
    `${start}: ${namesInBrief([...new Set(all.map(({ path }) => path))].sort(), inFull)}. ${all[0]!.note.remedy}`
  );
}
