// What sets the three texts of BGP-4 apart.

import type { AdvertisementRules, WireFormat } from "@polybgp/core";
import { type Machinery, thirteenEventTable } from "@polybgp/core/toolkit";
import { STATE_TABLE } from "./fsm.js";
import { ERRORS_1654, ERRORS_1771, ERRORS_4271 } from "./notification.js";

/** One text of BGP-4. */
export interface Edition extends Pick<Machinery, "stateTable" | "errors"> {
  readonly name: string;
  /** Where an OPEN names an authentication mechanism. */
  readonly authentication: "field" | "parameter" | "none";
  /** Whether it has capabilities and all that came with them: RFC 4760, 6793, 7606 and so on. */
  readonly extensions: boolean;
  readonly rules: AdvertisementRules;
}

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

/** The octets of an AS number in AS_PATH and AGGREGATOR. */
export type AsWidth = 2 | 4;

export function asWidth(edition: Edition, format: WireFormat): AsWidth {
  return edition.extensions && format.fourOctetAs !== false ? 4 : 2;
}
