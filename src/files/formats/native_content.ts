// Writes a policy's `content` in its file's format, each value as it is spelled in the policy.
import type { Part } from "../../config/part.ts";
import { verbatim } from "../../config/schema.ts";
import type { YamlFile } from "../../config/yaml_file.ts";
import { jsonText } from "../../merge/json.ts";
import type { Format } from "../../merge/merge.ts";
import { sectionsText } from "../../merge/toml_text.ts";
import { isNull, Literal, type Table, tagOf, type Value, valueAt } from "../../merge/value.ts";
import { parseRoots, plainValue, YamlReader } from "../../merge/yaml/reader.ts";
import { yamlText } from "../../merge/yaml/writer.ts";
import type { Warn } from "../../ui/errors.ts";
import { inline } from "../local_source.ts";
import type { SourceFile } from "../model.ts";
import { filledValues } from "./native_templates.ts";

const WRITERS = { yaml: yamlText, json: jsonText, toml: (table: Value) => `${sectionsText([], table as Table)}\n` };

const NUMBERS = {
  JSON: /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/,
  TOML:
    /^(?:[-+]?(?:0|[1-9](?:_?\d)*)(?:\.\d(?:_?\d)*)?(?:[eE][-+]?\d(?:_?\d)*)?|0x[\da-fA-F](?:_?[\da-fA-F])*|0o[0-7](?:_?[0-7])*|0b[01](?:_?[01])*)$/,
};
const YAML_NUMBER = /^(?:[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:e[-+]?\d+)?|0x[\da-f]+|0o[0-7]+|[-+]?\.inf|\.nan)$/i;

/** Text, or a mapping that is written in the file's own format. */
export function readInline(part: Part, format: Format | undefined, warn: Warn): SourceFile[] {
  if (typeof part.value !== "object" || part.value === null) return inline(part.parse(verbatim));
  if (!format || format === "ini" || (format === "toml" && Array.isArray(part.value))) {
    throw part.error("this file's content must be text", 'Start it with "|".');
  }
  const asSpelled = valueAt(spelled(part.file), part.path);
  if (asSpelled === undefined) throw part.error('it comes from a "<<" in quotes', "Write << without them.");
  const value = format === "yaml" ? asSpelled : converted(asSpelled, part, format === "json" ? "JSON" : "TOML", warn);
  const text = WRITERS[format](value);
  const filledWith: SourceFile["filledWith"] = (fill) => {
    const filled = filledValues(value, fill);
    return new TextEncoder().encode(filled ? WRITERS[format](filled) : fill(text));
  };
  return inline(text).map((file) => text.includes("<%") ? { ...file, filledWith } : file);
}

const documents = new WeakMap<YamlFile, Value>();

function spelled(file: YamlFile): Value {
  if (!documents.has(file)) {
    // A policy's last line counts as ended, here as for its other values.
    const text = file.source.text.replace(/\n?$/, "\n");
    documents.set(file, new YamlReader(text, plainOrTemplate).read(parseRoots(text)[file.source.index]!));
  }
  return documents.get(file)!;
}

/** A template without quotes stays without, so `<% .Vars.port %>` can be a number. */
function plainOrTemplate(text: string): Value {
  return text.includes("<%") && !text.includes("\n") ? new Literal(text) : plainValue(text);
}

function converted(value: Value, part: Part, format: keyof typeof NUMBERS, warn: Warn): Value {
  if (tagOf(value)) throw part.error(`${format} has no tag ${tagOf(value)}`, "Remove the tag.");
  if (Array.isArray(value)) return value.map((item, index) => converted(item, part.at(index), format, warn));
  if (value instanceof Map) {
    return new Map([...value].map(([key, item]) => [key, converted(item, part.at(key), format, warn)]));
  }
  if (isNull(value)) {
    if (format === "TOML") throw part.error("TOML has no null", "Give the key a value, or remove it.");
    return null;
  }
  return value instanceof Literal ? convertedScalar(value, part, format, warn) : value;
}

function convertedScalar({ text, meaning }: Literal, part: Part, format: keyof typeof NUMBERS, warn: Warn): Value {
  if (meaning === "true" || meaning === "false") return meaning === "true";
  if (text.startsWith("!")) {
    const untagged = /^!!(?:int|float|bool|null) "(.*)"$/.exec(meaning)?.[1];
    if (untagged !== undefined) return converted(plainValue(untagged), part, format, warn);
    throw part.error(`${format} has no tag ${text.split(" ")[0]}`, "Remove the tag.");
  }
  // `.5` and `5.` only lack a zero.
  const number = text.replace(/^([-+]?)\.(?=\d)/, "$10.").replace(/(?<=\d)\.(?!\d)/, ".0");
  if (NUMBERS[format].test(number) && (format === "JSON" || fitsToml(number))) return new Literal(number);
  // Dates, `yes` and the like are text in YAML 1.2.
  if (!YAML_NUMBER.test(text)) return text;
  // `0644` is 644 to one reader and 420 to another.
  if (/^[-+]?0\d/.test(text)) {
    warn(
      `${part.where}: ${format} has no number ${text}, so it is written as text. Put it in quotes, or drop the zero`,
    );
    return text;
  }
  const isEndless = /inf|nan/i.test(text);
  if (isEndless && format === "TOML") return new Literal(text.replace(".", "").toLowerCase());
  if (isEndless || format === "TOML") {
    throw part.error(`${format} cannot hold ${text} as a number`, `Write "${text}" for the text.`);
  }
  const decimal = text.startsWith("+") ? number.slice(1) : String(BigInt(text));
  warn(`${part.where}: JSON has no number ${text}, so ${decimal} is written. For the text, write "${text}"`);
  return new Literal(decimal);
}

/** TOML's integers have 64 bits. */
function fitsToml(number: string): boolean {
  if (!/^0x/.test(number) && /[.e]/i.test(number)) return true;
  const integer = BigInt(number.replaceAll("_", ""));
  return BigInt.asIntN(64, integer) === integer;
}
