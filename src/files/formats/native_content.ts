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

export type Warn = (message: string) => void;

const NUMBERS = {
  JSON: /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/,
  TOML:
    /^(?:[-+]?(?:0|[1-9](?:_?\d)*)(?:\.\d(?:_?\d)*)?(?:[eE][-+]?\d(?:_?\d)*)?|0x[\da-fA-F](?:_?[\da-fA-F])*|0o[0-7](?:_?[0-7])*|0b[01](?:_?[01])*)$/,
};
const YAML_NUMBER = /^(?:[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:e[-+]?\d+)?|0x[\da-f]+|0o[0-7]+|[-+]?\.inf|\.nan)$/i;

/** Text, or a mapping that is written in the file's own format. */
export function contentText(part: Part, format: Format | undefined, warn: Warn): string {
  if (typeof part.value !== "object" || part.value === null) return part.parse(verbatim);
  const value = valueAt(spelled(part.file), part.path)!;
  if (format === "yaml") return yamlText(value);
  if (format === "json") return jsonText(converted(value, part, "JSON", warn));
  if (format === "toml" && value instanceof Map) {
    return `${sectionsText([], converted(value, part, "TOML", warn) as Table)}\n`;
  }
  throw part.error("this file's content must be text", 'Start it with "|".');
}

const documents = new WeakMap<YamlFile, Value>();

function spelled(file: YamlFile): Value {
  if (!documents.has(file)) {
    // A policy's last line counts as ended, here as for its other values.
    const text = file.source.text.replace(/\n?$/, "\n");
    documents.set(file, new YamlReader(text, keepingTemplateQuotes).read(parseRoots(text)[file.source.index]!));
  }
  return documents.get(file)!;
}

class QuotedTemplate extends Literal {
  constructor(readonly content: string) {
    super(/["\\]/.test(content) ? `'${content.replaceAll("'", "''")}'` : `"${content}"`);
  }
}

/** Without its quotes, `"<% .Vars.go %>"` would be filled in as the number 1.20. */
function keepingTemplateQuotes(content: string): Value {
  return content.includes("<%") && !/\p{Cc}/u.test(content) ? new QuotedTemplate(content) : content;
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
  if (value instanceof QuotedTemplate) return value.content;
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
  // Dates, `yes` and the like are text in YAML 1.2. So is `0644` here: it is 644 to one reader and 420 to another.
  if (!YAML_NUMBER.test(text) || /^[-+]?0\d/.test(text)) return text;
  const isEndless = /inf|nan/i.test(text);
  if (isEndless && format === "TOML") return new Literal(text.replace(".", "").toLowerCase());
  if (isEndless || format === "TOML") {
    throw part.error(`${format} cannot hold ${text} as a number`, `Write "${text}" for the text.`);
  }
  const decimal = text.startsWith("+") ? number.slice(1) : String(BigInt(text));
  warn(`${part.where}: JSON has no ${text}, so ${decimal} is written. For the text, write "${text}"`);
  return new Literal(decimal);
}

/** TOML's integers have 64 bits. */
function fitsToml(number: string): boolean {
  if (!/^0x/.test(number) && /[.e]/i.test(number)) return true;
  const integer = BigInt(number.replaceAll("_", ""));
  return BigInt.asIntN(64, integer) === integer;
}
