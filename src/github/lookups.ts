import { type Connection, nodesOf, readBatched, type Variable } from "./batch.ts";
import type { GitHub } from "./client.ts";
import { GitHubError } from "./errors.ts";
import type { RepoAddress } from "./repo.ts";
import { repositoryField } from "./sections.ts";

/** GitHub is reported to fail from about 80 lookups of files in one request. */
const PLAIN = { kind: "lookups", batchSize: 75 };
const COSTLY = { kind: "costly lookups", batchSize: 25 };

interface Question {
  repo: RepoAddress;
  fields(variable: Variable): string;
  answer: PromiseWithResolvers<unknown>;
}

/** Small questions about repos, asked one by one by many tasks at once, and sent together. */
export class Lookups {
  #waiting: Question[] = [];
  #isBusy = false;
  #costly?: Lookups;

  constructor(readonly github: GitHub, readonly showsProgress = false, readonly batching = PLAIN) {}

  /** For a question that makes GitHub walk a history or work out a diff. */
  askCostly<Data>(repo: RepoAddress, fields: Question["fields"]): Promise<Data> {
    return (this.#costly ??= new Lookups(this.github, false, COSTLY)).ask(repo, fields);
  }

  /** A costly list, read to its end. `page` holds its arguments. Undefined if there is no such list. */
  async askList<Data, Node>(
    repo: RepoAddress,
    fields: (variable: Variable, page: string) => string,
    listIn: (data: Data) => Connection<Node> | null | undefined,
  ): Promise<Node[] | undefined> {
    const nodes: Node[] = [];
    for (let after: string | null = null;;) {
      const page = (variable: Variable): string => fields(variable, `first: 100, after: ${variable("String", after)}`);
      const list = listIn(await this.askCostly<Data>(repo, page));
      if (!list) return undefined;
      nodes.push(...nodesOf(list));
      if (!list.pageInfo.hasNextPage) return nodes;
      if (list.pageInfo.endCursor === after) throw new GitHubError("GitHub sent the same page again", undefined, 502);
      after = list.pageInfo.endCursor;
    }
  }

  ask<Data>(repo: RepoAddress, fields: Question["fields"]): Promise<Data> {
    const answer = Promise.withResolvers<unknown>();
    this.#waiting.push({ repo, fields, answer });
    if (!this.#isBusy) this.#sendAll();
    return answer.promise as Promise<Data>;
  }

  async #sendAll(): Promise<void> {
    this.#isBusy = true;
    do {
      // By the next turn of the event loop, every task that can ask has.
      await new Promise((resolve) => setTimeout(resolve));
      const round = this.#waiting.splice(0);
      await this.#send(round).catch((error) => round.forEach(({ answer }) => answer.reject(error)));
    } while (this.#waiting.length > 0);
    this.#isBusy = false;
  }

  async #send(round: Question[]): Promise<void> {
    using progress = this.showsProgress ? this.github.context.ui.progress(round.length, "read") : undefined;
    const field = ({ repo, fields }: Question, variable: Variable) => repositoryField(repo, variable, fields(variable));
    const found = await readBatched(
      this.github,
      round,
      { ...this.batching, field },
      (count) => progress?.advance(count),
    );
    found.forEach(({ data, errors: [error] }, index) => {
      const { resolve, reject } = round[index]!.answer;
      if (error) reject(error.cause ?? new GitHubError(error.message, "Check the name, and the token's access.", 400));
      else resolve(data);
    });
  }
}

/** For a question that is asked now, to share a request, and whose answer or failure is looked at later. */
export function early<T>(answer: Promise<T>): Promise<T> {
  answer.catch(() => {});
  return answer;
}

export async function branchExists(lookups: Lookups, repo: RepoAddress, branch: string): Promise<boolean> {
  const { ref } = await lookups.ask<{ ref: object | null }>(
    repo,
    (variable) => `ref(qualifiedName: ${variable("String!", `refs/heads/${branch}`)}) { name }`,
  );
  return !!ref;
}
