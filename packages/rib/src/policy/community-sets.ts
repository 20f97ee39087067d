import { AttributeCode, parseCommunity } from "@polybgp/core/toolkit";

/** The three kinds of community, by ascending attribute code. */
export const COMMUNITY_KINDS: readonly { readonly code: number; readonly size: number }[] = [
  { code: AttributeCode.COMMUNITIES, size: 4 },
  { code: AttributeCode.EXTENDED_COMMUNITIES, size: 8 },
  { code: AttributeCode.LARGE_COMMUNITY, size: 12 },
];

/** The octets of those communities that have the given size, each once. Throws a `ValueError`. */
export function communitiesOfSize(texts: readonly string[], size: number): Uint8Array[] {
  const found: Uint8Array[] = [];
  for (const community of texts.map(parseCommunity)) {
    if (community.length === size && !isAmong(found, community, 0)) found.push(community);
  }
  return found;
}

/** Whether the community at `offset` is one of a list. */
export function isAmong(list: readonly Uint8Array[], octets: Uint8Array, offset: number): boolean {
  for (const community of list) {
    let at: number = community.length - 1;
    while (at >= 0 && community[at] === octets[offset + at]) at--;
    if (at < 0) return true;
  }
  return false;
}
