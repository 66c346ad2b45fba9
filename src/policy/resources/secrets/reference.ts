import { ConfigError } from "../../../ui/errors.ts";

/** Checks an `env:NAME`. What was written is never repeated: it may be the secret itself. */
export function reference(written: string): string {
  if (/^env:[A-Za-z_]\w*$/.test(written)) return written;
  throw new ConfigError("a secret must come from the environment", "Write env:NAME, and set NAME when you apply.");
}

export function variableIn(reference: string): string {
  return reference.slice("env:".length);
}
