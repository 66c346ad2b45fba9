// The admin repo of safe-settings: settings.yml for every repo, then suborgs/, then repos/.
import { join } from "node:path";
import { Part } from "../../config/part.ts";
import { flag, oneOf, text } from "../../config/schema.ts";
import type { Traits } from "../../fleet/criteria.ts";
import type { Repo } from "../../github/repo.ts";
import type { Origin } from "../../ui/context.ts";
import { ConfigError, inOneLine, type Warn } from "../../ui/errors.ts";
import { equalsIgnoringCase, listed } from "../../ui/text.ts";
import { traitsReader } from "../matched_traits.ts";
import { mergeLayers, newRepo, traitsAfter } from "../model/layers.ts";
import type { Layer, NamedRepo, Policy } from "../model/policy.ts";
import type { OpenPolicyContext } from "../open_context.ts";
import { isAdminFolder, readAdminFiles, SETTINGS_FILE } from "./safe_settings/folder.ts";
import { creationIn, layerReader, mergedSections, sectionsOf, warnOfMixedLabels } from "./safe_settings/layers.ts";
import { missingTeams, organizationOf, slugIn } from "./safe_settings/organization.ts";
import {
  managedBy,
  readSuborg,
  RESTRICTED_BY_DEFAULT,
  type Suborg,
  SUBORG_KEYS,
  suborgOf,
} from "./safe_settings/scope.ts";
import { readSettingsFile } from "./settings_app.ts";
import { faultOfAccess } from "./settings_app/access.ts";
import { ifGiven, itemsOf } from "./settings_app/keys.ts";
import { LISTS } from "./settings_app/lists.ts";
import { changed, childrenOf, composed } from "./settings_app/merge.ts";

/** settings.yml may have these too, and then it counts. */
const DEPLOYMENT_KEYS = ["restrictedRepos", "additive_plugins"];
const ADDITIVE = [...Object.keys(LISTS), "rulesets", "custom_repository_roles", "app_installations"];

/** A folder with a settings.yml, which may be for either tool. */
export function readSettingsFolder(
  folder: string,
  options: { origin: Origin; hasSelection: boolean; warn: Warn },
): Policy {
  const { origin, warn } = options;
  if (!isAdminFolder(origin, folder)) return readSettingsFile(Part.read(origin, join(folder, SETTINGS_FILE)), options);
  const admin = new Admin(origin, folder, warn);
  const local = admin.offline();
  return { ...local, remote: { unread: [], load: (context) => admin.online(local, context) } };
}

class Admin {
  readonly #isManaged: (name: string) => boolean;
  readonly #additive: string[];
  readonly #settings: Part;
  readonly #suborgs: Suborg[];
  readonly #repos: Map<string, { name: string; document: Part }>;
  readonly #layerOf: ReturnType<typeof layerReader>;
  readonly #merged = new Map<string, Part>();

