// A commit through the API passes by git's filters, so what they would do is done here, or refused.
import { isUtf8 } from "node:buffer";
import { compilePathGlob, type Matcher } from "../config/pattern.ts";
import { joinedPath } from "../config/repo_path.ts";
import { UserError } from "../ui/errors.ts";
import { entryOf, isFile, type Snapshot, splitPath } from "./snapshot.ts";

interface Attributes {
  rules: Array<[matches: Matcher, attributes: string[]]>;
  macros: Map<string, string[]>;
}

const parsed = new Map<string, Attributes>();

function attributesIn(text: string): Attributes {
  if (parsed.has(text)) return parsed.get(text)!;
  const found: Attributes = { rules: [], macros: new Map() };
  for (const line of text.split("\n")) {
    const [, quoted, plain, rest = ""] = /^(?:"((?:[^"\\]|\\.)*)"|(\S+))(.*)/.exec(line.trim()) ?? [];
    const [pattern, attributes] = [plain ?? unquoted(quoted ?? ""), rest.trim().split(/\s+/)];
    if (pattern.startsWith("[attr]")) found.macros.set(pattern.slice("[attr]".length), attributes);
    else if (/^[^#!]/.test(pattern)) found.rules.push([matcherOf(pattern), attributes]);
  }
  return parsed.set(text, found).get(text)!;
}

/** Quoted as in C, with a byte in octal. */
function unquoted(text: string): string {
  return text.replace(
    /((?:\\[0-7]{3})+)|\\(.)/g,
    (_, octal: string | undefined, character: string) =>
      octal
        ? new TextDecoder().decode(Uint8Array.from(octal.split("\\").slice(1), (digits) => parseInt(digits, 8)))
        : { t: "\t", n: "\n" }[character] ?? character,
  );
}

function matcherOf(pattern: string): Matcher {
  // `git lfs track` writes a space as a class, and puts a backslash before a character that would be special.
  const glob = pattern.replace(
    /\[\[:space:\]\]|\\(.)/g,
    (_, escaped) => escaped === undefined ? "[ \t]" : /[*?[]/.test(escaped) ? `[${escaped}]` : escaped,
  );
  try {
    return compilePathGlob(glob.includes("/") ? glob.replace(/^\//, "") : `**/${glob}`);
  } catch {
    return () => false; // A range such as [a-Z] is no reason to refuse other files.
  }
}

/** Gives a file's bytes as `git add` would store them. */
export type AsGitStores = (path: string, bytes: Uint8Array) => Promise<Uint8Array>;

/** `delivered` gives an attributes file that comes in the same commit. */
export function gitConversion(snapshot: Snapshot, delivered: (path: string) => Uint8Array | undefined): AsGitStores {
  const known = new Map<string, Promise<Attributes[]>>();
  const filesFor = (folder: string) => known.getOrInsertComputed(folder, fromRootTo);
  async function fromRootTo(folder: string): Promise<Attributes[]> {
    const [above, own] = await Promise.all([folder === "" ? [] : filesFor(splitPath(folder)[0]), read(folder)]);
    return [...above, own];
  }
  async function read(folder: string): Promise<Attributes> {
    const file = joinedPath(folder, ".gitattributes");
    const entry = await entryOf(snapshot, file);
    const bytes = delivered(file) ?? (isFile(entry) ? await snapshot.bytes(entry!.oid) : undefined);
    return attributesIn(bytes ? new TextDecoder().decode(bytes) : "");
  }
  return async (path, bytes) => converted(snapshot, path, bytes, await filesFor(splitPath(path)[0]));
}

/** `files` are those of each folder above the path, from the root down. */
async function converted(
  snapshot: Snapshot,
  path: string,
  bytes: Uint8Array,
  files: Attributes[],
): Promise<Uint8Array> {
  const found = files.flatMap(({ rules }, depth) => {
    const below = path.split("/").slice(depth).join("/");
    return rules.flatMap(([matches, attributes]) => matches(below) ? attributes : []);
  }).flatMap((attribute) => [...files[0]!.macros.get(attribute) ?? [], attribute]);
  const last = (pattern: RegExp): string | undefined => found.findLast((attribute) => pattern.test(attribute));
  // git stores a file that has an encoding of its own as UTF-8.
  const conversion = [
    last(/^[-!]?filter\b/),
    !isUtf8(bytes) || bytes.includes(0) ? last(/^[-!]?working-tree-encoding\b/) : undefined,
  ]
    .find((attribute) => attribute?.includes("="));
  if (conversion) {
    throw new UserError(`.gitattributes gives it ${conversion}, which the API cannot apply`, "Push it with git.");
  }
  const text = last(/^([-!]?text|binary)(=|$)/) ?? last(/^eol=/) ?? "-text";
  if (/^([-!]|binary)/.test(text) || !bytes.includes(13) || bytes.includes(0)) return bytes;
  // Left to decide, git keeps the line endings of a file that it has stored with CRLF.
  const stored = text === "text=auto" ? await entryOf(snapshot, path) : undefined;
  if (stored && (await snapshot.bytes(stored.oid)).includes(13)) return bytes;
  return bytes.filter((byte, at) => byte !== 13 || bytes[at + 1] !== 10);
}
