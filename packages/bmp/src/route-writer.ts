// Routes as Route Monitoring messages, with no object or string for each (RFC 7854 §5).

import { bgp4 } from "@polybgp/bgp4";
import {
  type Family,
  type Link,
  OctetWriter,
  type RouteChange,
  type UpdateWriter,
} from "@polybgp/core";
import { FAMILIES, uint16At } from "@polybgp/core/toolkit";
import { beginMessage, endMessage, TYPES, writePeer } from "./header.js";
import type { PeerHeader } from "./messages.js";
import { BGP_LENGTH_OFFSET } from "./peer-events.js";

const TIMESTAMP_SIZE = 8;

/** An internal link loses no attribute. */
const LOSSLESS: Link = {
  localAs: 1,
  remoteAs: 1,
  localAddress: "0.0.0.0",
  families: FAMILIES,
  fourOctetAs: true,
  extendedNextHop: true,
};

/** Writes the Route Monitoring messages of one view of one peer. Times are milliseconds since 1970. */
export class RouteWriter {
  /** Both headers, with the last time that was given. */
  private readonly headers: OctetWriter = new OctetWriter();
  private readonly stamped: Uint8Array;
  private time = 0;
  private readonly writer: UpdateWriter;
  /** Only for routes that need it, as some collectors take no longer UPDATE than 4096 octets. */
  private readonly extended: UpdateWriter;

  /** `addPath` lists the families whose prefixes have path identifiers. Throws a `ValueError`. */
  constructor(peer: Omit<PeerHeader, "time" | "microseconds">, addPath: readonly Family[] = []) {
    beginMessage(this.headers, TYPES.indexOf("route-monitoring"));
    writePeer(this.headers, { ...peer, time: 0, microseconds: 0 });
    this.stamped = this.headers.view();
    this.writer = bgp4.updateWriter({ ...LOSSLESS, addPath });
    this.extended = bgp4.updateWriter({ ...LOSSLESS, addPath, extendedMessages: true });
  }

  /** Appends routes as BGP-4 UPDATEs with four-octet AS numbers. */
  routes(out: OctetWriter, change: RouteChange, time: number): void {
    const { family, prefixes, attributes, pathIds } = change;
    const start: number = this.begin(out, time);
    const refused: boolean =
      !attributes ||
      (this.writer.announce(out, family, attributes, prefixes, pathIds) !== undefined &&
        this.extended.announce(out, family, attributes, prefixes, pathIds) !== undefined);
    // A route that fits no UPDATE must not leave an older one standing.
    if (refused) this.writer.withdraw(out, family, prefixes, pathIds);
    const length: number = out.length - start - this.stamped.length;
    if (length > 0 && length <= bgp4.maxLength) {
      endMessage(out, start);
    } else {
      // These are several UPDATEs, or none, and each needs headers of its own.
      const octets: Uint8Array = out.view(out.length - length).slice();
      out.length = start;
      this.updates(out, octets, time);
    }
  }

  /** Appends the mark that a family's routes are complete. */
  endOfRib(out: OctetWriter, family: Family, time: number): void {
    const start: number = this.begin(out, time);
    this.writer.endOfRib(out, family);
    endMessage(out, start);
  }

  /** Appends whole, well-formed BGP-4 UPDATEs as they are. */
  updates(out: OctetWriter, octets: Uint8Array, time: number): void {
    for (let at = 0, end = 0; at < octets.length; at = end) {
      end = at + (uint16At(octets, at + BGP_LENGTH_OFFSET) || octets.length - at);
      const start: number = this.begin(out, time);
      endMessage(out.octets(octets, at, end), start);
    }
  }

  private begin(out: OctetWriter, time: number): number {
    if (time !== this.time) {
      const seconds: number = Math.floor(time / 1000);
      this.time = time;
      this.headers.length -= TIMESTAMP_SIZE;
      this.headers.uint32(seconds).uint32(Math.floor((time - seconds * 1000) * 1000));
    }
    const start: number = out.length;
    out.octets(this.stamped);
    return start;
  }
}
