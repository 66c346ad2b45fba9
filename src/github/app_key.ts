/** Whether GITHUB_APP_PRIVATE_KEY names a file. Anything as long as a key is never treated, or shown, as a path. */
export function isKeyPath(value: string): boolean {
  return !value.includes("-----BEGIN") && value.length < 260;
}
