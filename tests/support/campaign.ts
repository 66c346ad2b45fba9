import assert from "node:assert/strict";
import type { NewRepo } from "../sandbox/state.ts";
import { ORG, World } from "./world.ts";

/** An organization, and a working folder that can be a campaign's. */
export class CampaignWorld extends World {
  static async having(repos: Record<string, NewRepo>, options = {}): Promise<CampaignWorld> {
    const world = new CampaignWorld(options);
    for (const [name, settings] of Object.entries(repos)) await world.github.addRepo(ORG, name, settings);
    return world;
  }

  /** The same as the folder of the campaign `bump`, with each repo cloned. */
  static async cloned(repos: Record<string, NewRepo>): Promise<CampaignWorld> {
    const world = (await CampaignWorld.having(repos)).listing(Object.keys(repos).map((name) => `${ORG}/${name}`));
    await world.passes("clone");
    return world;
  }

  listing(lines: string[]): this {
    this.folder.write({
      ".campaign": "version: 1\nbranch: bump\n",
      "README.md": "# Bump it\n\nBecause.\n",
      "repos.txt": lines.join("\n"),
    });
    return this;
  }

  work(name: string, owner = ORG) {
    return this.folder.at(`work/${owner}/${name}`);
  }

  /** Runs `campaign …` with --json. Words are split at spaces, but for those in `rest`. Results are by repo name. */
  async campaign(line: string, rest: string[] = [], env = {}) {
    const [name, ...words] = line.split(" ");
    const { code, stdout, stderr } = await this.run(["campaign", name, "--json", ...words, ...rest], env);
    const document = JSON.parse(stdout || "{}");
    const byName = (pick) =>
      Object.fromEntries(
        (Array.isArray(document.repos) ? document.repos : []).map((one) => [one.repo.split("/")[1], pick(one)]),
      );
    const said = byName(({ detail, error, output = [] }) =>
      [detail, error?.message, error?.hint, ...output].filter(Boolean).join("\n")
    );
    return { code, stderr, document, said, statuses: byName(({ status, state }) => status ?? state) };
  }

  /** The same, where it must exit 0. Gives the statuses. */
  async passes(line: string, rest: string[] = [], env = {}) {
    const { code, said, stderr, statuses } = await this.campaign(line, rest, env);
    assert.equal(code, 0, JSON.stringify(said) + stderr);
    return statuses;
  }

  get pushes() {
    return this.github.seen("git", /\/git-receive-pack$/);
  }
}

/** The arguments that run a shell line as a campaign's command. */
export const shell = (line: string) => ["--", "sh", "-c", line];
