import assert from "node:assert/strict";
import { ORG, World } from "./world.ts";

export const CONFIG = ".common-repo.yaml";

/** Upstreams on the sandbox, and a working folder that inherits from them. */
export class InheritWorld extends World {
  constructor() {
    super();
    this.folder.remove(".ghorgsync");
  }

  /** Commits and tags a version, with a config if operations are given. Gives the operation that inherits from it. */
  async release(name: string, files: object, operations?: object[], tag = "v1.0.0") {
    const repo = this.github.find(ORG, name)?.repo ??
      await this.github.addRepo(ORG, name, { files: null, visibility: "private" });
    repo.setTip(
      `../tags/${tag}`,
      await repo.commit({ ...files, ...operations && { [CONFIG]: JSON.stringify(operations) } }),
    );
    return this.from(name, { ref: tag });
  }

  from(name: string, more = {}) {
    return { repo: { url: this.github.urlOf(`${ORG}/${name}`), ref: "v1.0.0", ...more } };
  }

  config(...operations: object[]): this {
    this.folder.write({ [CONFIG]: JSON.stringify(operations) });
    return this;
  }

  inherit(line: string, env = {}) {
    return this.run(["inherit", ...line.split(" ")], env);
  }

  passes(line: string): Promise<string> {
    return this.sync("inherit", ...line.split(" "));
  }

  /** Applies, and checks that no difference is left. Gives the folder's files. */
  async converge() {
    await this.passes("apply --force");
    assert.match(await this.passes("diff"), /^No differences/);
    return this.files;
  }

  get files() {
    return this.folder.snapshot(/^\.(git|ghorgsync\.d|common-repo\.yaml)$/);
  }
}
