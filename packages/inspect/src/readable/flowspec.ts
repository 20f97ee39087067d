// FlowSpec's rules (RFC 8955 §4 and §8, RFC 8956), read by the codec that the speaker uses.

import { type FlowFamily, type FlowMatch, formatFlow, OctetWriter } from "@polybgp/core";
import {
  decodeFlowMatch,
  encodeFlowMatch,
  type OctetReader,
  writeFlowRule,
} from "@polybgp/core/toolkit";
import { type Entries, entriesOf, exactly, type Part } from "./layout.js";
import { ROUTE_DISTINGUISHER, readNumber } from "./values.js";

/** A length that starts with this has two octets. */
const LONG_RULE = 0xf0;

/** What a rule matches, in one line. */
export function matchWords(match: unknown): string {
  return formatFlow({ match: match as FlowMatch });
}

/** The key `match`, as the configuration's `flows` have it, and in a VPN `rd`. */
export function flowRule(family: FlowFamily, vpn: boolean): Part {
  return {
    keys: vpn ? ["rd", "match"] : ["match"],
    read(reader: OctetReader): Entries {
      const size: number = reader.message[reader.offset] >= LONG_RULE ? 2 : 1;
      const length: number = readNumber(reader, "Length", size) & 0xfff;
      reader.describe(String(length));
      return exactly(reader, "a rule", length, (): Entries => {
        const rd: Entries = vpn ? { rd: ROUTE_DISTINGUISHER.read(reader) } : {};
        const match: FlowMatch = decodeFlowMatch(
          family,
          reader.octets("Components", reader.remaining),
        );
        reader.describe(matchWords(match));
        return { ...rd, match: match as Entries };
      });
    },
    write(out: OctetWriter, { rd, match }: Entries): void {
      const rule: OctetWriter = new OctetWriter();
      if (vpn) ROUTE_DISTINGUISHER.write(rule, rd);
      writeFlowRule(
        out,
        rule.octets(encodeFlowMatch(family, entriesOf(match) as FlowMatch)).view(),
      );
    },
  };
}
