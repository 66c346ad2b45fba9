import { explain } from "../ui/errors.ts";
import { pause } from "../ui/time.ts";
import { BatchSize } from "./batch_size.ts";
import type { GitHub, GraphqlError, GraphqlReply } from "./client.ts";
import { GitHubError } from "./errors.ts";

/** Declares a variable and gives its name. Values never enter the text of a query. */
export type Variable = (type: string, value: unknown) => string;

/** How to ask about one item. Many such fields go into one query. */
export interface Lookup<Item> {
  /** What is learned of the batch size holds for every later lookup of this kind. */
  kind: string;
  /** Items in a request, until GitHub finds that too much. */
  batchSize: number;
  /** Entries in a page of the field's longest list, likewise. */
  pageSize?: number;
  /** GitHub refuses a fragment that is not used, so they may depend on the batch. */
  fragments?: string | ((batch: Item[]) => string);
  field(item: Item, variable: Variable, pageSize: number): string;
  /** A gap that the reader can do without. */
  isHarmless?(error: GraphqlError): boolean;
  /** Fields that hold `HIDDEN` where GitHub refuses them, since a null there would mean "nobody". */
  hidable?: string[];
}

/** Stands for an App or a team that the token may not see. */
export const HIDDEN = Object.freeze({ __typename: "Hidden" });

/** What came back for one item. With errors there may still be data, with gaps at their paths. */
export interface Found<Data> {
  data?: Data;
  errors: GraphqlError[];
}

