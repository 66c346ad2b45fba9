// Encrypts a secret, so that only GitHub can read it.
import * as z from "zod";
import type { Fields } from "../../model/json.ts";
import { addressOfRepo } from "../collection/items.ts";
import type { SendContext } from "../resource.ts";

/** Where a body holds the value until it is sealed. */
export const TO_SEAL = "to_seal";

/** The key is 32 bytes. */
const publicKey = z.object({ key_id: z.string(), key: z.string().regex(/^[A-Za-z\d+/]{43}=?$/) });

/** Each list of secrets has a key of its own. `path` is the list's. */
export async function sealed(
  { [TO_SEAL]: value, ...body }: Fields,
  path: string,
  at: Fields,
  { directory: { policyContext: { rest, owner } }, repo }: SendContext,
): Promise<Fields> {
  const holder = repo ? addressOfRepo(repo) : { org: owner.name };
  const { key, key_id } = await rest.get(`${path}/public-key`, { ...holder, ...at }, publicKey);
  // It is large, and few runs send a secret.
  const { default: sodium } = await import("libsodium-wrappers");
  await sodium.ready;
  const box = sodium.crypto_box_seal(String(value), Uint8Array.fromBase64(key));
  return { ...body, key_id, encrypted_value: box.toBase64() };
}
