export function isBranchName(text: string): boolean {
  return !/^(HEAD|@)?$|^(-|refs\/)|[\s\p{Cc}~^:?*[\\]|\.\.|@\{|(^|\/)[./]|\.lock(\/|$)|[./]$/u.test(text);
}
