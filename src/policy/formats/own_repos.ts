import type { Part } from "../../config/part.ts";
import { text } from "../../config/schema.ts";
import { type NamePattern, parseNamePattern } from "../../fleet/names.ts";
import { ownName, type RepoReference, requireReference } from "../../fleet/reference.ts";
import type { Warn } from "../../ui/errors.ts";
import type { Policy } from "../model/policy.ts";

/** Reads the repos that one file names, which must all be one owner's. */
export class OwnRepos {
  /** Where the file has no owner of its own, the first one that it writes before a repo. The run's must match it. */
  assumedOwner: Policy["assumedOwner"];

  constructor(readonly owner: string | undefined, readonly warn: Warn) {}

  name(part: Part, written = part.parse(text)): string {
    return part.locating(() => this.#nameOf(requireReference(written), part));
  }

  patterns(list: Part): NamePattern[] | undefined {
    if (!list.exists) return undefined;
    return list.listed().map((part) => {
      const written = part.parse(text);
      return part.locating(() =>
        parseNamePattern(written, {
          nameOf: (reference) => this.#nameOf(reference, part),
          warn: (message) => this.warn(`${part.where}: ${message}`),
        })
      );
    });
  }

  #nameOf(reference: RepoReference, part: Part): string {
    if (!this.owner && reference.owner) this.assumedOwner ??= { reference, where: part.where };
    return ownName(reference, this.owner || (this.assumedOwner?.reference.owner ?? ""), part.origin);
  }
}
