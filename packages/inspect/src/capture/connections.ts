import { Flow } from "./flow.js";
import { LINKS } from "./links.js";
import type { Packet } from "./packet.js";
import { formatEndpoint, readSegment, type Segment } from "./segment.js";

/** The one or two directions of a TCP connection that a capture has, by their source. */
export type TcpConnection = Map<string, Flow>;

function segmentOf(linkType: number, frame: Uint8Array): Segment | undefined {
  const datagram: Uint8Array | undefined = LINKS.get(linkType)?.(frame);
  return datagram && readSegment(datagram);
}

/** The TCP connections of a capture, in the order of their first packets. */
export function connectionsOf(packets: readonly Packet[]): TcpConnection[] {
  const all: TcpConnection[] = [];
  const current: Map<string, TcpConnection> = new Map();
  for (const packet of packets) {
    const segment: Segment | undefined = segmentOf(packet.linkType, packet.octets);
    if (!segment) continue;
    const source: string = formatEndpoint(segment.source);
    const key: string = [source, formatEndpoint(segment.destination)].sort().join(" ");
    let connection: TcpConnection | undefined = current.get(key);
    if (!connection || connection.get(source)?.isReplacedBy(segment)) {
      connection = new Map();
      current.set(key, connection);
      all.push(connection);
    }
    const flow: Flow = connection.get(source) ?? new Flow(segment);
    connection.set(source, flow);
    flow.add(segment, packet);
  }
  return all;
}

/** The blocks of a hex dump that are TCP packets. A dump does not name its link, so each is tried. */
export function packetsOfDump(blocks: readonly Uint8Array[]): Packet[] {
  return blocks.flatMap((octets: Uint8Array, index: number): Packet[] => {
    const linkType: number | undefined = [...LINKS.keys()].find(
      (candidate: number): boolean => segmentOf(candidate, octets) !== undefined,
    );
    return linkType === undefined ? [] : [{ number: index + 1, linkType, octets }];
  });
}
