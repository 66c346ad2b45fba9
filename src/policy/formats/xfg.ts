import { MAX_DEPTH } from "../../config/limits.ts";
import type { Part } from "../../config/part.ts";
import { fields, flag, listOf, text } from "../../config/schema.ts";
import { bodyOf, defaultBranches, deliveryOf } from "../../files/formats/xfg/delivery.ts";
import { layeredFiles, ruleOf } from "../../files/formats/xfg/files.ts";
import { entriesOf, warnOfOtherKeys } from "../../files/formats/xfg/keys.ts";
import type { Tracked } from "../../files/model.ts";
import { isOnOurHost, parseReference } from "../../fleet/reference.ts";
import { currentHost, isOnHost } from "../../github/host.ts";
import type { Warn } from "../../ui/errors.ts";
import type { Layer, NamedRepo, Policy } from "../model/policy.ts";
import type { Creation } from "../model/state.ts";
import * as schema from "./native/schema.ts";
import { notOnOurHost } from "./shared.ts";
import { readOptional } from "./xfg/optional.ts";
import { readSettings } from "./xfg/settings.ts";

const LEVEL_KEYS = ["files", "prOptions", "settings"];
export const ROOT_KEYS = [
  ...["id", "repos", "groups", "conditionalGroups", "deleteOrphaned", "githubHosts", "prTemplate", "secrets"],
  ...LEVEL_KEYS,
];

const names = listOf(text).optional();
const condition = fields({ allOf: names, anyOf: names, noneOf: names });

/** An xfg config, in one file or several: one policy for each repo, since each names its own owner. */
export function readXfg(documents: Part[], warn: Warn): Policy[] {
  for (const document of documents) warnOfOtherKeys(document, ["$schema", ...ROOT_KEYS], warn);
  const all = (key: string): Part[] =>
    documents.map((document) => document.at(key)).filter(({ exists, value }) => exists && value !== null);
  const top = (key: string): Part => only(all(key)) ?? documents[0]!.at(key);
  const id = top("id").parse(text);
  if (!/^[\w-]{1,64}$/.test(id)) {
    throw top("id").error(`"${id}" is not an id`, "Use up to 64 letters, digits, _ and -.");
  }
  const tracksAll = top("deleteOrphaned").parse(flag.default(false));
  const groupsOf = groupResolver(all("groups"), all("conditionalGroups"), warn);

  const entries = (all("repos").length > 0 ? all("repos") : [top("repos")]).flatMap((list) => list.items()).map(
    (repo) => {
      warnOfOtherKeys(repo, ["git", "groups", "upstream", "source", ...LEVEL_KEYS], warn);
      const groups = groupsOf(repo);
      const shared = (key: string): Part[] => [top(key), ...groups.map((group) => group.at(key))];
      const levels = (key: string): Part[] => [...shared(key), repo.at(key)];
      return { repo, levels, files: layeredFiles(shared("files"), repo.at("files"), warn) };
    },
  );
  if (entries.length === 0) warn(`${top("repos").where}: repos is empty, so nothing comes of it. Add \`- git: URL\`.`);
  const branches = defaultBranches(
    entries.flatMap(({ files }) => files.map(({ part }) => part.key)),
    entriesOf(top("files")).map(({ key }) => key),
  );
  // A config of settings alone has no say over the files that the manifest lists.
  const isForFiles = top("files").exists || !top("settings").exists || entries.some(({ files }) => files.length > 0);

  return entries.flatMap(({ repo, levels, files }) => {
    const settings = readSettings(levels("settings"), { id, tracksAll }, warn);
    const optional = readOptional(all("secrets"), levels("settings"), warn);
    const delivery = deliveryOf(levels("prOptions"), branches, warn);
    const creation = creationOf(repo);
    const access = levels("settings").map((level) => level.at("collaborators")).find(({ exists }) => exists);
    const warning = access &&
      `${access.where}: xfg skips collaborators in an organization. Here they are added, and nobody is removed.`;
    return targetsOf(repo, warn).map(({ owner, name, builtIn }): Policy => {
      const rules = files.map((file) => ruleOf(file, builtIn));
      const listed = rules.filter((_, index) => files[index]!.deleteOrphaned ?? tracksAll).map(({ path }) => path);
      const tracked = { ...isForFiles && { files: listed }, ...trackedSettings(settings) };
      const set = { id, rules, tracked, delivery: { ...delivery, body: bodyOf(top("prTemplate"), builtIn, warn) } };
      // The owner of a personal repo cannot be invited to it.
      const collaborators = settings.items.collaborators &&
        new Map([...settings.items.collaborators].filter(([login]) => login !== owner.toLowerCase()));
      const layer = {
        ...settings,
        items: { ...settings.items, collaborators },
        creation,
        files: Object.keys(tracked).length > 0 ? [set] : [],
      };
      const having = (own: Layer): NamedRepo[] => [{ name, where: repo.where, layers: [own, optional] }];
      // xfg removes nobody there, so no config was written with all of an organization's people in mind.
      const repositories = having({ ...layer, reconcile: { ...layer.reconcile, collaborators: undefined } });
      const inOrganization = warning ? { repositories, warning } : undefined;
      return { owner, defaults: [], groups: [], repositories: having(layer), inOrganization };
    });
  });
}

