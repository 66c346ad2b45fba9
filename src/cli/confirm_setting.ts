import { findDotfile } from "../config/dotfile_name.ts";
import { decodeText, readBounded } from "../config/text_file.ts";
import type { Context } from "../ui/context.ts";
import { findDotfileAbove, readWithShell } from "./dotfile_above.ts";

/**
 * Whether the nearest dotfile says `confirm: true`. One above counts too, since a campaign's folder or a clone lies below it.
 * A dotfile without that word, or a misspelling of it, is not parsed, so it cannot fail a command that has no other use for it.
 */
export async function dotfileAsks({ cwd, ui }: Context): Promise<boolean> {
  const here = findDotfile(cwd);
  const above = here ? undefined : findDotfileAbove(cwd);
  const path = here ?? above?.relative;
  const text = path && decodeText(readAnyhow(cwd, path));
  if (!text || !/\b[ck]o[a-z]{2,6}["']?\s*:/i.test(text.replace(/#.*/g, ""))) return false;
  const [{ parseYaml }, { readDotfile }] = await Promise.all([
    import("../config/yaml_file.ts"),
    import("../fleet/dotfile.ts"),
  ]);
  const warn = (message: string): void => void (/confirm/.test(message) && ui.warn(message));
  return readDotfile(parseYaml(text, here ?? above!.path), warn).settings.confirm;
}

function readAnyhow(cwd: string, path: string): Uint8Array {
  try {
    return readBounded(cwd, path);
  } catch {
    return readWithShell(cwd, path);
  }
}
