import * as z from "zod";
import { flag, listOf, oneOf, readSettings, scalar, text, wholeNumber } from "../config/schema.ts";
import { UPDATE_MODES } from "../config/update_modes.ts";
import type { YamlFile } from "../config/yaml_file.ts";
import { isOwnerName, type Owner } from "../github/repo.ts";
import type { Origin } from "../ui/context.ts";
import { ConfigError, type Warn } from "../ui/errors.ts";
import { type Criteria, criteriaShape } from "./criteria.ts";
import { type NamePattern, parseNamePattern } from "./names.ts";
import { located, ownName } from "./reference.ts";

export const ownerName = scalar((text) => {
  if (text === "" || isOwnerName(text)) return text;
  throw new ConfigError(
    `"${text}" is not a GitHub account name`,
    "Write the name alone, as it is in the account's URL.",
  );
});

const cloneFilter = scalar((text) => {
  if (/^(blob:none|blob:limit=\d+[kmg]?|tree:\d+)$/.test(text)) return text;
  throw new ConfigError(`"${text}" is not a clone filter`, "Write blob:none, blob:limit=1m or tree:0.");
});

const schema = z.object({
  organization: ownerName.optional(),
  user: ownerName.optional(),
  include_public: flag.default(true),
  include_private: flag.default(true),
  include_archived: flag.default(false),
  include_forks: flag.default(true),
  include_repos: listOf(text).default([]),
  exclude_repos: listOf(text).default([]),
  ...criteriaShape,
  protocol: oneOf("https", "ssh").default("https"),
  clone_filter: cloneFilter.optional(),
  clone_depth: wholeNumber.optional(),
  update: oneOf(...UPDATE_MODES).default("default-branch"),
  ignore_untracked: flag.default(false),
  submodules: flag.default(true),
  lfs: flag.default(true),
  confirm: flag.default(false),
});

type PatternKey = "include_repos" | "exclude_repos";

export type Settings =
  & Omit<z.output<typeof schema>, "organization" | "user" | PatternKey | keyof Criteria>
  & Criteria
  & Record<PatternKey, NamePattern[]>;

export interface Dotfile {
  owner: Owner;
  settings: Settings;
}

export function defaultSettings(): Settings {
  return { ...schema.parse({}), teams: undefined };
}

/** With `origin`, the host of each URL in it is checked too. */
export function readDotfile(file: YamlFile, warn: Warn, origin?: Origin): Dotfile {
  const { organization, user, ...settings } = readSettings(file, schema, warn);
  if (organization && user) {
    throw new ConfigError(`${file.where(["user"])}: organization and user are mutually exclusive`, "Keep one of them.");
  }
  const name = organization || user;
  if (!name) {
    throw new ConfigError(
      `${file.where(["organization"])}: organization or user is required`,
      'Add a line such as "organization: my-org".',
    );
  }
  if (!settings.include_public && !settings.include_private) {
    throw new ConfigError(
      `${file.where(["include_private"])}: include_public and include_private are both false, which leaves no repo`,
      "Set one of them to true.",
    );
  }
  const patterns = (key: PatternKey): NamePattern[] =>
    settings[key].map((entry) => {
      const where = (): string => {
        // Empty items are gone from `settings`, so its indexes are not the file's.
        const items = [(file.value as Record<string, unknown>)[key]].flat();
        return `${file.where([key, items.findIndex((item) => String(item).trim() === entry)])}: ${key}`;
      };
      return located(where, () =>
        parseNamePattern(entry, {
          nameOf: (reference) => ownName(reference, name, origin),
          warn: (message) => warn(`${where()}: ${message}`),
        }));
    });
  const teams = settings.teams?.map((team) =>
    located(() => `${file.where(["teams"])}: teams`, () => ownName(team, name, undefined))
  );
  return {
    owner: { kind: organization ? "organization" : "user", name },
    settings: {
      ...settings,
      teams,
      include_repos: patterns("include_repos"),
      exclude_repos: patterns("exclude_repos"),
    },
  };
}
