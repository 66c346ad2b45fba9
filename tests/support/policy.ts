import assert from "node:assert/strict";
import type { NewRepo } from "../sandbox/state.ts";
import { ORG, World } from "./world.ts";

export const ON_DEFAULT = { ref_name: { include: ["~DEFAULT_BRANCH"], exclude: [] } };

export function reviews(count: number, more = {}) {
  const off = [
    "dismiss_stale_reviews_on_push",
    "require_code_owner_review",
    "require_last_push_approval",
    "required_review_thread_resolution",
  ];
  return {
    type: "pull_request",
    parameters: {
      required_approving_review_count: count,
      ...Object.fromEntries(off.map((name) => [name, false])),
      ...more,
    },
  };
}

/** A ruleset as the API and our own format both spell it. */
export function ruleset(name: string, rules = [{ type: "deletion" }], more = {}) {
  return { name, target: "branch", enforcement: "active", conditions: ON_DEFAULT, rules, ...more };
}

/** An organization and a policy for it. Its repos are empty unless they are given files. */
export class PolicyWorld extends World {
  static async having(repos: Record<string, NewRepo>, options = {}): Promise<PolicyWorld> {
    const world = new PolicyWorld(options);
    world.folder.remove(".ghorgsync");
    for (const [name, settings] of Object.entries(repos)) {
      await world.github.addRepo(ORG, name, { files: null, ...settings });
    }
    return world;
  }

  get account() {
    return this.github.account(ORG)!;
  }

  /** Writes policy.yml. JSON is YAML. */
  policy(policy: string | object): this {
    this.folder.write({
      "policy.yml": typeof policy === "string"
        ? `organization: ${ORG}\n${policy}`
        : JSON.stringify({ organization: ORG, ...policy }),
    });
    return this;
  }

  /** A policy that says the same of every repo. */
  forAll(layer: object, rest = {}): this {
    return this.policy({ groups: { all: { match: "all", ...layer } }, ...rest });
  }

  /** Runs a command with --json. `changes` are by repo, as "action kind key"; `said` holds all else about each. */
  async command(line: string, env = {}) {
    const { code, stdout, stderr } = await this.run([...line.split(" "), "--json"], env);
    const document = JSON.parse(stdout || "{}");
    const byName = (list, pick) =>
      Object.fromEntries((list ?? []).map((one) => [one.name, pick(one)]).filter(([, found]) => found.length > 0));
    return {
      code,
      stderr,
      document,
      changes: byName(
        document.subjects,
        ({ changes = [] }) => changes.map(({ action, kind, key }) => `${action} ${kind} ${key}`),
      ),
      said: byName(
        document.subjects,
        ({ gaps, notes = [], errors = [] }) =>
          [...gaps.map(({ status, what, reason }) => `${status} ${what}: ${reason}`), ...notes, ...errors].join("\n"),
      ),
      failures: byName(document.results, ({ errors }) => errors.join("\n")),
    };
  }

  /** Applies, and checks that all went well and that the next plan is empty. Gives the writes. */
  async converge(args = "", env = {}) {
    const applied = await this.command(`apply --yes --allow-weakening ${args}`.trim(), env);
    assert.equal(applied.code, 0, JSON.stringify([applied.said, applied.failures]) + applied.stderr);
    const writes = this.writes;
    const next = await this.command(`plan --ci ${args}`.trim(), env);
    assert.deepEqual([next.code, next.changes], [0, {}]);
    return writes;
  }

  /** Each as ["METHOD path", body], without the owner. */
  get writes() {
    return this.github.writes.map((
      { method, path, body },
    ) => [`${method} ${path.replace(`/repos/${ORG}/`, " ").trim()}`, body]);
  }
}
