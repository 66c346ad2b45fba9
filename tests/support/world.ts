import assert from "node:assert/strict";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { HostedRepo } from "../sandbox/hosted_repo.ts";
import { Sandbox, type SandboxOptions } from "../sandbox/sandbox.ts";
import type { NewRepo } from "../sandbox/state.ts";
import { Clone } from "./clone.ts";
import { cleanEnvironment, decoded, feed } from "./git.ts";
import { type Input, runInProcess } from "./in_process.ts";
import { DENO_ENVIRONMENT, PROGRAM } from "./program.ts";

export const ORG = "acme";
export const STATE = /^\.ghorgsync\.d$/;
export const WINDOWS = Deno.build.os === "windows";

/** Deno or commander reads these from the process. */
const READ_BY_RUNTIME = /^(\w+_PROXY|DENO_(CERT|TLS_\w+)|SSL_CERT_\w+|GHPRMERGE_\w+)$/i;

export type Environment = Record<string, string | undefined>;

/** A sandbox with one organization, and a user's machine with a home and a working folder. */
export class World implements AsyncDisposable {
  readonly root = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "ghorgsync-" }));
  readonly github: Sandbox;
  readonly token: string;
  readonly home: Clone;
  readonly folder: Clone;
  /** What the program is started with. */
  readonly env: Environment;
  /** Whether `run` starts the program as a user does, under its permissions. */
  startsProcess = Deno.env.has("GHORGSYNC_TEST_PROCESS");

  constructor(options: SandboxOptions = {}) {
    for (const name of ["home", "work", "server"]) Deno.mkdirSync(join(this.root, name));
    this.github = new Sandbox(join(this.root, "server"), options);
    this.github.addAccount(ORG);
    this.github.addAccount("octocat", "User");
    this.token = this.github.issueToken({
      user: "octocat",
      owners: [ORG, "octocat"],
      scopes: ["repo", "admin:org", "admin:org_hook"],
    });

    const env = cleanEnvironment(join(this.root, "home"));
    const login = {
      GIT_CONFIG_COUNT: "1",
      GIT_CONFIG_KEY_0: "credential.helper",
      GIT_CONFIG_VALUE_0: `!f() { echo username=octocat; echo password=${this.token}; }; f`,
    };
    this.home = new Clone(env.HOME, env);
    this.folder = new Clone(join(this.root, "work"), env, { ...env, ...login });
    this.env = {
      ...env,
      ...DENO_ENVIRONMENT,
      PATH: join(env.HOME, "bin") + delimiter + env.PATH,
      GITHUB_API_URL: this.github.apiUrl,
      GITHUB_TOKEN: this.token,
      GHORGSYNC_WRITE_DELAY_MS: "0",
    };
    this.configure("");
  }

  /** An organization with these repos, not cloned yet. */
  static async with(repos: string[] | Record<string, NewRepo>, options?: SandboxOptions): Promise<World> {
    const world = new World(options);
    const entries = Array.isArray(repos) ? repos.map((name) => [name, {}] as const) : Object.entries(repos);
    await Promise.all(entries.map(([name, settings]) => world.github.addRepo(ORG, name, settings)));
    return world;
  }

  /** The same with every repo cloned. */
  static async synced(repos: string[] | Record<string, NewRepo>): Promise<World> {
    const world = await World.with(repos);
    await world.cloneAll();
    return world;
  }

  /** Leaves the clones that a first sync would, in a tenth of the time: straight from the server's disk. */
  async cloneAll(repos = this.github.repos.filter(({ archived }) => !archived)) {
    await Promise.all(repos.map(async ({ id, name, fullName, dir }) => {
      await this.folder.online("clone", "--quiet", "--", dir, name);
      const config = this.clone(name).read(".git/config").replace(/url = .*/, `url = ${this.github.urlOf(fullName)}`);
      const identity = `[ghorgsync]\n\tidentity = 1 ${id} 127.0.0.1:${this.github.port}/${fullName}\n`;
      this.clone(name).write({ ".git/config": config + identity });
    }));
  }

  configure(settings: string) {
    this.folder.write({ ".ghorgsync": `organization: ${ORG}\n${settings}\n` });
  }

  remote(name: string): HostedRepo {
    return this.github.find(ORG, name)!.repo;
  }

  clone(name: string): Clone {
    return this.folder.at(name);
  }

  /** Puts a shell script on the program's PATH, and gives its path in a form that git's shell takes. */
  script(name: string, body: string): string {
    this.home.write({ [`bin/${name}`]: `#!/bin/sh\n${body}\n` }, 0o755);
    return join(this.home.dir, "bin", name).replaceAll("\\", "/");
  }

  environment(changes: Environment = {}): Record<string, string> {
    return Object.fromEntries(Object.entries({ ...this.env, ...changes }).filter(([, value]) => value !== undefined));
  }

  start(args: string[] = [], env: Environment = {}, options: Deno.CommandOptions & { program?: string[] } = {}) {
    const { program: [executable, ...launch] = PROGRAM, ...rest } = options;
    return new Deno.Command(executable, {
      args: [...launch, ...args],
      cwd: this.folder.dir,
      env: this.environment(env),
      clearEnv: true,
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
      ...rest,
    }).spawn();
  }

  /** Runs the program, in this process if that can be. The sandbox's request log then holds this run alone. */
  async run(args: string[] = [], env: Environment = {}, options: Input & Deno.CommandOptions = {}) {
    this.github.requests = [];
    const { input, answers, cwd = this.folder.dir, ...forProcess } = options;
    const variables = this.environment(env);
    const needsProcess = Object.keys(forProcess).length > 0 ||
      Object.keys(variables).some((name) => READ_BY_RUNTIME.test(name));
    // A process cannot be given a terminal on every system.
    assert.ok(!(answers && needsProcess), "`answers` works in this process only, and this run needs one of its own");
    if (answers || !(needsProcess || this.startsProcess)) {
      return this.#checked(await runInProcess(args, String(cwd), variables, { input, answers }));
    }
    if (input === undefined) return await this.finished(this.start(args, env, options));
    const child = this.start(args, env, { ...forProcess, cwd, stdin: "piped" });
    feed(child, input);
    return await this.finished(child);
  }

  async finished(child: Deno.ChildProcess) {
    return this.#checked(decoded(await child.output()));
  }

  #checked(result: ReturnType<typeof decoded>) {
    const output = result.stdout + result.stderr;
    for (const token of this.github.grants.keys()) {
      assert.ok(!output.includes(token), `a token was printed:\n${output}`);
    }
    assert.doesNotMatch(output, /^\s+at .*:\d+:\d+|Uncaught/m, "a stack trace was printed");
    return result;
  }

  /** Runs the program, expects exit code 0, and gives its stdout. */
  async sync(...args: string[]): Promise<string> {
    const { code, stdout, stderr } = await this.run(args);
    assert.equal(code, 0, stdout + stderr);
    return stdout;
  }

  async json(...args: string[]) {
    return JSON.parse(await this.sync(...args, "--json"));
  }

  async [Symbol.asyncDispose]() {
    await this.github.close();
    // A git that outlived a killed run may still be writing.
    for (let attempt = 0; attempt < 20; attempt++) {
      if (await Deno.remove(this.root, { recursive: true }).then(() => true, () => sleep(100))) break;
    }
    assert.deepEqual(this.github.violations, []);
  }
}

/** The lines of a sync's output before its summary. */
export function reported(stdout: string): string[] {
  return stdout.split("Summary:")[0].split("\n").filter(Boolean);
}

export async function until(condition: () => boolean, what: string) {
  for (let waited = 0; !condition(); waited += 20) {
    assert.ok(waited < 30_000, `gave up waiting for ${what}`);
    await sleep(20);
  }
}
