import type { Terminal } from "./terminal.ts";

/** What every command is handed. */
export interface Context {
  ui: Terminal;
  /** Aborted by Ctrl-C or a termination signal. */
  signal: AbortSignal;
}
