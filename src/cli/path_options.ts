/** The options that take a path, and what the program does there. A launcher allows just that. */
export const PATH_OPTIONS: Readonly<Record<string, "read" | "write">> = {
  "--repos": "read",
};
