import { createHash } from "node:crypto";

/** Tags an answer, or replaces it with a 304. A tag holds for one token only. */
export async function conditional(request: Request, response: Response): Promise<Response> {
  if (request.method !== "GET" || response.status !== 200) return response;
  const { headers } = response;
  const body = await response.bytes();
  const hash = createHash("sha1").update(request.headers.get("authorization") ?? "").update(body).digest("hex");
  headers.set("etag", `W/"${hash}"`);
  if (!request.headers.get("if-none-match")?.includes(`"${hash}"`)) return new Response(body, { headers });
  // Only the body is tagged, and a 304 does not say whether the list has grown a page.
  return new Response(null, { status: 304, headers: { etag: `"${hash}"` } });
}
