/** An error as GitHub gives it: with a `type` beside the message. */
export class Refusal extends Error {
  constructor(readonly type: string, message: string) {
    super(message);
  }
}

/** A list field, with GitHub's rules for paging. */
export function connection<T>(
  items: T[],
  { first, last, after }: { first?: number; last?: number; after?: string },
  present = (item: T): unknown => item,
  edgeFields = (_item: T) => ({}),
) {
  const start = last === undefined ? Number(after ? atob(after) : 0) : Math.max(0, items.length - last);
  const size = first ?? last;
  const page = () => {
    if (size === undefined || size < 1 || size > 100) throw new Error(`a page of ${size} is outside GitHub's limits`);
    return items.slice(start, start + size);
  };
  return {
    totalCount: items.length,
    nodes: () => page().map(present),
    edges: () =>
      page().map((item, index) => ({
        cursor: btoa(String(start + index + 1)),
        node: present(item),
        ...edgeFields(item),
      })),
    pageInfo: () => ({
      hasNextPage: start + page().length < items.length,
      endCursor: btoa(String(start + page().length)),
    }),
  };
}

/** GraphQL gives a bot's login without its `[bot]`. */
export function actor(login: string) {
  return login.endsWith("[bot]") ? { __typename: "Bot", login: login.slice(0, -5) } : { __typename: "User", login };
}
