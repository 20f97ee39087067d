import type { Family } from "@polybgp/core";

/** The types of record that hold BGP (RFC 6396 §5.3). */
export const MrtType = {
  BGP: 5,
  TABLE_DUMP: 12,
  TABLE_DUMP_V2: 13,
  BGP4MP: 16,
  BGP4MP_ET: 17,
} as const;

/** The subtypes of TABLE_DUMP_V2 (RFC 6396 §4.3), before ADD-PATH. */
export const TableSubtype = {
  PEER_INDEX_TABLE: 1,
  RIB_IPV4_UNICAST: 2,
  RIB_IPV4_MULTICAST: 3,
  RIB_IPV6_UNICAST: 4,
  RIB_IPV6_MULTICAST: 5,
  RIB_GENERIC: 6,
} as const;

/** RFC 8050 §5.2 numbers each ADD-PATH subtype of TABLE_DUMP_V2 this far above its plain one. */
export const ADD_PATH_STEP = 6;

/** Some subtypes of BGP4MP (RFC 6396 §4.4 and B.2.6, RFC 8050 §3). */
export const Bgp4mpSubtype = {
  ENTRY: 2,
  MESSAGE_AS4: 4,
  STATE_CHANGE_AS4: 5,
  MESSAGE_AS4_LOCAL: 7,
  MESSAGE_AS4_ADDPATH: 9,
} as const;

/** The peer that a speaker's own routes are recorded as coming from, as in the dumps of BIRD. */
export const OWN_ADDRESS = "0.0.0.0";

/** The bits of Peer Type (RFC 6396 §4.3.1). */
export const PeerType = { IPV6: 1, FOUR_OCTET_AS: 2 } as const;

/** Subsequent Address Family Identifiers (RFC 4760 §6). */
export const Safi = { UNICAST: 1, MULTICAST: 2 } as const;

/** The families by their Address Family Identifier. */
export const AFI_FAMILIES: readonly (Family | undefined)[] = [undefined, "ipv4", "ipv6"];

/** The octets of the common header. */
export const MRT_HEADER_LENGTH: number = 12;

/** The longest Message field. A prefix with 10,000 ordinary routes takes a tenth of this. */
export const MAX_RECORD_LENGTH: number = 16 * 1024 * 1024;