  constructor(origin: Origin, folder: string, readonly warn: Warn) {
    const { settings, deployment, suborgs, repos } = readAdminFiles(origin, folder, warn);
    const [restricted, additive] = DEPLOYMENT_KEYS.map((key) =>
      [settings, deployment].map((file) => file && ifGiven(file.at(key))).find(Boolean)
    );
    if (!restricted) {
      warn(
        `${settings.file.name} is for every repo but ${listed(RESTRICTED_BY_DEFAULT)}. ` +
          "If safe-settings ran with a deployment-settings.yml that has restrictedRepos, put that beside it.",
      );
    }
    this.#isManaged = managedBy(restricted, warn);
    this.#additive = additive ? itemsOf(additive).map((item) => item.parse(oneOf(...ADDITIVE))) : [];
    const beneath = deployment && childrenOf(sectionsOf(deployment, DEPLOYMENT_KEYS, warn));
    this.#settings = composed(settings, { ...beneath, ...childrenOf(sectionsOf(settings, DEPLOYMENT_KEYS, warn)) });
    this.#suborgs = suborgs.map((file) => ({
      ...readSuborg(file, warn),
      document: sectionsOf(file, SUBORG_KEYS, warn),
    }));
    this.#repos = new Map(repos.map(({ name, document }) => {
      const other = ifGiven(document.at("repository").at("name"));
      if (other && !equalsIgnoringCase(other.parse(text), name)) {
        warn(`${other.where}: ${name} is not renamed to ${other.value}. Rename it on GitHub, and this file too.`);
      }
      if (!this.#isManaged(name)) warn(`${document.file.name} has no effect: restrictedRepos leaves ${name} out`);
      return [name.toLowerCase(), { name, document: sectionsOf(document, [], warn) }];
    }));
    warnOfMixedLabels([settings, ...suborgs, ...repos.map(({ document }) => document)], warn);
    this.#layerOf = layerReader(this.#additive, warn);
  }

  /** As far as it is known without GitHub. This is checked, and never applied. */
  offline(): Policy {
    const all = { name: this.#settings.file.name, match: {}, layer: this.#layerOf(this.#sections()) };
    const suborgs = this.#suborgs.flatMap((suborg) => {
      const layer = this.#layerOf(this.#sections(suborg));
      return suborg.matches.map((match) => ({ name: suborg.document.file.name, match, layer }));
    });
    const repositories = [...this.#repos.values()].filter(({ name }) => this.#isManaged(name)).map(
      ({ name, document }) => {
        const sections = this.#sections(suborgOf(newRepo(name), this.#suborgs, this.warn), name);
        return { name, where: document.where, layers: [this.#layerOf(sections)], isMention: true };
      },
    );
    return {
      defaults: [],
      groups: [all, ...suborgs],
      repositories,
      organization: this.#organization([]),
    };
  }

  async online(local: Policy, context: OpenPolicyContext): Promise<Policy> {
    const { repos } = context.listing;
    // As in every format, an archived repo is looked at only where it is named.
    const managed = repos.filter(({ name, archived }) =>
      this.#isManaged(name) && (!archived || this.#repos.has(name.toLowerCase()))
    );
    const overrides = [...this.#suborgs, ...this.#repos.values()].map(({ document }) => document);
    const missing = await missingTeams(
      [this.#settings, ...overrides].flatMap((one) => itemsOf(one.at("teams"))),
      context,
    );
    const readTraits = await traitsReader({ ...local, organization: this.#organization(missing) }, context);
    await readTraits(managed);

    const existing = new Set(repos.map(({ name }) => name.toLowerCase()));
    const unlisted = local.repositories.filter(({ name }) => !existing.has(name.toLowerCase()));
    const entries = unlisted.flatMap((entry) => this.#unlisted(entry, context));
    const former = new Set(entries.flatMap(({ formerNames = [] }) => formerNames).map((name) => name.toLowerCase()));
    const repositories = [
      ...managed.filter(({ name }) => !former.has(name.toLowerCase())).map((repo) => this.#entryFor(repo, repo)),
      ...entries,
    ];
    for (const entry of repositories) entry.error ??= await faultOfAccess(entry.layers[0]!, context);
    const granted = new Set(repositories.flatMap(({ layers }) => [...layers[0]?.items.teams?.keys() ?? []]));
    const organization = this.#organization(missing.filter((team) => granted.has(slugIn(team))));
    return { defaults: [], groups: [], repositories, organization };
  }

  #organization(newTeams: Part[]): Layer | undefined {
    return organizationOf(this.#settings, newTeams, this.#additive, this.warn);
  }

  /** The rulesets of settings.yml are the organization's, and no repo's. */
  #sections(suborg?: Suborg, name = ""): Part {
    const overrides = [suborg, this.#repos.get(name.toLowerCase())].flatMap((one) => one ? [one.document] : []);
    return this.#merged.getOrInsertComputed(
      overrides.map(({ file }) => file.name).join("\n"),
      () => mergedSections([changed(this.#settings, { rulesets: undefined }), ...overrides]),
    );
  }

  /** A repo's teams and properties count as the files will leave them, so that one apply is enough. */
  #entryFor(now: Traits, repo?: Repo): NamedRepo {
    const { name } = now;
    const entry = { name, where: this.#sections(undefined, name).where, isMention: true };
    const facts = { name, defaultBranch: repo?.defaultBranch ?? "main", visibility: repo?.visibility ?? "private" };
    const tried = new Set<Suborg | undefined>();
    const present = this.#suborgOrConflict(now);
    let suborg = present;
    while (!(suborg instanceof ConfigError) && !tried.has(suborg)) {
      tried.add(suborg);
      const layer = this.#layerOf(this.#sections(suborg, name), facts);
      const next = this.#suborgOrConflict(traitsAfter(now, mergeLayers([layer])));
      if (next === suborg) {
        if (present !== suborg && present && "document" in present) {
          this.warn(`${name} leaves ${present.document.file.name}: the files take away its team or property`);
        }
        return { ...entry, layers: [layer] };
      }
      suborg = next;
    }
    const error = suborg instanceof ConfigError
      ? inOneLine(suborg)
      : "its suborg changes with each apply. Have the suborg declare the team or property that it matches.";
    return { ...entry, layers: [], error };
  }

  #suborgOrConflict(repo: Traits): Suborg | ConfigError | undefined {
    try {
      return suborgOf(repo, this.#suborgs, this.warn);
    } catch (error) {
      if (error instanceof ConfigError) return error;
      throw error;
    }
  }

  /** A file in repos/ whose repo is not there. */
  #unlisted({ name }: NamedRepo, { owner, listing: { repos } }: OpenPolicyContext): NamedRepo[] {
    const repository = this.#sections(suborgOf(newRepo(name), this.#suborgs, this.warn), name).at("repository");
    const old = ifGiven(repository.at("oldname"))?.parse(text);
    const formerNames = repos.map((repo) => repo.name).filter((other) => equalsIgnoringCase(other, old ?? ""));
    if (formerNames.length > 0 || repository.at("force_create").parse(flag.nullish())) {
      const entry = this.#entryFor(newRepo(name));
      const layers = entry.layers.map((layer) => ({ ...layer, creation: creationIn(repository, owner.name) }));
      return [{ ...entry, layers, isMention: !!entry.error, formerNames }];
    }
    const { file } = this.#repos.get(name.toLowerCase())!.document;
    this.warn(
      `${file.name} has no effect: there is no repo ${name} that you can see. \`force_create: true\` makes it.`,
    );
    return [];
  }
}
