const GITHUB_HOSTS = ["github.com", "api.github.com", "*.ghe.com"];
const LOOPBACK = ["localhost", "127.0.0.1", "[::1]"];

/** What Deno lets the program do. `.` is the folder that the program is started in. */
export function permissionFlags(): string[] {
  return [
    "--no-prompt",
    `--allow-net=${[...GITHUB_HOSTS, ...LOOPBACK].join(",")}`,
    "--allow-read=.",
    "--allow-write=.",
    "--allow-env",
    "--allow-run",
  ];
}
