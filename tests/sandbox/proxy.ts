/** An HTTPS proxy on loopback that tunnels to one port on loopback, and nowhere else. */
export function startProxy(port: number) {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const tunnels: string[] = [];

  async function tunnel(client: Deno.Conn) {
    const buffer = new Uint8Array(4096);
    tunnels.push(new TextDecoder().decode(buffer.subarray(0, await client.read(buffer) ?? 0)));
    const server = await Deno.connect({ hostname: "127.0.0.1", port });
    await client.write(new TextEncoder().encode("HTTP/1.1 200 Connection established\r\n\r\n"));
    await Promise.allSettled([client.readable.pipeTo(server.writable), server.readable.pipeTo(client.writable)]);
  }
  (async () => {
    for await (const client of listener) tunnel(client).catch(() => {});
  })();
  return { url: `http://127.0.0.1:${listener.addr.port}`, tunnels, [Symbol.dispose]: () => listener.close() };
}
