// peribolos's config, with the meaning that its --fix flags give it.
import type { Part } from "../../config/part.ts";
import type { Warn } from "../../ui/errors.ts";
import type { Policy } from "../model/policy.ts";

/** One policy for each organization. `owner` is the one that a flag names. */
export function readPeribolos(document: Part, _options: { owner?: string; warn: Warn }): Policy[] {
  throw document.error("peribolos's config is not read yet", "Write it in our own format.");
}
