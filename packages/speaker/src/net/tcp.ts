import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { type NetworkInterfaceInfo, networkInterfaces } from "node:os";
import type { Family } from "@polybgp/core";
import { familyOf, parsePrefix } from "@polybgp/core/toolkit";
import type { TransportEndpoints } from "@polybgp/negotiation";
import { hostPrefix, normalAddress } from "../addresses.js";
import { NetworkError } from "../errors.js";
import type {
  Arrival,
  DialTarget,
  Guard,
  InterfaceAddress,
  Listener,
  Protection,
  SocketAddress,
  Stream,
  StreamHandler,
  Transport,
} from "../platform.js";
import { Descriptor, whyNoSocketOptions } from "./socket-options.js";
import { endpointsOf, TcpStream } from "./tcp-stream.js";

/** Room for hundreds of peers that all dial at once. */
const BACKLOG: number = 4096;

/** The part of a Node socket that owns the descriptor. */
interface Handled {
  _handle: { readonly fd: number; readonly useUserBuffer?: unknown } | null;
}

/**
 * Node offers a shared read buffer only to a socket being made, so the handle moves to one. That
 * is no public interface: where it is not as expected, the socket is read in the ordinary way.
 */
function takeOver(socket: Socket, handler: StreamHandler): TcpStream {
  const original: Handled = socket as unknown as Handled;
  const handle: Handled["_handle"] = original._handle;
  if (typeof handle?.useUserBuffer !== "function") return new TcpStream(handler, socket);
  original._handle = null;
  socket.destroy();
  return new TcpStream(handler, { handle });
}

function isProtected({ password, ttlSecurity }: Protection): boolean {
  return password !== undefined || ttlSecurity === true;
}

/** Only the precedence may go unset in silence: a protection that cannot be had is an error. */
function usesDescriptor(protections: readonly Protection[]): boolean {
  return protections.some(isProtected) || whyNoSocketOptions() === undefined;
}

function protect(descriptor: Descriptor, address: string, protection: Protection): void {
  if (protection.password) descriptor.setPassword(hostPrefix(address), protection.password);
  if (protection.ttlSecurity) descriptor.secureTtl();
}

function dial(target: DialTarget, handler: StreamHandler): Stream {
  const { address, port, localAddress } = target;
  let stream: TcpStream | undefined;
  try {
    const fd: number | undefined = usesDescriptor([target])
      ? Descriptor.open(familyOf(address), (socket: Descriptor): void =>
          protect(socket, address, target),
        ).fd
      : undefined;
    stream = new TcpStream(handler, { fd, manualStart: true });
    stream.socket.connect({ host: address, port, localAddress });
  } catch (error: unknown) {
    stream ??= new TcpStream(handler, {});
    stream.socket.destroy(error as Error);
  }
  return stream;
}

class TcpListener implements Listener {
  address = "";
  port = 0;
  private readonly server: Server = createServer({ pauseOnConnect: true });
  private readonly family: Family;
  private readonly passwords: Map<string, string> = new Map();
  private descriptor: Descriptor | undefined;

  constructor(family: Family, onArrival: (arrival: Arrival) => void) {
    this.family = family;
    this.server.on("connection", (socket: Socket): void => {
      const endpoints: TransportEndpoints | undefined = endpointsOf(socket);
      const refuse = (): void => void socket.destroy();
      const accept = (handler: StreamHandler, protection: Protection): Stream =>
        this.accept(socket, endpoints?.remoteAddress ?? "", handler, protection);
      if (endpoints) onArrival({ endpoints, accept, refuse });
      else refuse();
    });
    // A failed accept, as when descriptors run out, costs only that connection.
    this.server.on("error", (): void => {});
  }

  async open(at: SocketAddress, guards: readonly Guard[]): Promise<this> {
    if (usesDescriptor(guards)) {
      // The keys go in before the first handshake can.
      const { fd } = Descriptor.open(this.family, (descriptor: Descriptor): void => {
        this.descriptor = descriptor;
        this.guard(guards);
        descriptor.bind(at);
      });
      this.server.listen({ fd }, BACKLOG);
    } else {
      this.server.listen({ host: at.address, port: at.port, backlog: BACKLOG });
    }
    await once(this.server, "listening");
    this.address = at.address;
    this.port = (this.server.address() as AddressInfo).port;
    return this;
  }

  guard(guards: readonly Guard[]): void {
    const { descriptor, passwords } = this;
    if (!descriptor) {
      if (guards.some(isProtected)) throw new NetworkError(`${whyNoSocketOptions()}`);
      return;
    }
    const stale: Set<string> = new Set(passwords.keys());
    for (const { prefix, password, ttlSecurity } of guards) {
      if (ttlSecurity) descriptor.sendFullTtl();
      if (!password) continue;
      stale.delete(prefix);
      if (passwords.get(prefix) !== password) descriptor.setPassword(parsePrefix(prefix), password);
      passwords.set(prefix, password);
    }
    for (const prefix of stale) {
      descriptor.setPassword(parsePrefix(prefix), "");
      passwords.delete(prefix);
    }
  }

  close(): void {
    this.server.close();
  }

  private accept(
    socket: Socket,
    address: string,
    handler: StreamHandler,
    protection: Protection,
  ): Stream {
    const fd: number = (socket as unknown as Handled)._handle?.fd ?? -1;
    const stream: TcpStream = takeOver(socket, handler);
    try {
      // The key is set again, in case the handshake came before a change of password.
      protect(new Descriptor(fd, this.family), address, protection);
    } catch (error: unknown) {
      stream.socket.destroy(error as Error);
    }
    return stream;
  }
}

function interfaces(): InterfaceAddress[] {
  return Object.entries(networkInterfaces()).flatMap(
    ([name, addresses = []]: [string, NetworkInterfaceInfo[] | undefined]): InterfaceAddress[] =>
      addresses.map(
        ({ address, cidr }: NetworkInterfaceInfo): InterfaceAddress => ({
          interface: name,
          address: normalAddress(address),
          prefixLength: cidr ? Number(cidr.split("/")[1]) : hostPrefix(address).length,
        }),
      ),
  );
}

/** The host's TCP. */
export const tcp: Transport = {
  whyUnprotected: whyNoSocketOptions,
  listen: (
    at: SocketAddress,
    guards: readonly Guard[],
    onArrival: (arrival: Arrival) => void,
  ): Promise<Listener> => new TcpListener(familyOf(at.address), onArrival).open(at, guards),
  dial,
  interfaces,
};
