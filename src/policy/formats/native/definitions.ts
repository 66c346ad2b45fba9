// The sections of our own format that give things a name.
import type * as z from "zod";
import type { Part } from "../../../config/part.ts";
import type { Warn } from "../../../ui/errors.ts";
import { isSkippedByTerraform, type Layout, type Section } from "../layout.ts";
import { valueAt } from "../terraform.ts";
import { type Defined, type Definitions, isTemplateFile } from "./layer.ts";
import { refuseMisplacedKeys } from "./misplaced.ts";
import * as schema from "./schema.ts";

/** A policy's file, and in a folder the other files of each section. */
export class NativeFile {
  readonly top: z.output<typeof schema.policyFile>;

  constructor(readonly file: Part, readonly layout: Layout, readonly warn: Warn) {
    refuseMisplacedKeys(file);
    this.top = file.parse(schema.policyFile);
  }

  section<T>(name: string, type: z.ZodType<Record<string, T>>): Defined<T> {
    const found: Defined<T> = new Map();
    const sources = [
      [this.file.at(name), (valueAt(this.top, name) ?? {}) as Record<string, T>] as const,
      ...(this.layout[name as Section] ?? []).map((part) => [part, part.parse(type)] as const),
    ];
    for (const [source, entries] of sources) {
      for (const [key, entry] of Object.entries(entries)) {
        const [part, earlier] = [source.at(key), found.get(key)?.part];
        if (earlier) this.warn(`${part.where}: "${key}" replaces the whole of its definition at ${earlier.where}`);
        found.set(key, { part, entry });
      }
    }
    return found;
  }

  definitions(): Definitions {
    const { rulesets = [] } = this.layout;
    return {
      rulesets: this.section("rulesets", schema.rulesets),
      templates: new Map(
        rulesets.filter(isTemplateFile).flatMap((part) =>
          Object.entries(part.parse(schema.rulesets)).map(([name, entry]) => [name, { part: part.at(name), entry }])
        ),
      ),
      terraformKeys: new Set(
        rulesets.filter((file) => !isSkippedByTerraform(file)).flatMap((file) => file.entries().map(({ key }) => key)),
      ),
      items: Object.fromEntries(Object.entries(schema.definitions).map(([key, all]) => [key, this.section(key, all)])),
      protections: this.section("branch_protections", schema.branchProtections),
    };
  }
}
