// UPDATE as a plain message (§3.4).

import {
  type Direction,
  type Hop,
  MessageError,
  type OctetWriter,
  ValueError,
} from "@polybgp/core";
import {
  DIRECTIONS,
  listed,
  networkField,
  type OctetReader,
  parseIpv4,
  uint16At,
} from "@polybgp/core/toolkit";
import { HEADER_LENGTH } from "./header.js";
import type { NetworkEntry, UpdateBody } from "./messages.js";

/** The metric of a network that is withdrawn. */
export const UNREACHABLE: number = 0xffff;
export const HOP_SIZE: number = 3;
export const ENTRY_SIZE: number = 6;
/** Where the first hop lies, after the Gateway and the AS count. */
export const PATH_START: number = HEADER_LENGTH + 5;

function readHop(reader: OctetReader): Hop {
  const { offset } = reader;
  const code: number = reader.uint8("Direction", "as-path");
  const direction: Direction | undefined = DIRECTIONS[code - 1];
  if (!direction)
    throw new MessageError("bad-direction", `Direction ${code} is not defined`, { offset });
  reader.describe(`${code} (${direction})`);
  return { direction, as: reader.uint16("AS Number", "as-path") };
}

function readPath(reader: OctetReader): Hop[] {
  reader.shortFault = "bad-as-count";
  const { offset } = reader;
  const count: number = reader.uint8("AS count");
  if (count === 0 || count * HOP_SIZE > reader.remaining) {
    const cause: string = `AS count is ${count}, and ${reader.remaining} octets follow`;
    throw new MessageError("bad-as-count", cause, { offset });
  }
  return Array.from({ length: count }, (): Hop => {
    const hop: Hop = reader.group("Hop", "as-path", (): Hop => readHop(reader));
    reader.describe(`${hop.as} (${hop.direction})`);
    return hop;
  });
}

function readNetworks(reader: OctetReader): NetworkEntry[] {
  reader.shortFault = "bad-net-count";
  const { offset } = reader;
  const count: number = reader.uint16("Net Count");
  if (count * ENTRY_SIZE !== reader.remaining) {
    const cause: string = `Net Count is ${count}, and ${reader.remaining} octets follow`;
    throw new MessageError("bad-net-count", cause, { offset });
  }
  return Array.from({ length: count }, (): NetworkEntry => {
    const withdrawn: boolean = uint16At(reader.message, reader.offset + 4) === UNREACHABLE;
    const network: string = networkField(reader, withdrawn ? "withdrawal" : "prefix");
    const metric: number = reader.uint16("Metric", "metric");
    if (withdrawn) reader.describe(`${metric} (unreachable)`);
    return { network, metric };
  });
}

/** Runs a reader of an UPDATE. Its errors quote the message's data portion, as §5 asks. */
export function quoting<T>(message: Uint8Array, read: () => T): T {
  try {
    return read();
  } catch (error: unknown) {
    if (!(error instanceof MessageError)) throw error;
    const { fault, message: cause, offset } = error;
    const data: Uint8Array = message.subarray(HEADER_LENGTH);
    throw new MessageError(fault, cause, { data, offset, handling: "discard" });
  }
}

/** Checks that run as each field is read, so that faults are found in the order of §5. */
export interface FieldChecks {
  gateway(gateway: string): void;
  path(path: readonly Hop[]): void;
}

/** Reads what follows the header. */
export function readUpdate(reader: OctetReader, check?: FieldChecks): UpdateBody {
  reader.shortFault = "bad-next-hop";
  const gateway: string = reader.address("Gateway", 4, "next-hop");
  check?.gateway(gateway);
  const path: Hop[] = readPath(reader);
  check?.path(path);
  return { gateway, path, networks: readNetworks(reader) };
}

/** Appends what follows the header. */
export function writeUpdate(out: OctetWriter, { gateway, path, networks }: UpdateBody): void {
  out.uint32(parseIpv4(gateway)).checked8("the number of hops", listed("path", path).length);
  for (const { direction, as } of path) {
    if (!DIRECTIONS.includes(direction)) {
      throw new ValueError(`a direction is ${direction}; use ${DIRECTIONS.join(", ")}`);
    }
    out.uint8(DIRECTIONS.indexOf(direction) + 1).checked16("a hop's AS", as);
  }
  out.checked16("the number of networks", listed("networks", networks).length);
  for (const { network, metric } of networks)
    out.uint32(parseIpv4(network)).checked16("metric", metric);
}
