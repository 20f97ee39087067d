import {
  type BmpMessage,
  DownReason,
  InformationType,
  type PeerDown,
  PeerFlag,
  type PeerHeader,
  RouteWriter,
  type Statistic,
  StatisticType,
  standInNotification,
  standInOpen,
} from "@polybgp/bmp";
import type { Closure, Family, OctetWriter, Protocol } from "@polybgp/core";
import { FAMILIES, toHex, uint16At } from "@polybgp/core/toolkit";
import type { AttachedPeer } from "@polybgp/rib";
import { withoutZone } from "../../addresses.js";
import { isClassful } from "../../peer/advice.js";
import type { TappedConnection } from "../../tap.js";

/** A peer's header without its flags and time. */
export type Identity = Pick<PeerHeader, "type" | "address" | "as" | "identifier">;

/** The views that belong to one peer. */
export type PeerView = "pre-policy" | "post-policy" | "out";

const { POST_POLICY, OUT, TWO_OCTET_AS } = PeerFlag;
const FOUR_OCTET_AS = "four-octet-as";

/** The header for a message that is sent now. */
export function stamped(identity: Identity): PeerHeader {
  const now: number = Date.now();
  return { ...identity, flags: 0, time: Math.floor(now / 1000), microseconds: (now % 1000) * 1000 };
}

/** Each of the messages that we wrote. The third octet tells the framing, as in negotiation. */
function* messagesOf(octets: Uint8Array): Generator<Uint8Array> {
  for (let at = 0, length = 0; at < octets.length; at += length) {
    length = uint16At(octets, at + (octets[at + 2] === 0xff ? 16 : 2));
    yield octets.subarray(at, at + length);
  }
}

/** One established peer as a collector sees it: a peer of BGP-4, whichever version it speaks. */
export class MonitoredPeer {
  readonly connection: TappedConnection;
  readonly writers: Readonly<Record<PeerView, RouteWriter>>;
  private readonly identity: Identity;
  /** Set for a peer whose own messages no collector could read. */
  private readonly legacy: Protocol | undefined;
  /** For UPDATEs that are passed on as we sent them. */
  private readonly verbatim: RouteWriter;
  private readonly routerId: string;
  private readonly upSince: PeerHeader;

  constructor(connection: TappedConnection, protocol: Protocol | undefined, routerId: string) {
    const { agreement, as } = connection;
    const { addPaths, localCapabilities, remoteCapabilities } = agreement;
    const address: string = withoutZone(connection.address);
    // Before BGP-3 the address stands in for the identifier.
    const { remoteIdentifier: identifier = address.includes(":") ? "0.0.0.0" : address } =
      agreement;
    const writer = (flags: number, addPath?: readonly Family[]): RouteWriter =>
      new RouteWriter({ ...this.identity, flags }, addPath);
    const isWide: boolean =
      localCapabilities.includes(FOUR_OCTET_AS) && remoteCapabilities.includes(FOUR_OCTET_AS);
    this.connection = connection;
    this.identity = { type: 0, address, as, identifier };
    this.legacy = isClassful(agreement) ? protocol : undefined;
    this.routerId = routerId;
    this.upSince = stamped(this.identity);
    this.writers = {
      "pre-policy": writer(0, addPaths?.receive),
      "post-policy": writer(POST_POLICY, addPaths?.receive),
      out: writer(OUT | POST_POLICY, addPaths?.send),
    };
    this.verbatim = isWide ? this.writers.out : writer(OUT | POST_POLICY | TWO_OCTET_AS);
  }

  up(): BmpMessage {
    const { name, as, localAs, agreement, endpoints } = this.connection;
    const { version, edition, families, holdTime, remoteHoldTime } = agreement;
    const open = (real: Uint8Array | undefined, side: Parameters<typeof standInOpen>[0]): string =>
      real && !this.legacy ? toHex(real) : standInOpen(side);
    const { identifier } = this.identity;
    return {
      version: 3,
      type: "peer-up",
      peer: this.upSince,
      localAddress: withoutZone(endpoints.localAddress),
      localPort: endpoints.localPort ?? 0,
      remotePort: endpoints.remotePort ?? 0,
      sentOpen: open(agreement.localOpen, {
        as: localAs,
        identifier: this.routerId,
        holdTime,
        families,
      }),
      receivedOpen: open(agreement.remoteOpen, {
        as,
        identifier,
        holdTime: remoteHoldTime,
        families,
      }),
      information: [
        { type: InformationType.STRING, text: `BGP-${version} (${edition})` },
        { type: InformationType.ADMIN_LABEL, text: name },
      ],
    };
  }

  down({ by, fault, octets }: Closure): BmpMessage {
    const message: Omit<PeerDown, "reason"> = {
      version: 3,
      type: "peer-down",
      peer: stamped(this.identity),
    };
    const notification: string | undefined =
      octets && (this.legacy ? fault && standInNotification(fault) : toHex(octets));
    if (by === "local") {
      return notification
        ? { ...message, reason: DownReason.SENT_NOTIFICATION, notification }
        : { ...message, reason: DownReason.CLOSED_LOCALLY, event: 0 };
    }
    return notification
      ? { ...message, reason: DownReason.RECEIVED_NOTIFICATION, notification }
      : { ...message, reason: DownReason.CLOSED_REMOTELY };
  }

  statistics(table: AttachedPeer): BmpMessage {
    const { received, accepted, advertised } = table.counts;
    const statistics: Statistic[] = [
      { type: StatisticType.RECEIVED, value: received },
      { type: StatisticType.ACCEPTED, value: accepted },
      { type: StatisticType.ADVERTISED, value: advertised },
    ];
    for (const family of this.connection.agreement.families) {
      const afi: number = FAMILIES.indexOf(family) + 1;
      const { received, accepted } = table.countsOf(family);
      statistics.push(
        { type: StatisticType.RECEIVED_OF_FAMILY, afi, safi: 1, value: received },
        { type: StatisticType.ACCEPTED_OF_FAMILY, afi, safi: 1, value: accepted },
      );
    }
    return { version: 3, type: "statistics", peer: stamped(this.identity), statistics };
  }

  /** Appends UPDATEs that we sent it. */
  writeSent(out: OctetWriter, octets: Uint8Array, time: number): void {
    if (!this.legacy) {
      this.verbatim.updates(out, octets, time);
      return;
    }
    for (const message of messagesOf(octets)) {
      for (const change of this.legacy.readUpdate(message)) {
        this.writers.out.routes(out, change, time);
      }
    }
  }
}
