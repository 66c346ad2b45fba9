// What the `inherit` commands share.
import { dirname, resolve } from "node:path";
import { entryAt } from "../config/files.ts";
import { Part } from "../config/part.ts";
import { StateFolder } from "../config/state_folder.ts";
import { Git } from "../git/git.ts";
import { parseRemoteUrl } from "../git/remote_url.ts";
import type { Login } from "../github/credentials.ts";
import { gitCredential } from "../github/git_credential.ts";
import { currentHost, isOnHost } from "../github/host.ts";
import { holderOf } from "../github/permissions.ts";
import type { Context } from "../ui/context.ts";
import { ConfigError } from "../ui/errors.ts";
import { cacheRoot } from "./cache.ts";
import { compose } from "./compose/compose.ts";
import type { Composite } from "./compose/layer.ts";
import { messagesOf } from "./compose/notes.ts";
import { readConfig } from "./config/operations.ts";
import { CONFIG_NAMES, flattened, type Operation, type Output, type Upstreams } from "./model.ts";
import { render } from "./compose/render.ts";
import type { Fetcher } from "./upstream_files.ts";
import { loadUpstreams } from "./upstreams.ts";
import { Workspace } from "./workspace.ts";

const TIMEOUT_MS = 300_000;

export interface InheritFlags {
  config?: string;
  cacheRoot?: string;
  /** False with `--no-cache`. */
  cache?: boolean;
}

export function configFile({ config }: InheritFlags, { cwd, env }: Context): string {
  return config ??
    (env.get("COMMON_REPO_CONFIG") || (CONFIG_NAMES.find((name) => entryAt(resolve(cwd, name))) ?? CONFIG_NAMES[0]));
}

export function readOperations(file: string, context: Context): Operation[] {
  if (!entryAt(resolve(context.cwd, file))) {
    throw new ConfigError(`${file} does not exist`, "Make one with `ghorgsync inherit init OWNER/REPO`.");
  }
  return readConfig(Part.read(context, file), (message) => context.ui.warn(message));
}

const loginsOf = new WeakMap<Context, Map<string, Promise<Login>>>();

/** The token is looked for only when GitHub is about to be asked, and goes to no other host. */
export function gitToward(url: string, context: Context): Git {
  return new Git({
    timeoutMs: TIMEOUT_MS,
    async credential() {
      const [host, address] = [currentHost(context.env), parseRemoteUrl(url)];
      if (address?.transport !== "http" || !isOnHost(host, address.host)) return undefined;
      const { resolveLogin } = await import("../github/login.ts");
      const logins = loginsOf.getOrInsert(context, new Map());
      if (!logins.has(address.owner)) {
        logins.set(address.owner, resolveLogin(host, { kind: "organization", name: address.owner }, context));
      }
      const login = await logins.get(address.owner)!;
      const token = await login.token();
      return token === undefined ? undefined : gitCredential(token, holderOf(login, host, token));
    },
  }, context);
}

export class InheritContext implements Fetcher, Disposable {
  readonly file: string;
  readonly cacheRoot: string;
  readonly refetches: boolean;
  onDisk = (folder: string): string => folder;

  private constructor(
    flags: InheritFlags,
    readonly operations: Operation[],
    readonly state: StateFolder,
    readonly context: Context,
  ) {
    [this.file, this.cacheRoot, this.refetches] = [
      configFile(flags, context),
      cacheRoot(flags.cacheRoot, context),
      flags.cache === false,
    ];
  }

  static async open(flags: InheritFlags, context: Context): Promise<InheritContext> {
    const operations = readOperations(configFile(flags, context), context);
    return new InheritContext(flags, operations, await StateFolder.lock(context), context);
  }

  gitFor(url = ""): Git {
    return gitToward(url, this.context);
  }

  upstreams(operations = this.operations): Promise<Upstreams> {
    return loadUpstreams(this, operations, resolve(this.context.cwd, dirname(this.file)));
  }

  workspace(root = ".", config = this.file): Workspace {
    return new Workspace(resolve(this.context.cwd, root), [resolve(this.context.cwd, config), this.cacheRoot]);
  }

  /** Carries out the operations on paths alone, and warns of those that do nothing. */
  async composites(local: Workspace, operations = this.operations): Promise<Composite[]> {
    const includes = flattened(operations.filter(({ kind }) => kind !== "repo")).some(({ kind }) => kind === "include");
    const [upstreams] = await Promise.all([this.upstreams(operations), includes && local.list(this.gitFor())]);
    return compose(operations, upstreams, local, (message) => this.context.ui.warn(message));
  }

  /** Works everything out, and writes nothing. */
  async outputs(local: Workspace, target = local, operations = this.operations): Promise<Output[]> {
    const { ui } = this.context;
    const composites = await this.composites(local, operations);
    const { outputs, notes } = await render(composites, local, target, (message) => ui.warn(message));
    for (const message of messagesOf(notes, ui.verbosity > 0)) ui.warn(message);
    return outputs;
  }

  [Symbol.dispose](): void {
    this.state[Symbol.dispose]();
  }
}