function only([first, second]: Part[]): Part | undefined {
  if (second) throw second.error(`it is also at ${first!.where}`, "Keep it in one file.");
  return first;
}

/** Gives the groups of a repo, lowest first: its own, and then the conditional ones that those call for. */
function groupResolver(blocks: Part[], conditionalLists: Part[], warn: Warn): (repo: Part) => Part[] {
  const groups = new Map(
    [...Map.groupBy(blocks.flatMap(entriesOf), ({ key }) => key)].map((
      [name, parts],
    ) => [name, warnOfOtherKeys(only(parts)!, ["extends", ...LEVEL_KEYS], warn)]),
  );
  const conditionals = conditionalLists.flatMap((list) => list.items()).map((group) => {
    const when = warnOfOtherKeys(group, ["when", ...LEVEL_KEYS], warn).at("when");
    const lists = when.parse(condition);
    if (Object.keys(lists).length === 0) throw when.error("has no condition", "Add allOf, anyOf or noneOf.");
    for (const list of when.entries()) groupsNamedIn(list, groups);
    return { group, ...lists };
  });
  return (repo) => {
    const own = withAncestors(repo.at("groups"), groups, []);
    const has = (name: string): boolean => own.has(groups.get(name)!);
    const met = conditionals.filter(({ allOf = [], anyOf, noneOf = [] }) =>
      allOf.every(has) && (anyOf?.some(has) ?? true) && !noneOf.some(has)
    );
    return [...own, ...met.map(({ group }) => group)];
  };
}

function groupsNamedIn(list: Part, groups: Map<string, Part>): Part[] {
  return (list.parse(names) ?? []).map((name) => {
    if (groups.has(name)) return groups.get(name)!;
    throw list.error(`there is no group "${name}"`, "Define it under groups.");
  });
}

/** Each group comes after those that it extends, and once. */
function withAncestors(list: Part, groups: Map<string, Part>, chain: string[], found = new Set<Part>()): Set<Part> {
  for (const group of groupsNamedIn(list, groups)) {
    const name = group.key;
    if (chain.includes(name)) {
      throw list.error(`groups extend each other: ${[...chain, name].join(" -> ")}`, "Break the circle.");
    }
    if (chain.length === MAX_DEPTH) {
      throw list.error(`groups extend each other more than ${MAX_DEPTH} levels deep`, "Shorten the chain.");
    }
    if (found.has(group)) continue;
    withAncestors(group.at("extends"), groups, [...chain, name], found);
    found.add(group);
  }
  return found;
}

function creationOf(repo: Part): Creation {
  const upstream = repo.at("upstream").parse(schema.upstream.optional());
  const source = repo.at("source").parse(schema.source.optional());
  if (upstream && source) throw repo.error("upstream and source are mutually exclusive", "Fork it or migrate it.");
  return { upstream, source };
}

/** The repos that one entry names, each with the values of `${xfg:repo.name}` and its like. */
function targetsOf(repo: Part, warn: Warn): Array<{ owner: string; name: string; builtIn: Record<string, string> }> {
  return repo.at("git").parse(listOf(text)).flatMap((url) => {
    const { owner, name, host, isSsh } = parseReference(url) ?? {};
    // `githubHosts` is not heeded: only the environment may choose the host that gets the token.
    if (!owner || !name || !isOnOurHost({ host, isSsh }, repo.origin)) return warn(notOnOurHost(repo, url)), [];
    const ours = currentHost(repo.origin.env);
    const builtIn = {
      "repo.name": name,
      "repo.owner": owner,
      "repo.fullName": `${owner}/${name}`,
      "repo.url": url,
      "repo.platform": "github",
      "repo.host": host && isOnHost(ours, host) ? host : new URL(ours.webUrl).host,
      date: new Date().toISOString().slice(0, 10),
    };
    return [{ owner, name, builtIn }];
  });
}

function trackedSettings({ manifestId, manifestKinds, items }: Layer): Tracked | undefined {
  if (!manifestId) return undefined;
  return {
    rulesets: [...items.rulesets?.keys() ?? []],
    labels: manifestKinds?.includes("labels") === false
      ? undefined
      : [...items.labels?.values() ?? []].map((label) => String(label!.name)),
  };
}
