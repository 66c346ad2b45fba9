// Takes out of a loaded policy what our format cannot say, and names it.
import { isFilledIn, writableRules } from "../../../files/formats/native_writer.ts";
import type { FileLayer, FileRule } from "../../../files/model.ts";
import type { Env } from "../../../ui/context.ts";
import { COLLECTIONS } from "../../resources/list.ts";
import { layersOf, partsOf } from "../../model/layers.ts";
import type { Layer, Policy } from "../../model/policy.ts";
import { variableIn } from "./environment.ts";

/** Sentences, each with the repos that it is about. */
export class Findings {
  readonly #repos = new Map<string, Set<string>>();

  add(sentence: string, ...repos: string[]): void {
    const known = this.#repos.getOrInsertComputed(sentence, () => new Set());
    for (const repo of repos) known.add(repo);
  }

  get all(): Array<{ what: string; repos: string[] }> {
    return [...this.#repos].map(([what, repos]) => ({ what, repos: [...repos] }));
  }
}

export interface Report {
  /** Where the new policy's plan can differ from the source's. */
  losses: Findings;
  /** What is the same today, but no longer follows the source. */
  notes: Findings;
}

const MANIFEST_LOSS = "deleteOrphaned: .xfg.json is neither read nor written, so what leaves the policy stays in " +
  "the repo. To have it deleted, use `reconcile: authoritative`.";

const MANIFEST_NOTE = "a file that an .xfg.json still lists from an earlier deleteOrphaned is not deleted";

const PARTIAL_NOTE = "in our format, a repo with an error in its plan still gets its other changes";

/** Changes `policy` in place. */
export function prepare(policy: Policy, { losses, notes }: Report, env: Env): void {
  for (const part of partsOf(policy)) {
    if (part.inOrganization && !policy.isPersonal) part.repositories = part.inOrganization.repositories;
    for (const { name, error } of part.repositories) if (error) losses.add(`it is left out: ${error}`, name);
    part.repositories = part.repositories.filter(({ error }) => !error);
  }
  const holders = Map.groupBy(
    partsOf(policy).flatMap(({ repositories }) => repositories).flatMap(({ name, layers }) =>
      layers.map((layer) => ({ name, layer }))
    ),
    ({ layer }) => layer,
  );
  const optional = new Set<string>();
  for (const layer of [...layersOf(policy), ...policy.organization ? [policy.organization] : []]) {
    const repos = holders.get(layer)?.map(({ name }) => name) ?? [];
    const lose = (what: string) => losses.add(what, ...repos);
    const note = (what: string) => notes.add(what, ...repos);
    if (layer.manifestId || layer.files?.some(({ tracked }) => tracked?.files?.length)) lose(MANIFEST_LOSS);
    else if (layer.files?.some(({ tracked }) => tracked)) notes.add(MANIFEST_NOTE);
    layer.optional?.forEach((key) => optional.add(key));
    for (const name of unsetVariables(layer, env)) {
      note(`${name} is not set here. The source passes over its secret, and the new policy does not.`);
    }
    if (layer.isAllOrNothing) notes.add(PARTIAL_NOTE);
    dropFilledItems(layer, lose);
    layer.files &&= layer.files.map((set) => writableSet(set, lose, note));
  }
  if (optional.size > 0) notes.add(optionalNote([...optional]));
}

function optionalNote(keys: string[]): string {
  return `in our format a run fails if it cannot read or write ${keys.join(", ")}, and deletes or invites there ` +
    "without --allow-weakening. The source is more careful with them.";
}

/** Those that the secrets of its optional collections name. */
function unsetVariables({ items, optional = [] }: Layer, env: Env): string[] {
  const text = JSON.stringify(optional.flatMap((key): unknown[] => [...items[key]?.values() ?? []]));
  return [...text.matchAll(/"env:(\w+)"/g)].map(([, name]) => name!).filter((name) => !env.get(name));
}

function fromEnvironment(what: string, variable: string): string {
  return `${what} is left out: it holds the value of ${variable}, which may be a secret. If not, write it in.`;
}

function dropFilledItems(layer: Layer, lose: (what: string) => void): void {
  for (const { key, noun } of COLLECTIONS) {
    for (const [name, item] of layer.items[key] ?? []) {
      const variable = variableIn(JSON.stringify(item));
      if (!variable) continue;
      lose(fromEnvironment(`${noun} ${name}`, variable));
      layer.items[key]!.delete(name);
      // An exact list would now delete it.
      layer.reconcile = { ...layer.reconcile, [key]: "additive" };
    }
  }
}

function writableSet(set: FileLayer, lose: (what: string) => void, note: (what: string) => void): FileLayer {
  const { via, branch, formerBranch = branch } = set.delivery ?? {};
  if (via === "pull_request" && formerBranch !== branch && set.rules.length > 0) {
    note(`if version 0.1 left a pull request open from ${formerBranch}, close it: the files now go by ${branch}`);
  }
  const rules = set.rules.flatMap((rule) => {
    const variable = variableInFiles(rule);
    if (variable) return lose(fromEnvironment(rule.path, variable)), [];
    if (isFilledIn(rule)) note("templates are written out as they are filled in today, and no longer read");
    return writableRules(rule, lose);
  });
  return { ...set, rules, tracked: undefined };
}

/** A file that is copied as it is has its mode, and nothing filled in. */
function variableInFiles({ source }: FileRule): string | undefined {
  const filled = Array.isArray(source) ? source.filter(({ isExecutable }) => isExecutable === undefined) : [];
  return filled.map(({ bytes }) => variableIn(new TextDecoder().decode(bytes))).find(Boolean);
}
