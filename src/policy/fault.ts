/** Something in a policy that GitHub refuses, or that has no effect. */
export interface Fault {
  /** The way to it in the file. A text stands for a key, or for the item of a list that has that name. */
  path: Array<string | number>;
  cause: string;
  hint: string;
}

/** The fault as a list of one, if the condition holds. */
export function faultIf(condition: unknown, path: Fault["path"], cause: string, hint: string): Fault[] {
  return condition ? [{ path, cause, hint }] : [];
}
