import type { Grant, State } from "../state.ts";

export interface Call {
  state: State;
  /** The address of the sandbox, without a path. */
  origin: string;
  method: string;
  url: URL;
  params: Record<string, string>;
  body: unknown;
  /** The credential as it was sent. */
  bearer?: string;
  grant?: Grant;
}

export type Routes = Record<string, (call: Call) => Response | Promise<Response>>;

export function failure(status: number, message: string, headers: HeadersInit = {}): Response {
  const body = { message, documentation_url: "https://docs.github.com/rest", status: String(status) };
  return Response.json(body, { status, headers });
}

export const notFound = () => failure(404, "Not Found");

export const noContent = () => new Response(null, { status: 204 });

/** Marks an answer that carries only part of what GitHub's does. */
export const ABRIDGED = { "x-sandbox-abridged": "true" };

/** A 422 whose reason is in `errors`, not in `message`. */
export function invalid(resource: string, reason?: string, details = {}, message = "Validation Failed"): Response {
  const errors = [{ resource, code: "custom", message: reason, ...details }];
  return Response.json({ message, errors, status: "422" }, { status: 422 });
}

/** One page of a list, with the `Link` header that GitHub gives it. */
export function paged<T>(
  url: URL,
  items: T[],
  present: (page: T[]) => unknown,
  { usual = 30, most = 100 } = {},
): Response {
  const size = Math.min(most, Number(url.searchParams.get("per_page") ?? usual));
  const page = Number(url.searchParams.get("page") ?? 1);
  const last = Math.max(1, Math.ceil(items.length / size));
  const targets = {
    prev: page > 1 && page - 1,
    next: page < last && page + 1,
    last: page !== last && last,
    first: page > 1 && 1,
  };
  const links = Object.entries(targets).filter(([, number]) => number).map(([rel, number]) => {
    const target = new URL(url);
    target.searchParams.set("page", String(number));
    return `<${target}>; rel="${rel}"`;
  });
  const headers = links.length > 0 ? { link: links.join(", ") } : undefined;
  return Response.json(present(items.slice((page - 1) * size, page * size)), { headers });
}
