// A deploy key, as a policy writes it.
import { createHash } from "node:crypto";
import { fields, flag, scalar, text } from "../../../config/schema.ts";
import { ConfigError } from "../../../ui/errors.ts";

export type DeployKey = { title: string; key: string; read_only?: boolean };

const PUBLIC_KEY = /^(?:ssh|ecdsa|sk)-[\w@.-]+[ \t]+[A-Za-z\d+/]+={0,2}(?:[ \t].*)?$/;
const PRIVATE_KEY = /PRIVATE KEY|PuTTY-User-Key-File/i;

/** GitHub drops the comment. */
export function withoutComment(key: string): string {
  return key.trim().split(/\s+/, 2).join(" ");
}

// What was written is never repeated: it may be a private key.
const publicKey = scalar((written) => {
  if (PRIVATE_KEY.test(written)) {
    throw new ConfigError(
      "this is a private key, which must not be in a policy",
      "Make a new pair, since others may have read this one. Write the line from its .pub file.",
    );
  }
  if (PUBLIC_KEY.test(written)) return withoutComment(written);
  throw new ConfigError(
    "this is not a public ssh key",
    'Write the line from the .pub file, such as "ssh-ed25519 AAAA…".',
  );
});

export const deployKey = fields({ title: text, key: publicKey, read_only: flag.optional() });

/** The start of what GitHub and `ssh-keygen -l` show. */
export function fingerprintOf(key: string): string {
  const digest = createHash("sha256").update(key.split(" ")[1] ?? "", "base64").digest("base64");
  return `SHA256:${digest.slice(0, 12)}`;
}

/** Each under its title. GitHub lets keys share one, and those are told apart by their fingerprints. */
export function named<T extends DeployKey>(all: T[]): Array<[string, T]> {
  const byTitle = Map.groupBy(all, ({ title }) => title);
  return all.map((one) => {
    const isClear = one.title && byTitle.get(one.title)!.length === 1;
    return [isClear ? one.title : `${one.title} ${fingerprintOf(one.key)}`.trim(), one];
  });
}
