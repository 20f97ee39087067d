import { familyOf } from "@polybgp/core/toolkit";
import { Descriptor, whyUnavailable } from "@polybgp/linux";
import { withoutZone, zoneOf } from "../addresses.js";
import type {
  Arrival,
  DialTarget,
  Guard,
  InterfaceAddress,
  Listener,
  SocketAddress,
  Stream,
  StreamHandler,
  Transport,
} from "../platform.js";
import { linkOfZone, listInterfaces, watchInterfaces } from "./interfaces.js";
import { protect, usesDescriptor } from "./protection.js";
import { TcpListener } from "./tcp-listener.js";
import { TcpStream } from "./tcp-stream.js";

/** Node takes only some interfaces' names for a zone, so the socket is kept to the link instead. */
function openTo(target: DialTarget): Descriptor {
  const { address, localAddress } = target;
  const zone: string | undefined = zoneOf(address);
  return Descriptor.open(familyOf(address), "tcp", (socket: Descriptor): void => {
    protect(socket, address, target);
    if (zone) socket.bindToLink(zone);
    if (localAddress && zoneOf(localAddress)) socket.bind(localAddress, 0);
  });
}

/** An address whose zone, if that is an index, is the interface's name. */
function withNamedZone(address: string): string {
  const zone: string | undefined = zoneOf(address);
  if (!zone || process.platform === "win32") return address;
  return `${withoutZone(address)}%${linkOfZone(listInterfaces().links, zone)?.name ?? zone}`;
}

function dial(target: DialTarget, handler: StreamHandler): Stream {
  const { address, port, localAddress } = target;
  let stream: TcpStream | undefined;
  try {
    if (usesDescriptor(address, [target])) {
      stream = new TcpStream(handler, { fd: openTo(target).fd, manualStart: true });
      const unbound: string | undefined = zoneOf(localAddress ?? "") ? undefined : localAddress;
      stream.socket.connect({ host: withoutZone(address), port, localAddress: unbound });
    } else {
      stream = new TcpStream(handler, { manualStart: true });
      const from: string | undefined = localAddress && withNamedZone(localAddress);
      stream.socket.connect({ host: withNamedZone(address), port, localAddress: from });
    }
  } catch (error: unknown) {
    stream ??= new TcpStream(handler, {});
    stream.socket.destroy(error as Error);
  }
  return stream;
}

/** The host's TCP. */
export const tcp: Transport = {
  whyUnprotected: whyUnavailable,
  listen: (
    at: SocketAddress,
    guards: readonly Guard[],
    onArrival: (arrival: Arrival) => void,
  ): Promise<Listener> => TcpListener.open(at, guards, onArrival),
  dial,
  interfaces: (): readonly InterfaceAddress[] => listInterfaces().addresses,
  watch: watchInterfaces,
};
