// The secrets and environments of an xfg config.
import type { Part } from "../../../config/part.ts";
import { fields, flag, listOf, oneOf, text } from "../../../config/schema.ts";
import { isOptOut, warnOfOtherKeys } from "../../../files/formats/xfg/keys.ts";
import type { Warn } from "../../../ui/errors.ts";
import type { Fields } from "../../model/json.ts";
import type { Layer } from "../../model/policy.ts";
import { deploymentRefs, OptionalItems, secretFrom } from "../translation.ts";
import { deletesOrphans, inForce, namedLevels } from "./levels.ts";

const branchPolicy = fields({
  protectedBranches: flag.default(false),
  custom: listOf(fields({ name: text, type: oneOf("branch", "tag") })).optional(),
});

const ignoringCase = (name: string): string => name.toLowerCase();

/** `levels` are the `settings` blocks, lowest first. Older versions of xfg have `secrets` at the root, beneath those. */
export function readOptional(rootSecrets: Part[], levels: Part[], warn: Warn): Layer {
  const found = new OptionalItems(warn);
  const secrets = [...rootSecrets, ...levels.map((level) => level.at("secrets"))];
  const isExact = found.attempt("the secrets", () => readSecrets(secrets, found));
  found.attempt("the environments", () => {
    for (const parts of namedLevels(inForce(levels.map((level) => level.at("environments"))), ignoringCase)) {
      const last = parts.at(-1)!;
      found.addNamed("environments", last, `the environment ${last.key}`, () => environmentOf(parts, found));
    }
  });
  found.keepPatterns();
  return { ...found.layer, reconcile: isExact ? { secrets: "authoritative" } : {} };
}

/** True if those that are not declared are to be deleted. */
function readSecrets(blocks: Part[], found: OptionalItems): boolean {
  const left = secretsIn(blocks).filter((part) =>
    !found.addNamed("secrets", part, `the secret ${part.key}`, () => referenceOf(part))
  );
  // `inherit: false` does not take the switch back.
  if (!deletesOrphans(blocks)) return false;
  const block = blocks.findLast((one) => one.at("deleteOrphaned").exists)!;
  if (left.length === 0) return found.add("secrets", block, "the secrets", () => ({}));
  found.warn(`${block.at("deleteOrphaned").where}: no secret is deleted while one that is declared is left alone`);
  return false;
}

function secretsIn(blocks: Part[]): Part[] {
  return namedLevels(inForce(blocks), ignoringCase).map((parts) => parts.at(-1)!)
    .filter(({ key }) => key !== "deleteOrphaned");
}

function referenceOf(secret: Part): string {
  if (secret.at("env").exists) return secretFrom(secret.parse(fields({ env: text })).env, secret);
  throw secret.error("a secret must come from the environment", "Write { env: NAME }.");
}

function environmentOf(levels: Part[], found: OptionalItems): Fields {
  for (const level of levels) warnOfOtherKeys(level, ["deploymentBranchPolicy", "secrets", "inherit"], found.warn);
  const secrets = secretsIn(levels.map((level) => level.at("secrets"))).flatMap((part) => {
    const reference = found.attempt(`the secret ${part.key}`, () => referenceOf(part));
    return reference ? [[part.key, reference]] : [];
  });
  return {
    ...refsOf(levels.map((level) => level.at("deploymentBranchPolicy")).findLast(({ exists }) => exists)),
    ...secrets.length > 0 && { secrets: Object.fromEntries(secrets) },
  };
}

/** Without a policy, every branch may deploy. */
function refsOf(policy: Part | undefined): Fields {
  if (!policy || isOptOut(policy)) return { branches: "all" };
  const { protectedBranches, custom } = policy.parse(branchPolicy);
  return deploymentRefs(policy, protectedBranches, custom);
}
