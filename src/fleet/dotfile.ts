import * as z from "zod";
import { flag, listOf, oneOf, readSettings, scalar, wholeNumber } from "../config/schema.ts";
import { UPDATE_MODES } from "../config/update_modes.ts";
import type { YamlFile } from "../config/yaml_file.ts";
import { isOwnerName, type Owner } from "../github/repo.ts";
import { ConfigError } from "../ui/errors.ts";
import { parseNamePattern } from "./names.ts";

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

const topic = scalar((text) => {
  if (/^[\w.-]+$/.test(text)) return text;
  throw new ConfigError(`"${text}" is not a topic`, "Write several topics as [one, two].");
});

const language = scalar((text) => {
  if (/^[^,“”‘’]+$/.test(text)) return text;
  throw new ConfigError(`"${text}" is not a language`, "Write several languages as [Go, Rust].");
});

const schema = z.object({
  organization: ownerName.optional(),
  user: ownerName.optional(),
  include_public: flag.default(true),
  include_private: flag.default(true),
  include_archived: flag.default(false),
  include_forks: flag.default(true),
  include_repos: listOf(scalar(parseNamePattern)).default([]),
  exclude_repos: listOf(scalar(parseNamePattern)).default([]),
  topics: listOf(topic).default([]),
  languages: listOf(language).default([]),
  protocol: oneOf("https", "ssh").default("https"),
  clone_filter: cloneFilter.optional(),
  clone_depth: wholeNumber.optional(),
  update: oneOf(...UPDATE_MODES).default("default-branch"),
  ignore_untracked: flag.default(false),
  submodules: flag.default(true),
  lfs: flag.default(true),
  confirm: flag.default(false),
});

export type Settings = Omit<z.output<typeof schema>, "organization" | "user">;

export interface Dotfile {
  owner: Owner;
  settings: Settings;
}

export function defaultSettings(): Settings {
  return schema.parse({});
}

export function readDotfile(file: YamlFile, warn: (message: string) => void): Dotfile {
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
  return { owner: { kind: organization ? "organization" : "user", name }, settings };
}
