// The path attributes of IANA's registry that BGP-4's own codec leaves in hex.

import { formatAddress, fromHex, parseAddress, toHex } from "@polybgp/core/toolkit";
import { EXTENDED_COMMUNITY, IPV6_EXTENDED_COMMUNITY } from "./extended-communities.js";
import { labelOrVni } from "./labels.js";
import { key, type Layout, list, optional, record } from "./layout.js";
import { PREFIX_SID } from "./prefix-sid.js";
import { tlv } from "./tlv.js";
import { TUNNEL_ENCAPSULATION } from "./tunnels.js";
import { bits, type Names, text, uint, uint64 } from "./values.js";

/** By type code: those that get a name or a readable form here. */
export const ATTRIBUTE_NAMES: Names = {
  11: "DPA",
  12: "ADVERTISER",
  13: "RCID_PATH",
  14: "MP_REACH_NLRI",
  15: "MP_UNREACH_NLRI",
  16: "EXTENDED_COMMUNITIES",
  19: "SAFI Specific Attribute",
  20: "Connector",
  21: "AS_PATHLIMIT",
  22: "PMSI_TUNNEL",
  23: "Tunnel Encapsulation",
  24: "Traffic Engineering",
  25: "IPv6 Address Specific Extended Community",
  26: "AIGP",
  27: "PE Distinguisher Labels",
  28: "Entropy Label Capability",
  29: "BGP-LS",
  33: "BGPsec_Path",
  34: "Community Container",
  35: "OTC",
  36: "D-PATH",
  37: "SFP",
  38: "BFD Discriminator",
  39: "Next Hop Dependent Characteristics",
  40: "Prefix-SID",
  41: "BIER",
  128: "ATTR_SET",
  255: "Reserved for development",
};

/** RFC 6514 §5. */
const PMSI_TYPES: Names = {
  0: "none",
  1: "rsvp-te-p2mp",
  2: "mldp-p2mp",
  3: "pim-ssm",
  4: "pim-sm",
  5: "bidir-pim",
  6: "ingress-replication",
  7: "mldp-mp2mp",
  10: "assisted-replication",
  11: "bier",
};

/** For ingress replication it is an address, and nothing else has that length. */
const tunnelIdentifier: Layout = text(
  "Tunnel Identifier",
  "rest",
  (octets: Uint8Array): string =>
    octets.length === 4 || octets.length === 16 ? formatAddress(octets) : toHex(octets),
  (value: string): Uint8Array => (/[.:]/.test(value) ? parseAddress(value) : fromHex(value)),
);

function pmsiTunnel(overlay: boolean): Layout {
  return record(
    bits("Flags", 1, { leafInformationRequired: 1 }),
    key("type", uint("Tunnel Type", 1, PMSI_TYPES)),
    labelOrVni("MPLS Label", overlay),
    optional(key("identifier", tunnelIdentifier)),
  );
}

/** RFC 7311 §3. */
const AIGP: Layout = list(
  tlv({
    name: "TLV",
    typeSize: 1,
    length: { size: 2, plus: 3 },
    kinds: { 1: ["metric", key("value", uint64("Accumulated IGP Metric"))] },
  }),
);

const LAYOUTS: Readonly<Record<number, Layout>> = {
  16: list(EXTENDED_COMMUNITY),
  21: record(key("limit", uint("Upper Bound", 1)), key("as", uint("AS", 4))),
  23: TUNNEL_ENCAPSULATION,
  25: list(IPV6_EXTENDED_COMMUNITY),
  26: AIGP,
  35: uint("AS", 4),
  40: PREFIX_SID,
};

/** The layout of an attribute other than the multiprotocol ones, if we have it. */
export function attributeLayout(code: number, overlay: boolean): Layout | undefined {
  return code === 22 ? pmsiTunnel(overlay) : LAYOUTS[code];
}
