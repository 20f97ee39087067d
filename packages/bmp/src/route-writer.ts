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

const updates: OctetWriter = new OctetWriter();

/** Writes the Route Monitoring messages of one view of one peer. Times are milliseconds since 1970. */
export class RouteWriter {
  /** Both headers, up to the timestamp. */
  private readonly start: Uint8Array;
  private readonly writer: UpdateWriter;
  /** Only for routes that need it, as some collectors take no longer UPDATE than 4096 octets. */
  private readonly extended: UpdateWriter;

  /** `addPath` lists the families whose prefixes have path identifiers. Throws a `ValueError`. */
  constructor(peer: Omit<PeerHeader, "time" | "microseconds">, addPath: readonly Family[] = []) {
    const out: OctetWriter = new OctetWriter();
    beginMessage(out, TYPES.indexOf("route-monitoring"));
    writePeer(out, { ...peer, time: 0, microseconds: 0 });
    this.start = out.take().slice(0, -TIMESTAMP_SIZE);
    this.writer = bgp4.updateWriter({ ...LOSSLESS, addPath });
    this.extended = bgp4.updateWriter({ ...LOSSLESS, addPath, extendedMessages: true });
  }

  /** Appends routes as BGP-4 UPDATEs with four-octet AS numbers. */
  routes(out: OctetWriter, change: RouteChange, time: number): void {
    const { family, prefixes, attributes, pathIds } = change;
    updates.reset();
    const refused: boolean =
      !attributes ||
      (this.writer.announce(updates, family, attributes, prefixes, pathIds) !== undefined &&
        this.extended.announce(updates, family, attributes, prefixes, pathIds) !== undefined);
    // A route that fits no UPDATE must not leave an older one standing.
    if (refused) this.writer.withdraw(updates, family, prefixes, pathIds);
    this.updates(out, updates.view(), time);
  }

  /** Appends the mark that a family's routes are complete. */
  endOfRib(out: OctetWriter, family: Family, time: number): void {
    this.writer.endOfRib(updates.reset(), family);
    this.updates(out, updates.view(), time);
  }

  /** Appends whole, well-formed BGP-4 UPDATEs as they are. */
  updates(out: OctetWriter, octets: Uint8Array, time: number): void {
    const seconds: number = Math.floor(time / 1000);
    const microseconds: number = Math.floor((time - seconds * 1000) * 1000);
    for (let at = 0, end = 0; at < octets.length; at = end) {
      end = at + (uint16At(octets, at + BGP_LENGTH_OFFSET) || octets.length - at);
      const start: number = out.length;
      out.octets(this.start).uint32(seconds).uint32(microseconds).octets(octets, at, end);
      endMessage(out, start);
    }
  }
}
