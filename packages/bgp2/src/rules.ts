import type { AdvertisementRules } from "@polybgp/core";

export const RULES: AdvertisementRules = {
  // §10.
  unreachableFirst: true,
  // Appendix 5.5.
  pacesWithdrawals: false,
  // §5: the next hop must belong to the AS of the peer that advertises it.
  thirdPartyNextHop: "internal",
  alwaysNextHopSelf: false,
  reflection: false,
};
