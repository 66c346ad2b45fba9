import { type Origin, startingIn } from "./context.ts";
import { UserError } from "./errors.ts";

/** Opens web addresses in the user's browser, or in the one named, and does not wait for it. */
export function openInBrowser(origin: Origin, urls: string[], browser?: string): void {
  const pages = urls.filter((url) => /^https?:\/\//.test(url));
  const opener =
    ({ darwin: ["open"], windows: ["rundll32", "url.dll,FileProtocolHandler"] } as Record<string, string[]>)[
      Deno.build.os
    ] ?? ["xdg-open"];
  for (const [program, ...args] of browser ? [[browser, ...pages]] : pages.map((url) => [...opener, url])) {
    try {
      new Deno.Command(program!, {
        ...startingIn(origin),
        args,
        stdin: "null",
        stdout: "null",
        stderr: "null",
        detached: true,
      }).spawn()
        .unref();
    } catch {
      throw new UserError(`${program} cannot be started`, "Name your browser with --browser.");
    }
  }
}
