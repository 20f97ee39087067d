import { toHex } from "@polybgp/core/toolkit";
import { connectionsOf, type TcpConnection } from "../capture/connections.js";
import type { Flow, Run } from "../capture/flow.js";
import { LINKS } from "../capture/links.js";
import type { Capture, Packet } from "../capture/packet.js";
import { formatEndpoint } from "../capture/segment.js";
import { Conversation, type Side } from "./conversation.js";
import { type Frame, findMessage, framesOf } from "./frames.js";
import type { Decoded, DecodeOptions, Place, Remark } from "./types.js";

const BGP_PORT: number = 179;

/** On another port, a stream is BGP if a message starts within the length of one. */
const SEARCHED: number = 4096;

/** One direction of a connection that carries BGP. */
interface Stream {
  readonly flow: Flow;
  readonly runs: readonly Run[];
  readonly side: Side;
  readonly conversation: Conversation;
}

interface Found {
  readonly stream: Stream;
  readonly run: Run;
  readonly frame: Frame;
  readonly packet: Packet;
}

function looksLikeBgp({ octets, fromStart }: Run): boolean {
  const limit: number = Math.min(octets.length, fromStart ? 1 : SEARCHED);
  return findMessage(octets, 0, limit) < limit;
}

function streamsOf(connection: TcpConnection, options: DecodeOptions): Stream[] {
  const flows: Flow[] = [...connection.values()];
  const { source, destination } = flows[0];
  const onPort: boolean = (options.ports ?? [BGP_PORT]).some(
    (port: number): boolean => port === source.port || port === destination.port,
  );
  if (options.ports && !onPort) return [];
  const conversation: Conversation = new Conversation(options);
  const streams: Stream[] = flows.map(
    (flow: Flow, side: number): Stream => ({
      flow,
      runs: flow.runs(),
      side: side as Side,
      conversation,
    }),
  );
  const isBgp = ({ runs }: Stream): boolean => runs.slice(0, 1).some(looksLikeBgp);
  return onPort || streams.some(isBgp) ? streams : [];
}

function* framesIn(stream: Stream): Generator<Found> {
  for (const run of stream.runs) {
    let arrival = 0;
    for (const frame of framesOf(run.octets, run.fromStart)) {
      while (run.arrivals[arrival].end < frame.end) arrival++;
      yield { stream, run, frame, packet: run.arrivals[arrival].packet };
    }
  }
}

function remark(text: string, damaged = false): Remark {
  return { kind: "remark", text, damaged };
}

function* decodeFrame({ stream, run, frame, packet }: Found): Generator<Decoded> {
  const { flow, side, conversation } = stream;
  const place: Place = {
    packet: packet.number,
    ...(packet.time !== undefined && { time: packet.time }),
    source: formatEndpoint(flow.source),
    destination: formatEndpoint(flow.destination),
  };
  if (frame.start === 0 && run.missing > 0) {
    const where: string = `from ${place.source} to ${place.destination}`;
    yield remark(`the capture lacks ${run.missing} octets ${where} before packet ${place.packet}`);
  }
  const octets: Uint8Array = run.octets.subarray(frame.start, frame.end);
  if (frame.lacks) {
    const reason: string = `the capture lacks the ${frame.lacks} of this message`;
    yield { kind: "fragment", version: conversation.version, hex: toHex(octets), reason, place };
  } else {
    yield { ...conversation.read(octets, side), place };
  }
}

function* remarksOn({ packets, damage }: Capture, streams: readonly Stream[]): Generator<Remark> {
  const cut: number = streams.reduce((sum: number, { flow }: Stream): number => sum + flow.cut, 0);
  const count: string = cut === 1 ? "1 packet" : `${cut} packets`;
  if (cut > 0) yield remark(`the capture kept only the start of ${count}; use tcpdump -s 0`);
  for (const type of new Set(packets.map(({ linkType }: Packet): number => linkType))) {
    if (!LINKS.has(type)) yield remark(`packets of link type ${type} cannot be read`);
  }
  if (damage) yield remark(damage, true);
}

/** The messages of a capture, in the order in which they became whole. */
export function* decodeCapture(capture: Capture, options: DecodeOptions): Generator<Decoded> {
  const streams: Stream[] = connectionsOf(capture.packets).flatMap(
    (connection: TcpConnection): Stream[] => streamsOf(connection, options),
  );
  const all: Found[] = streams.flatMap((stream: Stream): Found[] => [...framesIn(stream)]);
  all.sort((a: Found, b: Found): number => a.packet.number - b.packet.number);
  for (const found of all) yield* decodeFrame(found);
  yield* remarksOn(capture, streams);
}
