import type { AdvertisementRules } from "@polybgp/core";

export const RULES: AdvertisementRules = {
  // §10.
  unreachableFirst: true,
  // RFC 1267, appendix 5.5.
  pacesWithdrawals: false,
  // §5: the next hop must belong to the AS of the peer that advertises it.
  thirdPartyNextHop: "internal",
  // §9: over an internal link, NEXT_HOP is replaced with the sender's own address.
  alwaysNextHopSelf: true,
  reflection: false,
};
