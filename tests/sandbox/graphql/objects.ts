import { Refusal } from "./connection.ts";

/** `Repository.object`, for an expression such as `HEAD:README.md`. */
export async function objectNode({ grant }, repo, expression: string) {
  if (grant.contents === false && repo.visibility !== "public") {
    throw new Refusal("FORBIDDEN", "Resource not accessible by personal access token");
  }
  const found = await repo.objectAt(expression);
  if (!found) return null;
  const { oid, type, size, bytes } = found;
  if (type === "tree") return { __typename: "Tree", oid, entries: () => repo.entries(oid) };
  if (type !== "blob") return { __typename: "Commit", oid };
  const isBinary = bytes.includes(0);
  const text = isBinary ? null : new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  return { __typename: "Blob", oid, byteSize: size, isBinary, isTruncated: false, text };
}
