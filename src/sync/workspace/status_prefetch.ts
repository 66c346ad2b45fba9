import type { Fleet } from "../../fleet/fleet.ts";
import { parseRemoteUrl } from "../../git/remote_url.ts";
import type { Repository } from "../../git/repository.ts";
import { type ChangedFile, readStatus } from "../../git/status.ts";
import { equalsIgnoringCase } from "../../ui/text.ts";
import type { FolderEntry } from "./matching.ts";

/** Reads the status of likely clones while the listing is on its way, when the processor would otherwise be idle. */
export class StatusPrefetch {
  readonly #statuses = new Map<Repository, Promise<ChangedFile[] | undefined>>();
  #stopped = false;

  constructor(entries: FolderEntry[], { owner, selection }: Fleet, jobs: number) {
    const queue = entries.values().flatMap(({ name, repository }) => {
      const remote = parseRemoteUrl(repository?.remoteUrl ?? "");
      const isLikely = remote && equalsIgnoringCase(`${remote.owner}/${remote.name}`, `${owner.name}/${name}`);
      return repository && !repository.isBare && isLikely && selection.allowsName(name) ? [repository] : [];
    });
    for (let worker = 0; worker < Math.min(jobs, navigator.hardwareConcurrency); worker++) this.#work(queue);
  }

  stop(): void {
    this.#stopped = true;
  }

  /** The status as it was at the start of the run, if it was read. Too old to justify any change. */
  take(repository: Repository): Promise<ChangedFile[] | undefined> | undefined {
    const status = this.#statuses.get(repository);
    this.#statuses.delete(repository);
    return status;
  }

  async #work(queue: Iterator<Repository>): Promise<void> {
    for (let next = queue.next(); !next.done && !this.#stopped; next = queue.next()) {
      // A failure shows again, and is reported, when the clone's turn comes.
      const status = readStatus(next.value).catch(() => undefined);
      this.#statuses.set(next.value, status);
      await status;
    }
  }
}
