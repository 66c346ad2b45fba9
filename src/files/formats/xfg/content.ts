// What a `content` key holds, or the file that it refers to with `@path`.
import { extname, join, resolve } from "node:path";
import JSON5 from "json5";
import { MAX_DEPTH } from "../../../config/limits.ts";
import { Part } from "../../../config/part.ts";
import { confined } from "../../../config/repo_path.ts";
import { verbatim } from "../../../config/schema.ts";
import { exactUtf8, readBounded, readContent } from "../../../config/text_file.ts";
import { ConfigError, type Warn } from "../../../ui/errors.ts";

const referencedFiles = new WeakMap<object, Map<string, unknown>>();

export function isStructured(name: string): boolean {
  return /^\.(json5?|ya?ml)$/i.test(extname(name));
}

/** The path after the `@`, which starts from the folder of the config file that has it. */
export function referenceIn({ value }: Part): string | undefined {
  return typeof value === "string" && /^@[^\n]+$/.test(value) ? value.slice(1) : undefined;
}

export function contentOf(part: Part, warn: Warn): unknown {
  const { value } = part;
  if (Array.isArray(value)) return value.map((line, index) => line === null ? "" : part.at(index).parse(verbatim));
  if (typeof value === "object") return inlineMapping(part);
  const reference = referenceIn(part);
  if (reference === undefined || !isStructured(reference)) return textOf(part, warn);
  return referenced(part, reference, (name) => {
    if (/\.ya?ml$/i.test(name)) return Part.read(part.origin, name).plain;
    return parseJson(readContent(part.origin.cwd, name), name);
  });
}

function inlineMapping(part: Part): unknown {
  // Only `typed` has what a `<<` brought to the file's entry.
  const mapping = part.plain ?? part.typed;
  if (!mapping) throw part.error("YAML reads the name of its group as a number", "Put the name in quotes.");
  // xfg copies its config through JSON, which has no infinity and no negative zero.
  return JSON.parse(JSON.stringify(mapping));
}

/** A referenced file keeps its line endings and its byte-order mark. */
export function textOf(part: Part, warn: Warn): string {
  const reference = referenceIn(part);
  if (reference === undefined) return part.parse(verbatim);
  return referenced(part, reference, (name) => {
    const { cwd } = part.origin;
    const text = exactUtf8(readBounded(cwd, name));
    if (text !== undefined && !text.includes("\0")) return text;
    const converted = readContent(cwd, name);
    warn(`${part.where}: ${name} is not UTF-8, and is converted to it`);
    return converted;
  }) as string;
}

/** A reference may not leave the config's folder. Each file is read once, however many repos get it. */
function referenced(part: Part, reference: string, read: (name: string) => unknown): unknown {
  return referencedFiles.getOrInsert(part.file, new Map()).getOrInsertComputed(
    `${part.key} ${reference}`,
    () =>
      part.locating(() => {
        const path = confined(part.folder, resolve(part.folder, reference), `@${reference}`);
        const short = join(part.file.name, "..", reference);
        return read(resolve(part.origin.cwd, short) === path ? short : path);
      }),
  );
}

function parseJson(text: string, name: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    value = parseJson5(text, name);
  }
  if (isWithin(MAX_DEPTH, value)) return value;
  throw new ConfigError(`${name}: nested more than ${MAX_DEPTH} levels deep`, "Flatten the structure.");
}

function parseJson5(text: string, name: string): unknown {
  try {
    return JSON5.parse(text);
  } catch (error) {
    const { message, lineNumber } = error as SyntaxError & { lineNumber: number };
    throw new ConfigError(
      `${name}:${lineNumber}: ${message.replace(/^JSON5: | at \d+:\d+$/g, "")}`,
      "Check the commas, the quotes and the brackets.",
    );
  }
}

function isWithin(levels: number, value: unknown): boolean {
  if (typeof value !== "object" || value === null) return true;
  return levels > 0 && Object.values(value).every((item) => isWithin(levels - 1, item));
}
