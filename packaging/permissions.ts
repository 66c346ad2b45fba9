const GITHUB_HOSTS = ["github.com", "api.github.com", "*.ghe.com"];
const LOOPBACK = ["localhost", "127.0.0.0/8", "[::1]"];

/** What is allowed beyond the standard set. */
export interface Widening {
  hosts?: string[];
  read?: string[];
  /** These may be read as well. */
  write?: string[];
}

/**
 * What Deno lets the program do, in every packaged form and in the tests. `.` is the folder that it is started in.
 * The environment and programs are not narrowed: Deno's lists for them break `yaml`, and `exec` runs any program.
 */
export function permissionFlags({ hosts = [], read = [], write = [] }: Widening = {}): string[] {
  const list = (items: string[]): string => [...new Set(items)].join(",");
  return [
    "--no-prompt",
    `--allow-net=${list([...GITHUB_HOSTS, ...LOOPBACK, ...hosts])}`,
    `--allow-read=${list([".", ...read, ...write])}`,
    `--allow-write=${list([".", ...write])}`,
    "--allow-env",
    "--allow-run",
  ];
}
