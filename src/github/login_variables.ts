/** Anything shorter is no token, and could be part of any value. */
const MIN_SECRET_LENGTH = 16;

/** Whether a variable holds a login to GitHub, ours or another tool's. */
export function isLoginVariable(name: string): boolean {
  return /^((GH|GITHUB|GHORGSYNC|ACTIONS)_(\w*_)?(TOKEN|PAT)|GITHUB_APP_PRIVATE_KEY)$/i.test(name);
}

/**
 * The environment for a program that must not get the login. A copy of the login under another name is emptied and not
 * removed, since git fails on a gap in its numbered variables.
 */
export function withoutLogin(env: Record<string, string>, token?: string): Record<string, string> {
  const entries = Object.entries(env);
  const secrets = [token ?? "", ...entries.filter(([name]) => isLoginVariable(name)).map(([, value]) => value.trim())]
    .filter(({ length }) => length >= MIN_SECRET_LENGTH);
  // A header for git holds it encoded.
  const holdsLogin = (value: string): boolean =>
    /authorization: *\w/i.test(value) || secrets.some((secret) => value.includes(secret));
  return Object.fromEntries(
    entries.filter(([name]) => !isLoginVariable(name) && !/^GITHUB_APP_ID$/i.test(name))
      .map(([name, value]) => [name, holdsLogin(value) ? "" : value]),
  );
}
