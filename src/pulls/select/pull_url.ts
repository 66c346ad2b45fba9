import { isOnOurHost, parseReference } from "../../fleet/reference.ts";
import { currentHost } from "../../github/host.ts";
import type { Origin } from "../../ui/context.ts";
import { UsageError } from "../../ui/errors.ts";

export interface PullAddress {
  owner: string;
  repo: string;
  number: number;
}

/** A pull request as a person named it. `api#1` has no owner. */
export interface PullReference extends Omit<PullAddress, "owner"> {
  owner?: string;
  isUrl: boolean;
}

/** Takes `api#1`, `acme/api#1`, or a URL from any tab or from the API. A URL cannot choose the host that gets the token. */
export function parsePullReference(text: string, origin: Origin): PullReference {
  const { webUrl } = currentHost(origin.env);
  const [, before = "", afterHash] = /^([^#]+)#([1-9]\d{0,8})$/.exec(text.trim()) ?? [];
  const short = parseReference(before);
  const reference = short && !short.page ? short : parseReference(text);
  const number = reference?.page === undefined
    ? afterHash
    : /^pulls?\/([1-9]\d{0,8})(?:\/|\.diff$|\.patch$|$)/i.exec(reference.page)?.[1];
  if (!reference || !number) {
    throw new UsageError(
      `"${text}" is not the URL of a pull request, or REPO#NUMBER`,
      `Write it like api#123, OWNER/api#123 or ${webUrl}/OWNER/api/pull/123.`,
    );
  }
  if (!isOnOurHost(reference, origin)) {
    throw new UsageError(
      `${text} is not on ${new URL(webUrl).host}`,
      `To work on that host, set GH_HOST=${reference.host}.`,
    );
  }
  return { owner: reference.owner, repo: reference.name, number: Number(number), isUrl: !!reference.host };
}
