// The three texts of BGP-4.

import type { AdvertisementRules } from "@polybgp/core";
import { thirteenEventTable } from "@polybgp/core/toolkit";
import type { Edition } from "./edition.js";
import { STATE_TABLE } from "./machine/fsm.js";
import { ERRORS_1654, ERRORS_1771, ERRORS_4271 } from "./messages/notification.js";

const RULES: AdvertisementRules = {
  unreachableFirst: false,
  // RFC 1771 §9.2.3.1 exempts withdrawals, lest they leave black holes.
  pacesWithdrawals: false,
  thirdPartyNextHop: "any",
  alwaysNextHopSelf: false,
  reflection: true,
  gracefulShutdown: true,
};

export const RFC_1654: Edition = {
  name: "rfc1654",
  authentication: "field",
  extensions: false,
  stateTable: thirteenEventTable(60),
  errors: ERRORS_1654,
  rules: RULES,
};

export const RFC_1771: Edition = {
  ...RFC_1654,
  name: "rfc1771",
  authentication: "parameter",
  errors: ERRORS_1771,
};

export const RFC_4271: Edition = {
  name: "rfc4271",
  authentication: "none",
  extensions: true,
  stateTable: STATE_TABLE,
  errors: ERRORS_4271,
  rules: { ...RULES, pacesWithdrawals: true },
};
