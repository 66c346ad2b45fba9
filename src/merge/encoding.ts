import { MAX_FILE_BYTES } from "../config/limits.ts";
import { looksWestern } from "../config/text_file.ts";
import { formatBytes } from "../ui/text.ts";
import { MergeError } from "./tree.ts";

const BOM = "\ufeff";
const WESTERN = new Map(
  [...new TextDecoder("windows-1252").decode(Uint8Array.from(Array(256).keys()))].map((
    character,
    byte,
  ) => [character, byte]),
);

/** A file's text, and the way back to bytes in the same encoding. */
export interface Decoded {
  text: string;
  encode(text: string): Uint8Array;
}

/** Undefined for a binary file. Text that is not edited comes back byte for byte. */
export function decodeExactly(bytes: Uint8Array): Decoded | undefined {
  const utf16 = bytes[0] === 0xff && bytes[1] === 0xfe
    ? "utf-16le"
    : bytes[0] === 0xfe && bytes[1] === 0xff
    ? "utf-16be"
    : undefined;
  for (const encoding of utf16 ? [utf16] : ["utf-8", "windows-1252"]) {
    let whole: string;
    try {
      whole = new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
    } catch {
      continue;
    }
    if (whole.includes("\0")) return undefined;
    const mark = whole.startsWith(BOM) ? BOM : "";
    const encode = (text: string): Uint8Array => {
      if (encoding === "windows-1252") refuseGuessing(whole, text);
      return encoded(mark + text, encoding);
    };
    return { text: whole.slice(mark.length), encode };
  }
  return undefined;
}

/** Nothing tells which code page a file is in. Its own bytes are safe in any, but a new letter may not be. */
function refuseGuessing(before: string, after: string): void {
  const known = new Set(before.match(/\P{ASCII}/gu));
  const added = after.match(/\P{ASCII}/gu)?.find((character) => !known.has(character));
  if (added && !looksWestern(before)) {
    throw new MergeError(
      `it is neither UTF-8 nor Windows-1252, so "${added}" cannot be added`,
      "Save it as UTF-8 first.",
    );
  }
}

function encoded(text: string, encoding: string): Uint8Array {
  if (encoding === "utf-8") return new TextEncoder().encode(text);
  if (encoding === "windows-1252") {
    return Uint8Array.from(text, (character) => {
      if (WESTERN.has(character)) return WESTERN.get(character)!;
      throw new MergeError(`it is not UTF-8, and cannot hold "${character}"`, "Save it as UTF-8 first.");
    });
  }
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let at = 0; at < text.length; at++) view.setUint16(2 * at, text.charCodeAt(at), encoding === "utf-16le");
  return new Uint8Array(view.buffer);
}

/** Edits a file's text. */
export function editText(bytes: Uint8Array, edit: (text: string) => string): Uint8Array {
  if (bytes.length > MAX_FILE_BYTES) {
    throw new MergeError(`it is larger than ${formatBytes(MAX_FILE_BYTES)}`, "Change it by hand.");
  }
  const decoded = decodeExactly(bytes);
  if (!decoded) throw new MergeError("it is not a text file", "Save it as UTF-8.");
  if (decoded.text.includes("\r") && !decoded.text.includes("\n")) {
    throw new MergeError("its lines end in CR alone", "Save it with LF or CRLF line endings.");
  }
  return decoded.encode(edit(decoded.text));
}
