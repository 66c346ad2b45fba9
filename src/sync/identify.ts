import { lines } from "../git/git.ts";
import { parseRemoteUrl, type RemoteAddress, resolveSshAlias } from "../git/remote_url.ts";
import type { Repository } from "../git/repository.ts";
import type { GitHub } from "../github/client.ts";
import { fullName, isOwnerName, isRepoName, type Owner, type Repo } from "../github/repo.ts";
import { findRepo } from "../github/repos.ts";
import { equalsIgnoringCase } from "../ui/text.ts";
import { type Identity, recordedIdentity } from "./clone_records.ts";

/** A remote URL that leads to our GitHub. */
export interface Origin {
  owner: string;
  name: string;
  url: string;
}

export type CloneIdentity =
  /** A clone of `repo`. `underFormerName`: the folder is named as the repo once was. */
  | { kind: "clone"; repo: Repo; origin: Origin; underFormerName: boolean }
  /** A clone of a repo that is gone or out of sight, whose name now leads to another. */
  | { kind: "replaced" }
  | { kind: "foreign"; url?: string };

export function identityOf(webUrl: string, repo: Pick<Repo, "id" | "owner" | "name">): Identity {
  return { id: repo.id, address: `${new URL(webUrl).host}/${fullName(repo)}`.toLowerCase() };
}

/** Tells which repo each clone is a clone of, by repo id where it can. */
export class Identifier {
  readonly #byId: Map<number, Repo>;
  readonly #byName: Map<string, Repo>;
  readonly #httpHosts: Set<string>;
  readonly #sshHosts: Set<string>;
  readonly #aliases = new Map<string, Promise<string>>();

  constructor(readonly github: GitHub, readonly owner: Owner, listed: Repo[]) {
    this.#byId = new Map(listed.map((repo) => [repo.id, repo]));
    this.#byName = new Map(listed.map((repo) => [fullName(repo).toLowerCase(), repo]));
    const { host, hostname } = new URL(github.host.webUrl);
    const hostOf = (url = ""): string => parseRemoteUrl(url)?.host ?? host;
    this.#httpHosts = new Set([host, `www.${host}`, hostOf(listed[0]?.cloneUrl)]);
    this.#sshHosts = new Set([hostname, `ssh.${hostname}`, hostOf(listed[0]?.sshUrl)]);
  }

  /** `mayAsk` says whether a name that the listing lacks is worth a request. */
  async identify(folder: string, repository: Repository, mayAsk: (owner: string) => boolean): Promise<CloneIdentity> {
    const origin = await this.#originOf(repository);
    if (!origin) return { kind: "foreign", url: repository.remoteUrl };

    const record = recordedIdentity(repository);
    const recordedId = record?.address === identityOf(this.github.host.webUrl, { id: 0, ...origin }).address
      ? record.id
      : undefined;
    const repo = this.#byId.get(recordedId ?? NaN) ?? await this.#find(origin, mayAsk(origin.owner));
    if (!repo) return { kind: "foreign", url: repository.remoteUrl };
    if (recordedId !== undefined && recordedId !== repo.id) return { kind: "replaced" };

    // A folder that was never the repo's name is the user's own second copy.
    const underFormerName = !equalsIgnoringCase(folder, repo.name) && (
      equalsIgnoringCase(folder, origin.name) ||
      (record?.id === repo.id && record.address.endsWith(`/${folder.toLowerCase()}`)) ||
      (await this.#find({ owner: this.owner.name, name: folder }, mayAsk(this.owner.name)))?.id === repo.id
    );
    return { kind: "clone", repo, origin, underFormerName };
  }

  async #find(named: { owner: string; name: string }, mayAsk: boolean): Promise<Repo | undefined> {
    const listed = this.#byName.get(fullName(named).toLowerCase());
    if (listed || !mayAsk || !isOwnerName(named.owner) || !isRepoName(named.name)) return listed;
    return await findRepo(this.github, named.owner, named.name);
  }

  /** The URL counts both as it is written and as `insteadOf` rewrites it. */
  async #originOf(repository: Repository): Promise<Origin | undefined> {
    if (repository.remoteUrl === undefined) return undefined;
    return await this.#asOrigin(repository.remoteUrl) ??
      await this.#asOrigin(lines(await repository.read(["remote", "get-url", "--", repository.remote]))[0] ?? "");
  }

  async #asOrigin(url: string): Promise<Origin | undefined> {
    const address = parseRemoteUrl(url);
    return address && await this.#isOurs(address) ? { owner: address.owner, name: address.name, url } : undefined;
  }

  async #isOurs({ transport, host }: RemoteAddress): Promise<boolean> {
    if (transport === "http") return this.#httpHosts.has(host);
    if (this.#sshHosts.has(host)) return true;
    if (transport !== "ssh") return false;
    if (!this.#aliases.has(host)) this.#aliases.set(host, resolveSshAlias(host));
    const real = await this.#aliases.get(host)!;
    // An alias can live in a config that only git's ssh command reads. Then its name must tell: `github.com-work`.
    return this.#sshHosts.has(real) || (real === host && /^github(\.com)?([-_][^.]*)?$/.test(host));
  }
}
