import { Buffer } from "node:buffer";
import { resolve } from "node:path";
import { entryAt } from "../../config/files.ts";
import { readBounded } from "../../config/text_file.ts";
import { writeAll } from "../../config/write_files.ts";
import { UserError } from "../../ui/errors.ts";

/** `before` is what `bytes` were made from. The user may have edited the file since, while a question stood. */
export function writeConfig(cwd: string, file: string, bytes: Uint8Array, before?: Uint8Array): void {
  if (before && Buffer.compare(before, readBounded(cwd, file)) !== 0) {
    throw new UserError(`${file} has changed meanwhile`, "Run it again.");
  }
  const path = resolve(cwd, file);
  writeAll([{ place: entryAt(path) ? Deno.realPathSync(path) : path, bytes }]);
}
