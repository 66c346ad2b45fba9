// .github/settings.yml, as the Settings app (repository-settings/app) reads it.
import { isMapping } from "../../config/mapping.ts";
import type { Part } from "../../config/part.ts";
import { text } from "../../config/schema.ts";
import type { Fleet } from "../../fleet/fleet.ts";
import type { Repo } from "../../github/repo.ts";
import { inOneLine, UsageError, UserError, type Warn } from "../../ui/errors.ts";
import { equalsIgnoringCase, namesInBrief } from "../../ui/text.ts";
import { checkOffline } from "../checks/refusals.ts";
import { stacksOf } from "../checks/stacks.ts";
import type { Layer, NamedRepo, Policy } from "../model/policy.ts";
import type { PolicyContext } from "../read/context.ts";
import { hasBranch } from "./existing_branch.ts";
import { faultOfAccess } from "./settings_app/access.ts";
import { baseOf, SettingsFiles } from "./settings_app/inheritance.ts";
import { ifGiven, safeSettingsKeyIn, SETTINGS_PATH, warnOfOtherKeys } from "./settings_app/keys.ts";
import { byKeys, changed, merged } from "./settings_app/merge.ts";
import { layerCache, readSections, sectionNames } from "./settings_app/sections.ts";

type Context = PolicyContext & Fleet;

/** What a file with a `name` says of that repo alone. */
const IDENTITY = ["name", "description", "homepage", "topics"];
const BLANK = { defaults: [], groups: [], repositories: [] };

/** `rulesets` alone is a list of exported rulesets. */
export function isSettingsFile(document: Part): boolean {
  const repository = document.at("repository").value;
  return document.at("_extends").exists || repository === null || isMapping(repository) ||
    !!safeSettingsKeyIn(document) ||
    sectionNames(true).some((key) => key !== "rulesets" && Array.isArray(document.at(key).value));
}

function noRepoChosen({ file }: Part): UsageError {
  return new UsageError(
    `${file.name} does not say which repo it is for`,
    "Choose with --repo, --match or --topic. `--match .` takes every repo.",
  );
}

/** Read as the app's, such a file would give every repo the grants that it limits to some. */
function refuseSafeSettings(document: Part, hint: string): void {
  const key = safeSettingsKeyIn(document);
  if (key) throw key.error("this is for safe-settings, and not for the Settings app", hint);
}

/** A file on this machine. It is for the repos that the flags select, or else for the one that it names. */
export function readSettingsFile(
  document: Part,
  { hasSelection, warn }: { hasSelection: boolean; warn: Warn },
): Policy {
  const key = document.at("_extends");
  refuseSafeSettings(document, "Call the file settings.yml, and name its folder.");
  const name = nameIn(document);
  const isFragment = !!baseOf(document, "");
  const layer = readSections(checked(document, warn), { warn, isFragment });
  if (!hasSelection && !name) throw noRepoChosen(document);
  return {
    ...BLANK,
    groups: [{ name: document.file.name, match: {}, layer }],
    remote: {
      unread: isFragment ? [`${key.where}: what it extends, ${key.value},`] : [],
      async load(context) {
        const resolver = new Resolver(context, warn);
        const { selection, listing } = context;
        const files = await resolver.files.chain(document);
        const repos = hasSelection ? selected(context) : listing.repos.filter((repo) => isNamedBy(document, repo));
        if (!hasSelection && repos.length === 0) {
          return { ...BLANK, repositories: [mention(name!, document.at("repository").at("name"), [layer])] };
        }
        const isOwn = selection.named?.length === 1;
        const repositories = await Promise.all(
          repos.map(async (repo) => {
            const layer = await resolver.layerOf(repo, files, isOwn);
            return { ...mention(repo.name, document, [layer]), error: await faultOfAccess(layer, context) };
          }),
        );
        return { ...BLANK, repositories };
      },
    },
  };
}

