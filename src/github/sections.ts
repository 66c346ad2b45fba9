// Parts of many repos in few GraphQL requests. Each part is a field of its own, so a refusal of one spoils no other.
import { type Connection, type Listed, nodesOf, PAGE_INFO, readBatched, readLists, type Variable } from "./batch.ts";
import type { GitHub } from "./client.ts";
import type { RepoAddress } from "./repo.ts";

export const REPOS_AT_ONCE = 25;

export interface Section {
  repo: RepoAddress;
  fields(variable: Variable, pageSize: number): string;
  fragment?: string;
  /** Takes the answer, or why there is none. `refused` are those of its fields that the token may not read. */
  // deno-lint-ignore no-explicit-any -- each section knows the shape of its own fields
  take(data: any, error: string | undefined, refused: string[]): void;
}

/** One of a repo's lists. */
export interface List {
  name: string;
  arguments?: string;
  node: string;
  fragment?: string;
  pageSize: number;
  /** It is read through its edges. */
  hasEdges?: boolean;
}

type WithList<Node> = Record<string, Connection<Node> | null>;

const HIDABLE = ["app", "actor"];

export function repositoryField({ owner, name }: RepoAddress, variable: Variable, fields: string): string {
  return `repository(owner: ${variable("String!", owner)}, name: ${variable("String!", name)}) { ${fields} }`;
}

export function listField(list: List, page: string): string {
  return `${list.name}(${page}, ${list.arguments ?? ""}) { ${
    list.hasEdges ? "nodes: edges" : "nodes"
  } { ${list.node} } ${PAGE_INFO} }`;
}

/** Collects what is wanted, and then reads it all. */
export class Sections {
  readonly #sections: Section[] = [];
  readonly #longLists: Array<{ list: List; repo: RepoAddress; take(listed: Listed<never>): void }> = [];

  constructor(readonly github: GitHub, readonly reposAtOnce = REPOS_AT_ONCE) {}

  add(section: Section): void {
    this.#sections.push(section);
  }

  /** A whole list. Only the repos where it is longer than a page cost further requests. */
  addList<Node>(repo: RepoAddress, list: List, take: (listed: Listed<Node>) => void): void {
    this.add({
      repo,
      fragment: list.fragment,
      fields: (_, pageSize) => listField(list, `first: ${Math.min(pageSize, list.pageSize)}`),
      take: (data: WithList<Node> | undefined, error) => {
        const page = data?.[list.name];
        if (!page) take({ error: error ?? "GitHub sent no list" });
        else if (page.pageInfo.hasNextPage) this.#longLists.push({ list, repo, take });
        else take({ nodes: nodesOf(page) });
      },
    });
  }

  /** Sections take their answers in the order in which they were added. One may add another as it does. */
  async read(onRepos: (count: number) => void = () => {}): Promise<void> {
    const sections = this.#sections.splice(0);
    const repoCount = new Set(sections.map(({ repo }) => repo)).size;
    let [sectionsRead, reposRead] = [0, 0];
    const found = await readBatched(this.github, sections, {
      kind: "sections",
      batchSize: Math.ceil(this.reposAtOnce * sections.length / repoCount),
      pageSize: 100,
      hidable: HIDABLE,
      fragments: (batch) => [...new Set(batch.map(({ fragment }) => fragment))].join(" "),
      field: ({ repo, fields }, variable, pageSize) => repositoryField(repo, variable, fields(variable, pageSize)),
    }, (count) => {
      const before = reposRead;
      reposRead = Math.floor(repoCount * (sectionsRead += count) / sections.length);
      onRepos(reposRead - before);
    });
    found.forEach(({ data, errors }, index) => {
      const refused = errors.flatMap(({ type, path }) => type === "FORBIDDEN" && path?.[1] ? [String(path[1])] : []);
      sections[index]!.take(errors.length > 0 ? undefined : data, errors[0]?.message, refused);
    });

    for (const [list, long] of Map.groupBy(this.#longLists.splice(0), ({ list }) => list)) {
      const whole = await readLists<typeof long[number], WithList<never>, never>(this.github, long, {
        kind: `whole ${list.name}`,
        batchSize: REPOS_AT_ONCE,
        pageSize: list.pageSize,
        fragments: list.fragment,
        hidable: HIDABLE,
        field: ({ repo }, variable, page) => repositoryField(repo, variable, listField(list, page)),
        list: (data) => data[list.name],
      });
      whole.forEach((listed, index) => long[index]!.take(listed));
    }
    if (this.#sections.length > 0) await this.read();
  }
}
