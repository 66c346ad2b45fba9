// How xfg makes a file's text: layers of the config are merged, variables filled in, and the result written out.
import { growthMeter } from "../../config/limits.ts";
import { Document } from "../../config/yaml_library.ts";
import { isLoginVariable } from "../../github/login_variables.ts";
import type { Env } from "../../ui/context.ts";
import { ConfigError } from "../../ui/errors.ts";

export const STRATEGIES = ["replace", "append", "prepend", "merge"] as const;
export type Strategy = typeof STRATEGIES[number];

type Mapping = Record<string, unknown>;

const DIRECTIVES = ["$arrayMerge", "$values", "$matchBy"];

const isMapping = (value: unknown): value is Mapping =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** The result holds no directives. */
export function layered(base: unknown, overlay: unknown, strategy: Strategy): unknown {
  if (Array.isArray(overlay)) return joined(base, overlay, strategy);
  if (!isMapping(overlay)) return overlay;
  const own = overlay.$arrayMerge as Strategy | undefined;
  if (own !== undefined && !STRATEGIES.includes(own)) {
    throw new ConfigError(`$arrayMerge is "${own}"`, `Write ${STRATEGIES.join(" or ")}.`);
  }
  const values = own && (overlay.$values ?? overlay.values);
  if (Array.isArray(values)) return joined(base, values, own!, overlay.$matchBy as string | undefined);
  const before = new Map(Object.entries(isMapping(base) ? base : {}));
  const entries = Object.entries(overlay).filter(([key]) => !DIRECTIVES.includes(key));
  // A bare directive covers the lists beside it.
  return Object.fromEntries([
    ...before,
    ...entries.map((
      [key, value],
    ) => [key, layered(before.get(key), value, Array.isArray(value) ? own ?? strategy : strategy)]),
  ]);
}

function joined(base: unknown, written: unknown[], strategy: Strategy, matchBy?: string): unknown[] {
  const clean = (items: unknown[]): unknown[] => items.map((item) => layered(undefined, item, "replace"));
  if (!Array.isArray(base) || strategy === "replace") return clean(written);
  const isOnAll = (name: string): boolean =>
    [...base, ...written].every((item) => isMapping(item) && item[name] !== undefined);
  const key = strategy === "merge" ? matchBy ?? ["type", "actor_id"].find(isOnAll) : undefined;
  if (key === undefined) return strategy === "prepend" ? [...clean(written), ...base] : [...base, ...clean(written)];
  const byKey = (items: unknown[]) => new Map(items.map((item) => [(item as Mapping)[key], item]));
  if (!isOnAll(key) || (matchBy && [base, written].some((items) => byKey(items).size < items.length))) {
    throw new ConfigError(
      `$matchBy: "${key}" is missing from an item, or has one value twice`,
      "Give each item a value of its own.",
    );
  }
  const [old, next] = [byKey(base), byKey(written)];
  return [
    ...base.map((item) => next.has(item[key]) ? layered(item, next.get(item[key]), "replace") : item),
    ...clean(written.filter((item) => !old.has((item as Mapping)[key]))),
  ];
}

/** Changes each text, and no key. */
export function mapTexts(value: unknown, change: (text: string) => string): unknown {
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, change));
  if (isMapping(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapTexts(item, change)]));
  }
  return typeof value === "string" ? change(value) : value;
}

export function withEnvironment(text: string, env: Env): string {
  return text.replace(
    /(\$?)\$\{([A-Za-z_][\w.]*)(?::([-?])([^}]{0,4096}))?\}/g,
    (whole, escape, name, operator, rest) => {
      if (escape) return whole.slice(1);
      if (isLoginVariable(name)) {
        throw new ConfigError(`\${${name}} would commit your credentials`, `For the text itself, write $\${${name}}.`);
      }
      const value = env.get(name) ?? (operator === "-" ? rest : undefined);
      if (value !== undefined) return value;
      throw new ConfigError(
        `${name} is not set${rest ? `: ${rest}` : ""}`,
        `Set it in the environment, or for the text itself write $\${${name}}.`,
      );
    },
  );
}

export function withVariables(text: string, variables: Record<string, string>, added = growthMeter()): string {
  return text.replace(/(\$?)\$\{xfg:([^}$]+)\}/g, (whole, escape, name) => {
    if (escape) return whole.slice(1);
    if (Object.hasOwn(variables, name)) return added(variables[name]!);
    throw new ConfigError(`${whole} is not defined`, "Define it under vars.");
  });
}

export function contentText(name: string, content: unknown, comments: string[]): string {
  const isYaml = /\.ya?ml$/i.test(name);
  if (content === undefined) return isYaml ? comments.map((line) => `# ${line}\n`).join("") : "";
  if (isMapping(content) !== (isYaml || /\.json5?$/i.test(name))) {
    throw new ConfigError(
      `the content of ${name} must be ${isMapping(content) ? "text" : "a mapping"}`,
      "JSON and YAML files take a mapping, and all others text.",
    );
  }
  if (Array.isArray(content)) return content.map((line) => `${line}\n`).join("");
  if (!isMapping(content)) return String(content).replace(/\n?$/, "\n");
  if (!isYaml) return `${JSON.stringify(content, null, 2)}\n`;
  const document = new Document(content, { aliasDuplicateObjects: false });
  document.commentBefore = comments.map((line) => ` ${line}`).join("\n") || null;
  return document.toString({ defaultStringType: "QUOTE_DOUBLE", defaultKeyType: "PLAIN" });
}
