import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { dirname, join } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";

export interface TreeEntry {
  /** In octal, as git writes it. */
  mode: string;
  oid: string;
}

export interface NewCommit {
  tree: string;
  parents: string[];
  message: string;
  author?: string;
  committer?: string;
}

/** The committer of what an Enterprise Server commits for someone. On github.com it is "GitHub". */
export const WEB_FLOW = "GitHub Enterprise";

const FOLDER = "40000";
let clock = 1_700_000_000;

export const typeOfMode = (mode: string) => ({ [FOLDER]: "tree", 160000: "commit" })[mode] ?? "blob";

/** A bare repository's objects. Loose ones are read and written without starting git. */
export class ObjectStore {
  readonly #known = new Map<string, { type: string; bytes: Buffer }>();
  readonly #trees = new Map<string | undefined, Map<string, TreeEntry>>();

  constructor(readonly dir: string, readonly env: Record<string, string>) {}

  read(oid: string) {
    const found = this.#known.get(oid) ?? this.#loose(oid) ?? this.#packed(oid);
    if (found) this.#known.set(oid, found);
    return found;
  }

  #fileOf(oid: string) {
    return join(this.dir, "objects", oid.slice(0, 2), oid.slice(2));
  }

  #loose(oid: string) {
    try {
      const raw = inflateSync(Deno.readFileSync(this.#fileOf(oid)));
      return { type: raw.subarray(0, raw.indexOf(" ")).toString(), bytes: raw.subarray(raw.indexOf(0) + 1) };
    } catch {
      return undefined;
    }
  }

  #packed(oid: string) {
    const catFile = (what: string) => {
      const options = { args: ["cat-file", what, oid], cwd: this.dir, env: this.env, clearEnv: true };
      return Buffer.from(new Deno.Command("git", options).outputSync().stdout);
    };
    const type = catFile("-t").toString().trim();
    return type ? { type, bytes: catFile(type) } : undefined;
  }

  write(type: string, content: string | Uint8Array): string {
    const bytes = Buffer.from(content);
    const raw = Buffer.concat([Buffer.from(`${type} ${bytes.length}\0`), bytes]);
    const oid = createHash("sha1").update(raw).digest("hex");
    if (!this.#loose(oid)) {
      Deno.mkdirSync(dirname(this.#fileOf(oid)), { recursive: true });
      Deno.writeFileSync(this.#fileOf(oid), deflateSync(raw));
    }
    return oid;
  }

  /** Parsed once, since a folder of thousands of files is asked about each of them. */
  tree(oid: string | undefined): ReadonlyMap<string, TreeEntry> {
    return this.#trees.getOrInsertComputed(oid, () => this.#parsedTree(oid));
  }

  #parsedTree(oid: string | undefined): Map<string, TreeEntry> {
    const entries = new Map();
    const bytes = oid ? this.read(oid)!.bytes : Buffer.alloc(0);
    for (let at = 0; at < bytes.length;) {
      const [space, end] = [bytes.indexOf(32, at), bytes.indexOf(0, at)];
      const entry = { mode: bytes.toString("utf8", at, space), oid: bytes.toString("hex", end + 1, at = end + 21) };
      entries.set(bytes.toString("utf8", space + 1, end), entry);
    }
    return entries;
  }

  commit(oid: string) {
    const [, head, message] = /^(.*?)\n\n(.*)$/s.exec(this.read(oid)!.bytes.toString())!;
    const person = (role: string) => {
      const [, name, seconds] = new RegExp(`^${role} (.*) <.*> (\\d+)`, "m").exec(head)!;
      return { name, date: new Date(1000 * Number(seconds)).toISOString() };
    };
    const parents = [...head.matchAll(/^parent (\w+)/gm)].map((match) => match[1]);
    return { oid, tree: head.slice(5, 45), parents, message, author: person("author"), committer: person("committer") };
  }

  /** A commit and all before it, newest first. */
  ancestors(oid: string | undefined): Set<string> {
    const found = new Set(oid ? [oid] : []);
    for (const one of found) this.commit(one).parents.forEach((parent) => found.add(parent));
    return found;
  }

  entryAt(commit: string | undefined, path: string): TreeEntry | undefined {
    return this.entryIn(commit && this.commit(commit).tree, path);
  }

  entryIn(tree: string | undefined, path: string): TreeEntry | undefined {
    return path.split("/").filter(Boolean).reduce(
      (entry, name) => entry?.mode === FOLDER ? this.tree(entry.oid).get(name) : undefined,
      tree && { mode: FOLDER, oid: tree },
    );
  }

  /** Every file below a tree, by path. */
  files(tree: string | undefined, prefix = ""): Map<string, TreeEntry> {
    return new Map(
      [...this.tree(tree)].flatMap(([name, entry]) =>
        entry.mode === FOLDER ? [...this.files(entry.oid, `${prefix}${name}/`)] : [[prefix + name, entry]]
      ),
    );
  }

  /** A tree with these paths set, or deleted where there is no entry. */
  treeWith(base: string | undefined, changes: [path: string, TreeEntry | undefined][]): string {
    const entries = new Map(this.tree(base));
    for (const [name, group] of Map.groupBy(changes, ([path]) => path.split("/")[0])) {
      const below = group.filter(([path]) => path !== name).map(([path, to]) => [path.slice(name.length + 1), to]);
      let entry = (group.findLast(([path]) => path === name) ?? [name, entries.get(name)])[1];
      if (below.some(([, to]) => to) || (below.length > 0 && entry?.mode === FOLDER)) {
        const oid = this.treeWith(entry?.mode === FOLDER ? entry.oid : undefined, below);
        entry = this.tree(oid).size > 0 ? { mode: FOLDER, oid } : undefined;
      }
      if (entry) entries.set(name, entry);
      else entries.delete(name);
    }
    const key = ([name, { mode }]) => Buffer.from(mode === FOLDER ? `${name}/` : name);
    const sorted = [...entries].sort((a, b) => Buffer.compare(key(a), key(b)));
    return this.write(
      "tree",
      Buffer.concat(
        sorted.flatMap(([name, { mode, oid }]) => [Buffer.from(`${mode} ${name}\0`), Buffer.from(oid, "hex")]),
      ),
    );
  }

  writeCommit({ tree, parents, message, author = "Sandbox", committer = author }: NewCommit): string {
    const when = `<sandbox@example.com> ${clock++} +0000`;
    const head = [`tree ${tree}`, ...parents.map((oid) => `parent ${oid}`), `author ${author} ${when}`];
    return this.write("commit", `${head.join("\n")}\ncommitter ${committer} ${when}\n\n${message}`);
  }
}
