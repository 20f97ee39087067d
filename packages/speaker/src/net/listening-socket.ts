import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import type { Family } from "@polybgp/core";
import { covers, familyOf, parsePrefix } from "@polybgp/core/toolkit";
import { Descriptor } from "@polybgp/linux";
import type { TransportEndpoints } from "@polybgp/negotiation";
import { hostPrefix, zoneOf } from "../addresses.js";
import type {
  Arrival,
  Guard,
  Protection,
  SocketAddress,
  Stream,
  StreamHandler,
} from "../platform.js";
import { isProtected, protect, usesDescriptor } from "./protection.js";
import { endpointsOf, TcpStream } from "./tcp-stream.js";

/** Room for hundreds of peers that all connect at once. */
const BACKLOG = 4096;

/** The part of a Node socket or server that owns the descriptor. */
interface Handled {
  _handle: { readonly fd: number; readonly useUserBuffer?: unknown } | null;
}

function fdOf(owner: Socket | Server): number {
  return (owner as unknown as Handled)._handle?.fd ?? -1;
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

/** One listening TCP socket with its keys. It has one key for an address, whatever the link. */
export class ListeningSocket {
  private readonly server: Server = createServer({ pauseOnConnect: true });
  private readonly family: Family;
  private readonly passwords: Map<string, string> = new Map();
  private opened: Descriptor | undefined;

  constructor(address: string, onArrival: (arrival: Arrival) => void) {
    this.family = familyOf(address);
    this.server.on("connection", (socket: Socket): void => {
      const endpoints: TransportEndpoints | undefined = endpointsOf(socket);
      if (endpoints) onArrival(this.arrivalOf(socket, endpoints));
      else socket.destroy();
    });
    // A failed accept, as when descriptors run out, costs only that connection.
    this.server.on("error", (): void => {});
  }

  get port(): number {
    return (this.server.address() as AddressInfo).port;
  }

  get descriptor(): Descriptor {
    return this.opened ?? new Descriptor(fdOf(this.server), this.family);
  }

  /** With `link`, it takes only that link's IPv6, beside a socket that shares its port. */
  async open(at: SocketAddress, guards: readonly Guard[], link?: string): Promise<void> {
    if (usesDescriptor(at.address, guards)) {
      // The keys go in before the first handshake can.
      const { fd } = Descriptor.open(this.family, "tcp", (descriptor: Descriptor): void => {
        this.opened = descriptor;
        this.guard(guards);
        if (link) descriptor.bindToLink(link);
        if (link) descriptor.sharePort();
        descriptor.bind(at.address, at.port, link !== undefined);
      });
      this.server.listen({ fd }, BACKLOG);
    } else {
      this.server.listen({ host: at.address, port: at.port, backlog: BACKLOG });
    }
    await once(this.server, "listening");
  }

  guard(guards: readonly Guard[]): void {
    const { descriptor, passwords } = this;
    if (guards.some(({ ttlSecurity }: Guard): boolean => ttlSecurity === true)) {
      descriptor.sendFullTtl();
      descriptor.saveSyns();
    }
    const stale: Set<string> = new Set(passwords.keys());
    for (const { prefix, password } of guards) {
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

  private arrivalOf(socket: Socket, endpoints: TransportEndpoints): Arrival {
    const { remoteAddress } = endpoints;
    const descriptor: Descriptor = new Descriptor(fdOf(socket), this.family);
    let distance: number | undefined;
    // What came before the socket was guarded waits to be read, so the handshake must vouch for it.
    const meets = ({ password, ttlSecurity, hops = 1 }: Protection): boolean => {
      if (password && zoneOf(remoteAddress) && !this.hasKeyFor(remoteAddress)) return false;
      if (ttlSecurity) distance ??= descriptor.takeSynHops() ?? Number.POSITIVE_INFINITY;
      return !ttlSecurity || (distance ?? 0) <= hops;
    };
    const accept = (handler: StreamHandler, protection: Protection): Stream => {
      const stream: TcpStream = takeOver(socket, handler);
      stream.remoteAddress = remoteAddress;
      stream.protect = (wanted: Protection): void => {
        if (!isProtected(wanted) || stream.socket.destroyed) return;
        try {
          if (!meets(wanted)) throw new Error("the connection did not pass the peer's protection");
          // The key is set again, in case the handshake came before a change of password.
          protect(descriptor, remoteAddress, wanted);
        } catch (error: unknown) {
          stream.socket.destroy(error as Error);
        }
      };
      stream.protect(protection);
      return stream;
    };
    return { endpoints, meets, accept, refuse: (): void => void socket.destroy() };
  }

  private hasKeyFor(address: string): boolean {
    return [...this.passwords.keys()].some((prefix: string): boolean =>
      covers(parsePrefix(prefix), hostPrefix(address)),
    );
  }
}
