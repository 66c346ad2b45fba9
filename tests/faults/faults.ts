// What can go wrong at one request. Each takes the run that it strikes, and gives a fault for the sandbox.
import { failure } from "../sandbox/rest/route.ts";
import type { Fault } from "../sandbox/sandbox.ts";
import type { World } from "../support/world.ts";

interface Victim {
  world: World;
  child: Deno.ChildProcess;
}

function rateLimit({ kind, path }, headers: Record<string, string>): Response {
  if (kind !== "api") return new Response("Too many requests", { status: 429, headers });
  const message = "API rate limit exceeded";
  return path === "/api/graphql"
    ? Response.json({ errors: [{ type: "RATE_LIMITED", message }] }, { headers })
    : failure(403, message, headers);
}

export const FAULTS: Record<string, (victim: Victim) => Fault> = {
  "a 502": () => () => new Response("Bad Gateway", { status: 502 }),

  "a dropped connection": () => async (_, serve) => {
    const { status, headers } = await serve();
    // The server hangs up on a body that is shorter than it has promised.
    return new Response(ReadableStream.from([]), {
      status: status === 204 || status === 304 ? 200 : status,
      headers: { "content-type": headers.get("content-type") ?? "text/plain", "content-length": "1000" },
    });
  },

  "a short rate limit": () => (seen) => rateLimit(seen, { "retry-after": "0" }),

  "a used-up quota": ({ world }) => (seen) => {
    const headers = { "x-ratelimit-remaining": "0", "x-ratelimit-reset": String(Math.ceil(Date.now() / 1000) + 3600) };
    world.github.inject("api", /./, (later) => rateLimit(later, headers));
    return rateLimit(seen, headers);
  },

  "an expired token": ({ world }) => () => void (world.github.grants.get(world.token)!.expiresAt = 0),

  "a kill": ({ child }) => async (_, serve) => {
    const response = await serve();
    child.kill("SIGKILL");
    await child.status;
    return response;
  },
};

export function liftFaults(world: World) {
  world.github.faults = [];
  delete world.github.grants.get(world.token)!.expiresAt;
}
