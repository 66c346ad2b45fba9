// Renders the same files with the real library, set up as repo-file-sync-action sets it up, and with ours.
import nunjucks from "nunjucks";
import library from "nunjucks/src/lib.js";
import { fillNunjucks } from "../../src/files/templates/nunjucks.ts";

/** Templates by name. `main` is the one that is rendered. */
export type Files = Record<string, string>;

export function ours(files: Files, vars = {}, warn?: (message: string) => void): string {
  const load = (name: string) => Object.hasOwn(files, name) ? { text: files[name], load } : undefined;
  return fillNunjucks(files.main, vars, load, warn);
}

/** Undefined where the library fails. */
export function real(files: Files, vars = {}, autoescape = true): string | undefined {
  const getSource = (name: string) => {
    if (!Object.hasOwn(files, name)) return null;
    // Left to the include, a syntax error would be thrown later, from a timer.
    nunjucks.compile(files[name], environment, name, true);
    return { src: files[name], path: name };
  };
  const environment = new nunjucks.Environment({ getSource }, { autoescape, trimBlocks: true, lstripBlocks: true });
  // The action ships 3.2.3. Our 3.2.4 differs from it only in escaping a backslash.
  const { escape } = library;
  library.escape = (text: string) => text.split("\\").map(escape).join("\\");
  try {
    return environment.render("main", structuredClone(vars)) ?? undefined;
  } catch {
    return undefined;
  } finally {
    library.escape = escape;
  }
}
