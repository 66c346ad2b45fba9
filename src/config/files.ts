/** What is at a path, without following a link; undefined when nothing is. Any other failure is thrown. */
export function entryAt(path: string): Deno.FileInfo | undefined {
  return unlessAbsent(() => Deno.lstatSync(path));
}

export function textAt(path: string): string | undefined {
  return unlessAbsent(() => Deno.readTextFileSync(path));
}

export function entriesAt(path: string): Deno.DirEntry[] {
  return unlessAbsent(() => [...Deno.readDirSync(path)]) ?? [];
}

/** Undefined for a path that this program is not permitted to read. Only git may look there. */
export function unlessOutOfReach<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) return undefined;
    throw error;
  }
}

function unlessAbsent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory) return undefined;
    // A commit may hold a name that this disk cannot.
    if ((error as { code?: string }).code === "ENAMETOOLONG") return undefined;
    throw error;
  }
}
