/** A reserved name that resolves nowhere. Only a test's own proxy leads to it. */
export const ENTERPRISE_HOST = "github.test";

export interface Certificates {
  authority: string;
  cert: string;
  key: string;
}

/** A new certificate authority, and a certificate from it for loopback and `ENTERPRISE_HOST`. */
export async function makeCertificates(): Promise<Certificates> {
  const { generate } = await import("selfsigned");
  const options = { keyType: "ec", algorithm: "sha256" } as const;
  const authority = await generate([{ name: "commonName", value: "Sandbox authority" }], {
    ...options,
    extensions: [{ name: "basicConstraints", cA: true, critical: true }, { name: "keyUsage", keyCertSign: true }],
  });
  const server = await generate([{ name: "commonName", value: "localhost" }], {
    ...options,
    ca: { key: authority.private, cert: authority.cert },
    extensions: [
      { name: "basicConstraints", cA: false },
      { name: "extKeyUsage", serverAuth: true },
      { name: "subjectAltName", altNames: [{ type: 2, value: ENTERPRISE_HOST }, { type: 7, ip: "127.0.0.1" }] },
    ],
  });
  return { authority: authority.cert, cert: server.cert, key: server.private };
}
