import type { ErrorCode, Fault } from "./errors.js";
import type { Connection, ConnectionOptions } from "./machine/connection.js";
import type { StateTable } from "./machine/state-table.js";
import type { RouteChange } from "./routes/route.js";
import type { Link, UpdateWriter, WireFormat } from "./routes/writer.js";
import type { Dissection, Message } from "./wire/message.js";

/** One version of BGP, or one edition of it. */
export interface Protocol<M extends Message = Message> {
  readonly version: number;
  /** Such as `BGP-3`. */
  readonly name: string;
  /** The text that it follows, such as `rfc1267`. */
  readonly edition: string;
  /** Every edition of this version by name, where there are several. */
  readonly editions?: Readonly<Record<string, Protocol<M>>>;
  /** The longest message, in octets, unless a capability allows more. */
  readonly maxLength: number;
  readonly stateTable: StateTable;
  readonly errors: readonly ErrorCode[];

  /** Reads exactly one message. Throws a `MessageError`. */
  decode(octets: Uint8Array, format?: WireFormat): M;
  /** Writes one message, giving back the octets that `decode` read. Throws a `ValueError`. */
  encode(message: M, format?: WireFormat): Uint8Array;
  /** Reads one message as `decode` does, and shows where each field lies. */
  dissect(octets: Uint8Array, format?: WireFormat): Dissection<M>;
  /** The routes of one UPDATE, with every check that needs no peering. Throws a `MessageError`. */
  readUpdate(octets: Uint8Array, format?: WireFormat): RouteChange[];
  /** The NOTIFICATION for a fault, or nothing if this version closes without one. */
  notification(fault: Fault, data?: Uint8Array): Uint8Array | undefined;
  updateWriter(link: Link): UpdateWriter;
  /** A new state machine in Idle. Throws a `ValueError` for options that the version cannot support. */
  createConnection(options: ConnectionOptions): Connection;
}
