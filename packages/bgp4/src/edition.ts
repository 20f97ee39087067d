// What sets the three texts of BGP-4 apart.

import type { AdvertisementRules, WireFormat } from "@polybgp/core";
import type { Machinery } from "@polybgp/core/toolkit";

/** One text of BGP-4. */
export interface Edition extends Pick<Machinery, "stateTable" | "errors"> {
  readonly name: string;
  /** Where an OPEN names an authentication mechanism. */
  readonly authentication: "field" | "parameter" | "none";
  /** Whether it has capabilities and all that came with them: RFC 4760, 6793, 7606 and so on. */
  readonly extensions: boolean;
  readonly rules: AdvertisementRules;
}

/** The octets of an AS number in AS_PATH and AGGREGATOR. */
export type AsWidth = 2 | 4;

export function asWidth(edition: Edition, format: WireFormat): AsWidth {
  return edition.extensions && format.fourOctetAs !== false ? 4 : 2;
}
