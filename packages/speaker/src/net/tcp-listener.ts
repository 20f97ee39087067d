import { familyOf } from "@polybgp/core/toolkit";
import { zoneOf } from "../addresses.js";
import type { Arrival, Guard, InterfaceWatch, Listener, SocketAddress } from "../platform.js";
import { linkOfZone, watchInterfaces } from "./interfaces.js";
import { ListeningSocket } from "./listening-socket.js";

function isKeyOfLink({ zone, password }: Guard): boolean {
  return zone !== undefined && password !== undefined;
}

/**
 * Listens at one address. Linux gives a socket one key for a link-local address, so each link that
 * has such a key gets a socket of its own on the same port, which the kernel prefers there.
 */
export class TcpListener implements Listener {
  readonly address: string;
  port = 0;
  private readonly onArrival: (arrival: Arrival) => void;
  private readonly main: ListeningSocket;
  /** By the link's index. */
  private readonly ofLinks: Map<number, ListeningSocket> = new Map();
  private guards: readonly Guard[] = [];
  private interfaces: InterfaceWatch | undefined;

  private constructor(address: string, onArrival: (arrival: Arrival) => void) {
    this.address = address;
    this.onArrival = onArrival;
    this.main = new ListeningSocket(address, onArrival);
  }

  static async open(
    at: SocketAddress,
    guards: readonly Guard[],
    onArrival: (arrival: Arrival) => void,
  ): Promise<TcpListener> {
    const listener: TcpListener = new TcpListener(at.address, onArrival);
    listener.guards = guards;
    await listener.main.open(at, listener.guardsOn(undefined));
    listener.port = listener.main.port;
    try {
      listener.guard(guards);
    } catch (error: unknown) {
      listener.close();
      throw error;
    }
    return listener;
  }

  guard(guards: readonly Guard[]): void {
    this.guards = guards;
    if (familyOf(this.address) === "ipv6" && guards.some(isKeyOfLink)) {
      this.interfaces ??= watchInterfaces((): void => this.followLinks());
    } else {
      this.interfaces?.close();
      this.interfaces = undefined;
    }
    this.main.guard(this.guardsOn(this.indexOf(zoneOf(this.address))));
    this.followLinks();
  }

  close(): void {
    this.interfaces?.close();
    this.main.close();
    for (const socket of this.ofLinks.values()) socket.close();
  }

  private indexOf(zone: string | undefined): number | undefined {
    return zone ? linkOfZone(this.interfaces?.links ?? [], zone)?.index : undefined;
  }

  /** Those that hold everywhere, and the keys of one link. */
  private guardsOn(link: number | undefined): Guard[] {
    return this.guards.map(
      (guard: Guard): Guard =>
        !isKeyOfLink(guard) || (link && this.indexOf(guard.zone) === link)
          ? guard
          : { ...guard, password: undefined },
    );
  }

  private followLinks(): void {
    // A socket at a link-local address is that link's already.
    if (zoneOf(this.address)) return;
    const wanted: Set<number | undefined> = new Set(
      this.guards
        .filter(isKeyOfLink)
        .map(({ zone }: Guard): number | undefined => this.indexOf(zone)),
    );
    for (const [link, socket] of this.ofLinks) {
      if (wanted.has(link)) socket.guard(this.guardsOn(link));
      else this.closeOn(link, socket);
    }
    for (const link of wanted) if (link && !this.ofLinks.has(link)) this.openOn(link);
  }

  private openOn(link: number): void {
    // Only now that it is bound, so that a second daemon on this port is still refused.
    this.main.descriptor.sharePort();
    const socket: ListeningSocket = new ListeningSocket(this.address, this.onArrival);
    this.ofLinks.set(link, socket);
    // If this fails, the main socket turns that link's signed peers away until the next change.
    socket.open(this, this.guardsOn(link), `${link}`).catch((): void => this.closeOn(link, socket));
  }

  private closeOn(link: number, socket: ListeningSocket): void {
    socket.close();
    if (this.ofLinks.get(link) === socket) this.ofLinks.delete(link);
  }
}
