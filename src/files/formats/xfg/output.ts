// The bytes that xfg writes for a file's content.
import { isMapping } from "../../../config/mapping.ts";
import { Document, visit } from "../../../config/yaml_library.ts";
import { ConfigError } from "../../../ui/errors.ts";
import { isStructured } from "./content.ts";

/** Changes each text, and no key. */
export function mapTexts(value: unknown, change: (text: string) => string): unknown {
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, change));
  if (isMapping(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapTexts(item, change)]));
  }
  return typeof value === "string" ? change(value) : value;
}

/** Only a YAML file gets the comments. */
export function contentText(name: string, content: unknown, comments: string[]): string {
  const isYaml = /\.ya?ml$/i.test(name);
  if (content === undefined) return isYaml ? comments.map((line) => `# ${line}\n`).join("") : "";
  if (isMapping(content) && (isYaml || /\.json5?$/i.test(name))) {
    return isYaml ? yamlText(content, comments) : `${JSON.stringify(content, null, 2)}\n`;
  }
  if (isStructured(name) || ![content].flat().every((line) => typeof line === "string")) {
    throw new ConfigError(
      `the content of ${name} must be ${isStructured(name) ? "a mapping" : "text"}`,
      "JSON and YAML files take a mapping, and all others text.",
    );
  }
  if (typeof content === "string") return content.endsWith("\n") ? content : `${content}\n`;
  const text = (content as string[]).join("\n");
  return text && `${text}\n`;
}

function yamlText(content: unknown, comments: string[]): string {
  const document = new Document(content, { aliasDuplicateObjects: false });
  document.commentBefore = comments.map((line) => ` ${line}`).join("\n") || null;
  visit(document, {
    Scalar(place, node) {
      // A text of several lines is a block as a key's value, but not as a list's item.
      if (place === "value" && typeof node.value === "string" && node.value.includes("\n")) node.type = "BLOCK_LITERAL";
    },
  });
  return document.toString({ defaultStringType: "QUOTE_DOUBLE", defaultKeyType: "PLAIN" });
}
