import type { Grant, State } from "../state.ts";

export interface Call {
  state: State;
  /** The address of the sandbox, without a path. */
  origin: string;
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

/** One page of a list, with the `Link` header that GitHub gives it. */
export function paged<T>(url: URL, items: T[], present: (page: T[]) => unknown): Response {
  const size = Math.min(100, Number(url.searchParams.get("per_page") ?? 30));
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
