// RFC 1267 is RFC 1163 with the changes of its appendix 2. The header, UPDATE and state table are
// BGP-2's.

import {
  type MessageOf,
  type ProtocolOf,
  protocolOf,
  RULES,
  STATE_TABLE,
} from "@polybgp/bgp2/shared";
import { ERRORS } from "./notification.js";
import { type IdentifiedOpen, OPEN } from "./open.js";

export {
  Code as AttributeCode,
  type DecodedAttribute,
  type PathAttribute,
} from "@polybgp/bgp2/shared";

/** A message of BGP-3. */
export type Bgp3Message = MessageOf<3, IdentifiedOpen>;

/** BGP-3, as RFC 1267 has it. */
export const bgp3: ProtocolOf<3, IdentifiedOpen> = protocolOf({
  version: 3,
  edition: "rfc1267",
  open: OPEN,
  errors: ERRORS,
  stateTable: STATE_TABLE,
  // §5: a router of any AS may be the next hop, but §6.3 has it on the link.
  // §9: an internal peer is passed NEXT_HOP unmodified.
  rules: { ...RULES, thirdPartyNextHop: "any", alwaysNextHopSelf: false },
  nextHopOnLink: true,
});
