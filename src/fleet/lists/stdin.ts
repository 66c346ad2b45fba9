/** Whether the path of a list means stdin. Deno lets no program with narrow permissions open /dev/stdin. */
export function isStdin(path: string): boolean {
  return path === "-" || path === "/dev/stdin";
}
