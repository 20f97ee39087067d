import { STATE_TABLE } from "./fsm.js";
import type { OpenBody, ProtocolOf } from "./messages.js";
import { ERRORS } from "./notification.js";
import { OPEN } from "./open.js";
import { protocolOf } from "./protocol.js";
import { RULES } from "./rules.js";

export { Code as AttributeCode } from "./attributes.js";
export type { Bgp2Message, DecodedAttribute, PathAttribute } from "./messages.js";

/** BGP-2, as RFC 1163 has it. */
export const bgp2: ProtocolOf<2, OpenBody> = protocolOf({
  version: 2,
  edition: "rfc1163",
  open: OPEN,
  errors: ERRORS,
  stateTable: STATE_TABLE,
  rules: RULES,
  nextHopOnLink: false,
});
