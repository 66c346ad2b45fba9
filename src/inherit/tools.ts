import coerce from "semver/functions/coerce.js";
import satisfies from "semver/functions/satisfies.js";
import { withoutLogin } from "../github/login_variables.ts";
import { type Context, startingIn } from "../ui/context.ts";
import { flattened, type Operation } from "./model.ts";

const TIMEOUT_MS = 10_000;

export function toolsIn(operations: Operation[]): Array<[name: string, range: string]> {
  return flattened(operations).flatMap((one) => one.kind === "tools" ? one.tools : []);
}

/** Warns of each tool that is missing or of another version. It starts them, so it is never given an upstream's list. */
export async function checkTools(operations: Operation[], context: Context): Promise<void> {
  const { ui, signal } = context;
  const problems = await Promise.all(
    toolsIn(operations).map(async ([name, range]) => {
      try {
        const stop = AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]);
        const { stdout, stderr } = await new Deno.Command(name, {
          ...startingIn(context),
          env: withoutLogin(context.env.toObject()),
          args: [name === "go" ? "version" : "--version"],
          stdin: "null",
          signal: stop,
        }).output();
        const version = coerce(
          /\d+\.\d+(\.\d+)?/.exec(new TextDecoder().decode(stdout.length > 0 ? stdout : stderr))?.[0],
        );
        if (range === "*" || (version && satisfies(version, range))) return undefined;
        return `${name} ${range} is required, and ${
          version ? `${version} is installed` : "its version cannot be read"
        }`;
      } catch {
        return `${name} is required, and is not installed`;
      }
    }),
  );
  for (const problem of problems) if (problem) ui.warn(problem);
}
