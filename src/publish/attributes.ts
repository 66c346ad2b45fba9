// A commit through the API passes by git's filters, so what they would do is done here, or refused.
import { compilePathGlob } from "../config/pattern.ts";
import { foldersAbove, joinedPath } from "../config/repo_path.ts";
import { UserError } from "../ui/errors.ts";
import { entryOf, isFile, type Snapshot } from "./snapshot.ts";

type Rule = [matches: (path: string) => boolean, attributes: string[]];

const parsed = new Map<string, Rule[]>();

function rulesOf(text: string): Rule[] {
  if (!parsed.has(text)) {
    parsed.set(
      text,
      text.split("\n").flatMap((line): Rule[] => {
        const [pattern, ...attributes] = line.trim().split(/\s+/);
        if (!pattern || /^[#!"]|^\[attr\]/.test(pattern) || !/text|eol|binary|filter/.test(line)) return [];
        const glob = pattern.includes("/") ? pattern.replace(/^\//, "") : `**/${pattern}`;
        return [[compilePathGlob(glob), attributes]];
      }),
    );
  }
  return parsed.get(text)!;
}

/** The bytes as `git add` would store them. `delivered` gives an attributes file that comes in the same commit. */
export async function asGitStores(
  snapshot: Snapshot,
  path: string,
  bytes: Uint8Array,
  delivered: (path: string) => Uint8Array | undefined,
): Promise<Uint8Array> {
  const found = await Promise.all(
    foldersAbove(path).map(async (folder) => {
      const file = joinedPath(folder, ".gitattributes");
      const entry = await entryOf(snapshot, file);
      const text = new TextDecoder().decode(
        delivered(file) ?? (isFile(entry) ? await snapshot.bytes(entry!.oid) : undefined),
      );
      return rulesOf(text).flatMap(([matches, attributes]) =>
        matches(path.slice(folder && folder.length + 1 || 0)) ? attributes : []
      );
    }),
  );
  const last = (pattern: RegExp): string | undefined => found.flat().findLast((attribute) => pattern.test(attribute));
  const filter = last(/^[-!]?filter\b/);
  if (filter?.includes("=")) {
    throw new UserError(`.gitattributes gives it ${filter}, which the API cannot apply`, "Push it with git.");
  }
  const text = last(/^([-!]?text|binary)(=|$)/) ?? last(/^eol=/) ?? "-text";
  if (/^([-!]|binary)/.test(text) || !bytes.includes(13) || bytes.includes(0)) return bytes;
  // Left to decide, git keeps the line endings of a file that it has stored with CRLF.
  const stored = text === "text=auto" ? await entryOf(snapshot, path) : undefined;
  if (stored && (await snapshot.bytes(stored.oid)).includes(13)) return bytes;
  return bytes.filter((byte, at) => byte !== 13 || bytes[at + 1] !== 10);
}
