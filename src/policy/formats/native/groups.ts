// The groups of our own format, written in place or taken from a file on GitHub.
import { isDeepStrictEqual } from "node:util";
import { isMapping } from "../../../config/mapping.ts";
import type { Part } from "../../../config/part.ts";
import type { RemoteSource } from "../../../files/model.ts";
import { addressOf } from "../../../files/remote_source.ts";
import { suggestAmong } from "../../../fleet/filters.ts";
import { emptyLayer, type Group, type Layer, type Match } from "../../model/policy.ts";
import type { OwnRepos } from "../own_repos.ts";
import { NativeFile } from "./definitions.ts";
import { LayerReader } from "./layer.ts";
import type { RemoteFiles } from "./remote_files.ts";
import * as schema from "./schema.ts";

const MAX_CHAIN = 8;
/** The keys at the top of a policy that reach the repos of its groups. */
const BENEATH_GROUPS = ["defaults", "reconcile", "vars", "delivery"];

/** A group's layers, lowest first, and the uppermost `match` among them. */
interface Stacked {
  layers: Layer[];
  match?: Match;
}

/** A group as it is written, and the reader that knows the definitions which it may name. */
interface Written {
  name?: string;
  part: Part;
  reader: LayerReader;
}

export class GroupReader {
  /** Without `files`, the addresses that were met. */
  readonly unread: Array<{ source: RemoteSource; part: Part }> = [];
  readonly #listed = new Map<string, Layer[]>();

  constructor(
    readonly file: Part,
    readonly reader: LayerReader,
    readonly repos: OwnRepos,
    readonly files?: RemoteFiles,
  ) {}

  /** One for each of its layers. They share their match. */
  group(name: string, part: Part): Group[] {
    const { layers, match } = this.#stacked({ name, part, reader: this.reader }, 0);
    return layers.map((layer) => ({ name, match, layer }));
  }

  /** For an address in a repo's `groups`. It is for that repo alone, so its match does not count. */
  listed(item: Part): Layer[] {
    return this.#listed.getOrInsertComputed(
      String(item.value),
      () => this.#fetched({ part: item, reader: this.reader }, 0).layers,
    );
  }

  #stacked(written: Written, depth: number): Stacked {
    const { part, reader } = written;
    const { source, match, ...entry } = part.parse(schema.group) ?? {};
    const address = isMapping(part.value) ? part.at("source") : part;
    const base = source && this.#fetched({ ...written, part: address }, depth);
    return {
      layers: [...base?.layers ?? [], reader.layer(part, entry)],
      match: match ? this.#match(part.at("match"), match) : base?.match,
    };
  }

  #match(part: Part, { teams, ...match }: schema.MatchEntry): Match {
    const { repos } = this;
    return {
      ...match,
      repos: repos.patterns(part.at("repos")),
      exclude: repos.patterns(part.at("exclude")),
      teams: teams?.map(({ owner, name }) => owner ? repos.name(part.at("teams"), `${owner}/${name}`) : name),
    };
  }

  /** `part` is the address. */
  #fetched({ name, part, reader }: Written, depth: number): Stacked {
    const { group, ...source } = part.parse(schema.groupAddress);
    if (depth === MAX_CHAIN) {
      throw part.error(`${addressOf(source)} leads on to too many others, or back to itself`, "Remove one `source`.");
    }
    if (!this.files) {
      this.unread.push({ source, part });
      return { layers: [{ ...emptyLayer(), parts: [part], isUnread: true }] };
    }
    const file = part.locating(() => this.files!.part(source));
    if (!isMapping(file.value)) {
      throw part.error(`${addressOf(source)} holds no group`, "Check that it is the right file.");
    }
    const wanted = group ?? name;
    const isPolicy = ["groups", "organization", "user", "defaults", "repositories"].some((key) => file.at(key).exists);
    if (!isPolicy && !listsGroups(file, group, name)) {
      if (group === undefined) return this.#stacked({ name, part: file, reader }, depth + 1);
      throw part.error(`${addressOf(source)} is one group, which has no name`, `Remove #${group}.`);
    }

    const own = isPolicy ? this.#readerOf(file, part) : reader;
    const groups = isPolicy ? file.at("groups") : file;
    const names = groups.value ? groups.entries().map(({ key }) => key) : [];
    const taken = names.find((one) => one === wanted) ??
      (group === undefined && names.length === 1 ? names[0] : undefined);
    if (taken !== undefined) return this.#stacked({ name: taken, part: groups.at(taken), reader: own }, depth + 1);
    throw part.error(
      `${addressOf(source)} has ${
        wanted === undefined && names.length > 0 ? "several groups" : `no group${wanted ? ` "${wanted}"` : ""}`
      }`,
      `To choose one, end the address with #NAME. ${suggestAmong(wanted ? [wanted] : [], names, "groups")}`,
    );
  }

  #readerOf(policy: Part, address: Part): LayerReader {
    const { warn } = this.reader;
    for (const key of BENEATH_GROUPS) {
      const theirs = policy.at(key);
      if (!theirs.value || isDeepStrictEqual(theirs.value, this.file.at(key).value)) continue;
      warn(
        `${theirs.where}: ${key} differs from this policy's, and is left out, since ${address.where} takes only a ` +
          "group. To try it, move it into that group.",
      );
    }
    return new LayerReader(new NativeFile(policy, {}, warn).definitions(), warn);
  }
}

/** Whether a file has groups by name at its top, as in a folder's `group/`. `chosen` may be spelt like a group's key. */
function listsGroups(file: Part, chosen?: string, name?: string): boolean {
  if (chosen !== undefined && file.at(chosen).exists) return true;
  const others = file.entries().filter(({ key }) => !schema.GROUP_KEYS.includes(key));
  if (others.some(({ key }) => key === name)) return true;
  return others.length > 0 && others.length === file.entries().length && others.every(({ value }) => isMapping(value));
}