export interface Connection<Node> {
  nodes: Array<Node | null> | null;
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

export const PAGE_INFO = "pageInfo { hasNextPage endCursor }";

const REQUESTS_AT_ONCE = 4;
const SMALLEST_PAGE = 5;
/** More failures in a row than splitting one bad batch can cause: GitHub is down. */
const OUTAGE_FAILURES = 24;
const TOO_HEAVY = /RESOURCE_LIMITS_EXCEEDED|MAX_NODE_LIMIT_EXCEEDED|INTERNAL|timeout|timedout|something went wrong/i;

/** Reads many items in few requests. A request that GitHub cannot finish is split, so one item never fails another. */
export async function readBatched<Item, Data>(
  github: GitHub,
  items: Item[],
  lookup: Lookup<Item>,
  onRead: (count: number) => void = () => {},
): Promise<Found<Data>[]> {
  const size = github.batchSizes.getOrInsert(lookup.kind, new BatchSize());
  let failuresInARow = 0;
  let fatal: GitHubError | undefined;

  async function read(batch: Item[], pageSize: number, isPart = false, retries = 1): Promise<Found<Data>[]> {
    const failAll = (error: GitHubError): Found<Data>[] =>
      batch.map(() => ({ errors: [{ message: error.reason, cause: error }] }));
    if (fatal) return failAll(fatal);
    try {
      const found = await ask<Item, Data>(github, batch, lookup, pageSize);
      failuresInARow = 0;
      size.answered(batch.length);
      return found;
    } catch (error) {
      if (!(error instanceof GitHubError)) throw error;
      if (!error.isUncertain || ++failuresInARow >= OUTAGE_FAILURES) return failAll(fatal = error);
      github.context.ui.debug(`asking for less at once, after: ${explain(error).message}`);
      size.failed(batch.length, lookup.batchSize, isPart);
      await pause(100, github.context.signal);
      if (batch.length === 1) {
        if (pageSize > SMALLEST_PAGE) return await read(batch, Math.ceil(pageSize / 2), true, retries);
        return retries > 0 ? await read(batch, pageSize, true, retries - 1) : failAll(error);
      }
      const found: Found<Data>[] = [];
      while (found.length < batch.length) {
        const end = found.length + size.within(Math.ceil(batch.length / 2));
        found.push(...await read(batch.slice(found.length, end), pageSize, true));
      }
      return found;
    }
  }

  const results: Found<Data>[] = new Array(items.length);
  let next = 0;
  await Promise.all(Array.from({ length: REQUESTS_AT_ONCE }, async () => {
    while (next < items.length) {
      const start = next;
      const batch = items.slice(start, next += size.within(lookup.batchSize));
      (await read(batch, lookup.pageSize ?? 0)).forEach((found, index) => results[start + index] = found);
      onRead(batch.length);
    }
  }));
  return results;
}

/** A refusal quotes the name that was asked for, which may hold any of these words. */
function isTooHeavy({ type, message }: GraphqlError): boolean {
  return type !== "NOT_FOUND" && type !== "FORBIDDEN" && TOO_HEAVY.test(`${type} ${message}`);
}

async function ask<Item, Data>(
  github: GitHub,
  batch: Item[],
  lookup: Lookup<Item>,
  pageSize: number,
): Promise<Found<Data>[]> {
  const declarations: string[] = [];
  const values: Record<string, unknown> = {};
  const names = new Map<string, string>();
  const variable: Variable = (type, value) => {
    const key = JSON.stringify([type, value]);
    if (!names.has(key)) {
      const name = `v${declarations.length}`;
      declarations.push(`$${name}: ${type}`);
      values[name] = value;
      names.set(key, `$${name}`);
    }
    return names.get(key)!;
  };
  const fields = batch.map((item, index) => `i${index}: ${lookup.field(item, variable, pageSize)}`);
  const fragments = typeof lookup.fragments === "function" ? lookup.fragments(batch) : lookup.fragments ?? "";
  const query = `query(${declarations.join(", ")}) { ${fields.join("\n")} } ${fragments}`;
  const { data, errors }: GraphqlReply = await github.query(query.replace(/\s+/g, " "), values);

  const heavy = errors.find(isTooHeavy);
  if (heavy) throw new GitHubError(heavy.message, undefined, 504);
  if (!data) throw errors[0]?.cause ?? new GitHubError(errors[0]?.message ?? "GitHub sent no data", undefined, 400);
  const left = errors.filter((error) => !markHidden(data, error, lookup.hidable));
  return batch.map((_, index) => {
    const own = left.filter((error) => (!error.path || error.path[0] === `i${index}`) && !lookup.isHarmless?.(error));
    const found = data[`i${index}`] as Data | null;
    return {
      data: found ?? undefined,
      errors: found || own.length > 0 ? own : [{ message: "GitHub sent nothing for it" }],
    };
  });
}

function markHidden(data: unknown, { type, path = [] }: GraphqlError, hidable: string[] = []): boolean {
  const field = String(path.at(-1));
  if (type !== "FORBIDDEN" || !hidable.includes(field)) return false;
  type Parent = Record<string | number, unknown> | null | undefined;
  const parent = path.slice(0, -1).reduce((node, step) => node?.[step] as Parent, data as Parent);
  if (parent) parent[field] = HIDDEN;
  return !!parent;
}

export interface PagedLookup<Item, Data, Node> extends Omit<Lookup<Item>, "field" | "fragments"> {
  pageSize: number;
  fragments?: string;
  /** The cursor up to which an item's list has been read already. */
  startsAfter?(item: Item): string | null | undefined;
  /** `page` holds the arguments of the list to be paged. */
  field(item: Item, variable: Variable, page: string): string;
  list(data: Data): Connection<Node> | null | undefined;
}

/** A whole list, or why it could not be read. Never a part of one. */
export type Listed<Node> = { nodes: Node[]; error?: undefined } | { nodes?: undefined; error: string };

/** Reads one list for each item to its end. Each round asks for the next page of all that have one. */
export async function readLists<Item, Data, Node>(
  github: GitHub,
  items: Item[],
  lookup: PagedLookup<Item, Data, Node>,
  onRead?: (count: number) => void,
): Promise<Listed<Node>[]> {
  const results: Listed<Node>[] = items.map(() => ({ nodes: [] }));
  let open = items.map((item, index) => ({
    item,
    index,
    after: lookup.startsAfter?.(item) ?? null,
    pageSize: lookup.pageSize,
  }));
  for (let round = 0; open.length > 0; round++) {
    const pages = await readBatched<typeof open[number], Data>(github, open, {
      ...lookup,
      field(cursor, variable, size) {
        // A list whose page has had to shrink keeps the smaller size for its later pages.
        cursor.pageSize = Math.min(cursor.pageSize, size);
        const page = `first: ${cursor.pageSize}, after: ${variable("String", cursor.after)}`;
        return lookup.field(cursor.item, variable, page);
      },
    }, round === 0 ? onRead : undefined);
    open = open.flatMap((cursor, at) => {
      const { data, errors } = pages[at]!;
      const list = data && lookup.list(data);
      if (!list || errors.length > 0 || (list.pageInfo.hasNextPage && list.pageInfo.endCursor === cursor.after)) {
        results[cursor.index] = { error: errors[0]?.message ?? "GitHub sent no list" };
        return [];
      }
      results[cursor.index]!.nodes!.push(...nodesOf(list));
      return list.pageInfo.hasNextPage ? [{ ...cursor, after: list.pageInfo.endCursor }] : [];
    });
  }
  return results;
}

export function nodesOf<Node>(connection: Pick<Connection<Node>, "nodes"> | null | undefined): Node[] {
  return connection?.nodes?.filter((node) => node !== null) ?? [];
}