/** Gives each selected repo what its own file says, or else the file of its owner's `.github` repo. */
export function settingsFromRepos(warn: Warn): Policy {
  async function load(context: Context): Promise<Policy> {
    const resolver = new Resolver(context, warn);
    const read = ({ owner, name }: Repo) => resolver.files.read({ owner, name, path: SETTINGS_PATH });
    const shared = context.listing.repos.find(({ name }) => name.toLowerCase() === ".github");
    const borrowers: string[] = [];
    const repositories = await Promise.all(
      selected(context).map(async (repo): Promise<NamedRepo[]> => {
        try {
          const own = await read(repo);
          const document = own ?? (shared && await read(shared));
          if (!document) return [];
          refuseSafeSettings(document, "Remove it, or clone that repo and name its folder.");
          if (!own) borrowers.push(repo.name);
          const layer = await resolver.layerOf(repo, await resolver.files.chain(document), !!own);
          const entry = mention(repo.name, document, [Object.assign(layer, { isRepoOwn: true })]);
          const policy = { ...BLANK, repositories: [entry] };
          checkOffline(policy, stacksOf(policy), warn);
          return [{ ...entry, error: await faultOfAccess(layer, context) }];
        } catch (error) {
          if (!(error instanceof UserError)) throw error;
          return [{ name: repo.name, where: SETTINGS_PATH, layers: [], isMention: true, error: inOneLine(error) }];
        }
      }),
    );
    if (borrowers.length > 0) {
      warn(`a repo without a ${SETTINGS_PATH} gets that of the repo .github: ${namesInBrief(borrowers.sort(), false)}`);
    }
    return { ...BLANK, repositories: repositories.flat() };
  }
  return { ...BLANK, remote: { unread: [], load } };
}

function selected({ selection, listing }: Context): Repo[] {
  return selection.selectQuietly(listing.repos.filter(({ archived }) => !archived));
}

function mention(name: string, { where }: Part, layers: Layer[]): NamedRepo {
  return { name, where, layers, isMention: true };
}

function nameIn(document: Part): string | undefined {
  return document.at("repository").at("name").parse(text.nullish()) || undefined;
}

function isNamedBy(document: Part, { name }: Repo): boolean {
  return equalsIgnoringCase(nameIn(document) ?? "", name);
}

function checked(document: Part, warn: Warn): Part {
  return warnOfOtherKeys(changed(document, {}), ["_extends", ...sectionNames()], warn);
}

function withoutSettings(document: Part, keys: string[]): Part {
  const repository = changed(document.at("repository"), Object.fromEntries(keys.map((key) => [key, undefined])));
  return changed(document, { repository });
}

/** Works out what a chain of files means for each repo. */
class Resolver {
  readonly files: SettingsFiles;
  readonly #cached = layerCache();

  constructor(context: Context, readonly warn: Warn) {
    this.files = new SettingsFiles(context.reader(), context.owner.name, warn);
  }

  /** `files` are lowest first. With `isOwn`, the last is this repo's, whatever name it gives. */
  async layerOf(repo: Repo, files: Part[], isOwn: boolean): Promise<Layer> {
    const fitted = this.#withoutOthersIdentity(repo, files.map((file) => checked(file, this.warn)), isOwn);
    const whole = fitted.reduce((base, over) => merged(base, over, byKeys(["name"])));
    const branch = ifGiven(whole.at("repository").at("default_branch"));
    const isMissing = branch && !await hasBranch(this.files.reader, repo, branch, this.warn);
    const document = isMissing ? withoutSettings(whole, ["default_branch"]) : whole;
    return this.#cached(document, repo, () => readSections(document, { warn: this.warn, repo }));
  }

  /** The app would rename the repo. Where the name is another repo's, GitHub refuses that, and all that comes with it. */
  #withoutOthersIdentity(repo: Repo, files: Part[], isOwn: boolean): Part[] {
    const namer = files.findLast(nameIn);
    if (!namer || isNamedBy(namer, repo)) return files;
    const { where, value } = namer.at("repository").at("name");
    if (isOwn && namer === files.at(-1)) {
      this.warn(`${where}: ${repo.name} is not renamed to ${value}. Rename it on GitHub, or correct the name.`);
      return files;
    }
    this.warn(`${where}: it names ${value}, so other repos do not get its name, description, homepage and topics`);
    return files.map((file) => nameIn(file) ? withoutSettings(file, IDENTITY) : file);
  }
}
