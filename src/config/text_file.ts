import { Buffer } from "node:buffer";
import { resolve } from "node:path";
import { ConfigError } from "../ui/errors.ts";
import { formatBytes } from "../ui/text.ts";
import { MAX_FILE_BYTES } from "./limits.ts";

const CHUNK_BYTES = 64 * 1024;
// What another code page, or damaged UTF-8, looks like when it is read as Windows-1252.
const NOT_WESTERN = /(?!(.)\1\1)[^\p{ASCII}\s]{3}|[ÂÃ¨]\P{ASCII}/u;

/** Reads a file that a person wrote, however their editor saved it. Lines end in `\n`. */
export function readTextFile(cwd: string, path: string, maxBytes = MAX_FILE_BYTES, hasComments = true): string {
  const bytes = readBounded(cwd, path, maxBytes);
  const text = decodeText(bytes);
  if (text === undefined) throw new ConfigError(`${path} is not a text file`, "Save it as UTF-8.");
  const isGuess = !markedEncoding(bytes) && decodeAs("utf-8", bytes) === undefined;
  const isGarbled = (line: string) => !looksWestern(hasComments ? line.replace(/(^|\s)#.*/, "") : line);
  const garbled = isGuess ? text.split("\n").findIndex(isGarbled) : -1;
  if (garbled >= 0) {
    throw new ConfigError(`${path}:${garbled + 1}: this is neither UTF-8 nor Windows-1252`, "Save the file as UTF-8.");
  }
  return text;
}

/** For text that was read as Windows-1252. */
export function looksWestern(text: string): boolean {
  return !NOT_WESTERN.test(text);
}

/** The same as `readTextFile` for text that is passed on whole, where a `#` starts no comment. */
export function readContent(cwd: string, path: string): string {
  return readTextFile(cwd, path, MAX_FILE_BYTES, false);
}

export function decodeText(bytes: Uint8Array): string | undefined {
  const marked = markedEncoding(bytes);
  const text = marked ? decodeAs(marked, bytes) : decodeAs("utf-8", bytes) ?? decodeAs("windows-1252", bytes);
  if (text === undefined || text.includes("\0")) return undefined;
  // Joined files carry a second byte-order mark, and DOS tools end a file with Ctrl-Z.
  // deno-lint-ignore no-control-regex
  return text.replace(/\r\n?/g, "\n").replace(/^\ufeff+/gm, "").replace(/\x1a\n?$/, "");
}

function markedEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return undefined;
}

/** Every character, a byte-order mark too. Undefined if the bytes are not UTF-8. */
export function exactUtf8(bytes: Uint8Array): string | undefined {
  return decodeAs("utf-8", bytes, true);
}

function decodeAs(encoding: string, bytes: Uint8Array, keepsMark = false): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: keepsMark }).decode(bytes);
  } catch {
    return undefined;
  }
}

export function readBounded(cwd: string, path: string, maxBytes = MAX_FILE_BYTES): Uint8Array {
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    using file = Deno.openSync(resolve(cwd, path));
    const buffer = new Uint8Array(CHUNK_BYTES);
    for (let read; length <= maxBytes && (read = file.readSync(buffer)); length += read) {
      chunks.push(buffer.slice(0, read));
    }
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) throw new ConfigError(`${path} does not exist`, "Check the path.");
    if (error instanceof Deno.errors.IsADirectory) throw new ConfigError(`${path} is a folder`, "It must be a file.");
    if (error instanceof Deno.errors.PermissionDenied) {
      throw new ConfigError(`${path} may not be read`, "Check its owner and permissions.");
    }
    throw error;
  }
  if (length > maxBytes) {
    throw new ConfigError(`${path} is larger than ${formatBytes(maxBytes)}`, "Check that it is the right file.");
  }
  return new Uint8Array(Buffer.concat(chunks));
}
