import { UserError } from "../ui/errors.ts";
import type { FileEntry, Snapshot } from "./snapshot.ts";

const START = new TextEncoder().encode("version https://git-lfs.github.com/spec/");
const MAX_POINTER_LENGTH = 1023;

/** What a repo holds in place of a file that is in Git LFS. */
export function isLfsPointer(bytes: Uint8Array): boolean {
  return bytes.length <= MAX_POINTER_LENGTH && START.every((byte, at) => bytes[at] === byte);
}

/** The bytes of a file that is to be copied elsewhere. */
export async function bytesToCopy(snapshot: Snapshot, path: string, { oid }: FileEntry): Promise<Uint8Array> {
  const bytes = await snapshot.bytes(oid);
  if (!isLfsPointer(bytes)) return bytes;
  throw new UserError(`${path} is in Git LFS, and the API gives only its pointer`, "Take the file from a clone.");
}
