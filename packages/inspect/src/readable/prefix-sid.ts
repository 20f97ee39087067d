// The BGP Prefix-SID attribute: RFC 8669 §3, and SRv6's services of RFC 9252 §2 and §3.

import { group, key, type Layout, list, type Part, record, reserved } from "./layout.js";
import { type Kinds, tlv } from "./tlv.js";
import { address, type Names, uint } from "./values.js";

/** RFC 8986 §10.2: those that a service has. */
const BEHAVIORS: Names = {
  1: "End",
  5: "End.X",
  9: "End.T",
  16: "End.DX6",
  17: "End.DX4",
  18: "End.DT6",
  19: "End.DT4",
  20: "End.DT46",
  21: "End.DX2",
  22: "End.DX2V",
  23: "End.DT2U",
  24: "End.DT2M",
  60: "uDX6",
  61: "uDX4",
  62: "uDT6",
  63: "uDT4",
  64: "uDT46",
  65: "uDX2",
  65535: "opaque",
};

function tlvs(name: string, kinds: Kinds): Layout {
  return list(tlv({ name, typeSize: 1, length: { size: 2 }, kinds }));
}

const structure: Part[] = [
  key("locatorBlock", uint("Locator Block Length", 1)),
  key("locatorNode", uint("Locator Node Length", 1)),
  key("function", uint("Function Length", 1)),
  key("argument", uint("Argument Length", 1)),
  key("transposition", uint("Transposition Length", 1)),
  key("transpositionOffset", uint("Transposition Offset", 1)),
];

const sid: Part[] = [
  reserved(1),
  key("value", address("SRv6 SID Value", 16)),
  reserved(1, "SRv6 Service SID Flags"),
  key("behavior", uint("SRv6 Endpoint Behavior", 2, BEHAVIORS)),
  reserved(1),
  key("subTlvs", tlvs("Sub-Sub-TLV", { 1: ["sid-structure", ...structure] })),
];

const service: Part[] = [reserved(1), key("subTlvs", tlvs("Sub-TLV", { 1: ["sid", ...sid] }))];
const srgb: Layout = group(
  "SRGB",
  record(key("base", uint("Base", 3)), key("range", uint("Range", 3))),
);

/** The attribute's value: a list of TLVs. */
export const PREFIX_SID: Layout = tlvs("TLV", {
  1: ["label-index", reserved(1), reserved(2, "Flags"), key("value", uint("Label Index", 4))],
  3: ["originator-srgb", reserved(2, "Flags"), key("ranges", list(srgb))],
  5: ["srv6-l3-service", ...service],
  6: ["srv6-l2-service", ...service],
});
