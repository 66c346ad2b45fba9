// Configs and files in; files and warnings out. The upstreams are in memory, so no process is started.
import assert from "node:assert/strict";
import { Part } from "../../src/config/part.ts";
import { compose } from "../../src/inherit/compose/compose.ts";
import { messagesOf } from "../../src/inherit/compose/notes.ts";
import { render } from "../../src/inherit/compose/render.ts";
import { readConfig } from "../../src/inherit/config/operations.ts";
import { reposIn } from "../../src/inherit/model.ts";
import { Workspace } from "../../src/inherit/workspace.ts";
import { Clone } from "../support/clone.ts";

export type Files = Record<string, string>;
export interface Setup {
  config: object[];
  own?: Files;
  /** By name: the files, and then the operations. */
  upstreams?: Record<string, [Files, ...object[]]>;
}

export async function applied({ config, own = {}, upstreams = {} }: Setup) {
  const warnings: string[] = [];
  const warn = (message: string) => void warnings.push(message);
  const read = (name: string, list: object[]) =>
    readConfig(
      Part.of({ cwd: "/", env: Deno.env }, list.map((one) => `- ${JSON.stringify(one)}\n`).join(""), name),
      warn,
    );
  const loaded = Object.entries(upstreams).map(([name, [texts, ...list]]) => {
    const files = new Map(
      Object.entries(texts).map(([path, text]) => [path, {
        size: 0,
        read: () => Promise.resolve(new TextEncoder().encode(text)),
      }]),
    );
    return {
      name,
      operations: read(name, list),
      tree: { paths: () => [...files.keys()], get: (path) => files.get(path) },
    };
  });
  const operations = read("own", config);
  const repos = reposIn([...operations, ...loaded.flatMap(({ operations }) => operations)]);
  const byRepo = new Map(repos.map((repo) => [repo, loaded.find(({ name }) => repo.url === `./${name}`)]));
  const folder = new Clone(Deno.makeTempDirSync(), {}).write(own);
  try {
    const local = new Workspace(folder.dir, []);
    const tree = { paths: () => Object.keys(own), get: (path) => local.get(path) };
    const { outputs, notes } = await render(compose(operations, byRepo, tree, warn), local, local, warn);
    const changed = outputs.filter(({ isChanged }) => isChanged);
    return {
      written: Object.fromEntries(changed.map(({ path, after }) => [path, new TextDecoder().decode(after.bytes)])),
      warnings: [...warnings, ...messagesOf(notes, true)],
    };
  } finally {
    folder.remove(".");
  }
}

/** Each row: what is meant, the setup, the files that are written, and every warning. */
export async function check(rows: Array<[string, Setup, Files, ...RegExp[]]>) {
  for (const [title, setup, expected, ...patterns] of rows) {
    const { written, warnings } = await applied(setup);
    assert.deepEqual({ title, written }, { title, written: expected });
    assert.equal(warnings.length, patterns.length, [title, ...warnings].join("\n"));
    patterns.forEach((pattern, index) => assert.match(warnings[index], pattern));
  }
}

export const repo = (name: string, ...inline: object[]) => ({ repo: { url: `./${name}`, with: inline } });
export const include = (...globs: string[]) => ({ include: globs });
export const auto = (more = {}) => ({ yaml: { "auto-merge": "a", ...more } });
export const [ALL, STRIP, UP] = [include("**"), { rename: [{ "^src/": "" }] }, repo("up")];
export const INTO_A = { yaml: { source: "part", dest: "a" } };
export const up = (files: Files, ...operations: object[]): Setup["upstreams"] => ({ up: [files, ALL, ...operations] });
export const chain = (...operations: object[]): Setup["upstreams"] => ({
  up: [{ a: "up: 1\n" }, ...operations],
  top: [{ a: "top: 1\n" }, ALL],
});
