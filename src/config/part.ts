import { dirname, resolve } from "node:path";
import { stripComments } from "jsonc-parser";
import type * as z from "zod";
import type { Origin } from "../ui/context.ts";
import { ConfigError } from "../ui/errors.ts";
import { isMapping, notMapping, unknownKeyHint } from "./mapping.ts";
import { isInside } from "./repo_path.ts";
import { readTextFile } from "./text_file.ts";
import { JSON_FILE, parseYaml, parseYamlDocuments, type YamlFile, type YamlValue } from "./yaml_file.ts";

/** JSON is YAML, but for its comments. */
export function asYaml(text: string, path: string): string {
  return JSON_FILE.test(path) ? stripComments(text, " ") : text;
}

function textOf(cwd: string, path: string): string {
  return asYaml(readTextFile(cwd, path), path);
}

function withoutEmptyKeys(value: YamlValue): YamlValue {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(withoutEmptyKeys);
  const filled = Object.entries(value).filter(([, item]) => item !== null);
  return Object.fromEntries(filled.map(([key, item]) => [key, withoutEmptyKeys(item)]));
}

/** Stands for the folder of a file that was read from GitHub. Each method takes a path as that file writes it. */
export interface RemoteFolder {
  /** As `github://owner/repo/path@commit`. */
  addressOf(path: string): string;
  text(path: string): string;
  part(path: string): Part;
}

export type FileOrigin = Origin & {
  remote?: RemoteFolder;
  /** The file is only rewritten, so a secret's variable need not be set. */
  isForRewrite?: boolean;
};

/** A place in a file that a person wrote, which may or may not hold a value. Its errors name the line. */
export class Part {
  private constructor(
    /** For what the file refers to: other files, and variables. */
    readonly origin: FileOrigin,
    readonly file: YamlFile,
    readonly path: Array<string | number>,
    readonly value: YamlValue | undefined,
  ) {}

  static read(origin: Origin, path: string): Part {
    return Part.of(origin, textOf(origin.cwd, path), path);
  }

  static of(origin: FileOrigin, text: string, name: string): Part {
    const file = parseYaml(text, name);
    return new Part(origin, file, [], file.value);
  }

  /** For a document that is put together from others. */
  static over(origin: Origin, file: YamlFile): Part {
    return new Part(origin, file, [], file.value);
  }

  static readAll(origin: Origin, path: string): Part[] {
    return parseYamlDocuments(textOf(origin.cwd, path), path).map((file) => new Part(origin, file, [], file.value));
  }

  /** The absolute path of the file's folder. */
  get folder(): string {
    if (this.origin.remote) throw new ConfigError("a file from GitHub cannot refer to one here", "Write it out.");
    return resolve(this.origin.cwd, dirname(this.file.name));
  }

  /** What the file may read: the working folder if it lies there, and otherwise its own folder. */
  get root(): string {
    return isInside(this.origin.cwd, this.folder) ? this.origin.cwd : this.folder;
  }

  get exists(): boolean {
    return this.value !== undefined;
  }

  /** With YAML's own types, so `3.10` is 3.1. */
  get typed(): unknown {
    return this.#within(this.file.typed());
  }

  /** As `typed`, but with `<<` as an ordinary key. */
  get plain(): unknown {
    return this.#within(this.file.typed(false));
  }

  #within(document: unknown): unknown {
    return this.path.reduce((value, step) => (value as Record<string, unknown> | undefined)?.[step], document);
  }

  /** The same place, as if no key at or below it had been written without a value. */
  withoutEmptyKeys(): Part {
    return new Part(this.origin, this.file, this.path, this.value && withoutEmptyKeys(this.value));
  }

  get key(): string {
    return String(this.path.at(-1));
  }

  get where(): string {
    return this.file.where(this.path);
  }

  at(step: string | number): Part {
    const { value } = this;
    const found = typeof value === "object" && value && Object.hasOwn(value, step)
      ? (value as Record<string, YamlValue>)[step]
      : undefined;
    return new Part(this.origin, this.file, [...this.path, step], found);
  }

  items(): Part[] {
    if (Array.isArray(this.value)) return this.value.map((_, index) => this.at(index));
    throw this.error("expected a list", "Write [] for an empty one.");
  }

  /** The items of a list that are not empty, or the value as the only one. */
  listed(): Part[] {
    return Array.isArray(this.value) ? this.items().filter(({ value }) => value !== null) : [this];
  }

  entries(): Part[] {
    if (!this.exists) return [];
    if (isMapping(this.value)) return Object.keys(this.value).map((key) => this.at(key));
    throw this.error(...notMapping(this.value));
  }

  allowOnly(...known: string[]): this {
    const stray = this.entries().find(({ key }) => !known.includes(key));
    if (stray) throw stray.error("unknown key", unknownKeyHint(stray.key, known));
    return this;
  }

  /** Checks the value, or a translation of it. */
  parse<T>(schema: z.ZodType<T>, value: unknown = this.value): T {
    const result = schema.safeParse(value, { reportInput: true });
    if (result.success) return result.data;
    // A misspelt key also shows as a missing one, and the spelling is the better news.
    const issue = result.error.issues.find(({ code }) => code === "unrecognized_keys") ?? result.error.issues[0]!;
    const place = issue.path.reduce((part: Part, step) => part.at(step as string), this);
    if (issue.code === "unrecognized_keys") throw place.at(issue.keys[0]!).error("unknown key", issue.message);
    if (issue.code === "custom") throw place.error(issue.message, issue.params?.hint);
    if (issue.code === "invalid_key") throw place.error(issue.issues[0]!.message, "Correct the name.");
    if (issue.input === undefined) throw place.error("is required", "Add it.");
    throw place.error(...notMapping(issue.input));
  }

  /** Puts this place in front of a config error from `work`. */
  locating<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw error instanceof ConfigError ? this.error(error.message, error.hint) : error;
    }
  }

  error(cause: string, hint: string): ConfigError {
    const key = this.path.filter((step) => typeof step === "string").join(".");
    return new ConfigError(`${this.where}: ${key && `${key}: `}${cause}`, hint);
  }
}
