// OPEN (§4.2), which gains the BGP Identifier.

import type { OpenBody, OpenFormat } from "@polybgp/bgp2/shared";
import { MessageError, type OctetWriter, ValueError } from "@polybgp/core";
import {
  isHostAddress,
  type OctetReader,
  parseIpv4,
  readAuthentication,
  writeAuthentication,
} from "@polybgp/core/toolkit";

/** What follows the Version of an OPEN. */
export interface IdentifiedOpen extends OpenBody {
  readonly identifier: string;
}

const IDENTIFIER_OFFSET: number = 24;

export const OPEN: OpenFormat<IdentifiedOpen> = {
  minLength: 29,
  read: (reader: OctetReader): IdentifiedOpen => ({
    as: reader.uint16("My Autonomous System", "as"),
    holdTime: reader.uint16("Hold Time", "hold-time"),
    identifier: reader.address("BGP Identifier", 4, "identifier"),
    authentication: readAuthentication(reader),
  }),
  write(out: OctetWriter, open: IdentifiedOpen): void {
    out.checked16("as", open.as).checked16("holdTime", open.holdTime);
    writeAuthentication(out.uint32(parseIpv4(open.identifier)), open.authentication);
  },
  ours(common: OpenBody, routerId: string): IdentifiedOpen {
    if (isHostAddress(parseIpv4(routerId))) return { ...common, identifier: routerId };
    throw new ValueError(`routerId is ${routerId}, and BGP-3 needs a host address`);
  },
  // §6.2.
  identify({ identifier }: IdentifiedOpen): string {
    if (isHostAddress(parseIpv4(identifier))) return identifier;
    const cause: string = `the BGP Identifier ${identifier} is no host address`;
    throw new MessageError("bad-identifier", cause, { offset: IDENTIFIER_OFFSET });
  },
};
