// git's wire framing: four hex digits give the length of each line, those digits included.
export const FLUSH = "0000";
export const DELIMITER = "0001";

export function encodePacket(line: string): string {
  const length = new TextEncoder().encode(line).length + 5;
  return `${length.toString(16).padStart(4, "0")}${line}\n`;
}

/** The lines of one whole message. Undefined unless it ends with a flush, since a cut-off list would hide refs. */
export function decodePackets(bytes: Uint8Array): string[] | undefined {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const packets: string[] = [];
  for (let offset = 0; offset < bytes.length;) {
    const header = decoder.decode(bytes.subarray(offset, offset + 4));
    if (header === FLUSH) return offset + 4 === bytes.length ? packets : undefined;
    const length = /^[\da-f]{4}$/i.test(header) ? parseInt(header, 16) : 0;
    if (length < 4) return undefined;
    packets.push(decoder.decode(bytes.subarray(offset + 4, offset + length)).replace(/\n$/, ""));
    offset += length;
  }
  return undefined;
}
