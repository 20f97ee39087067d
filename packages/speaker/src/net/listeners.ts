import type { TransportEndpoints } from "@polybgp/negotiation";
import { EVERY_ADDRESS, formatSocketAddress, withoutZone, zoneOf } from "../addresses.js";
import { messageOf, NetworkError } from "../errors.js";
import type { Log } from "../log.js";
import type { Arrival, Guard, Listener, SocketAddress, Transport } from "../platform.js";
import type { Links } from "./links.js";

const ADVICE: Readonly<Record<string, string>> = {
  EACCES:
    "permission denied. A port below 1024 needs root or CAP_NET_BIND_SERVICE " +
    "(in a systemd unit, AmbientCapabilities=CAP_NET_BIND_SERVICE). " +
    'Or set listen to a higher port, such as "127.0.0.1:1179", or to [] to only connect out',
  EADDRINUSE: "the port is in use. Stop the program that has it, or set listen to another",
  EADDRNOTAVAIL: "the address is not one of this host's",
  ENODEV: "the host has no such interface",
};

/** The errors that end when an address or its interface comes. */
const ABSENT: readonly (string | undefined)[] = ["EADDRNOTAVAIL", "ENODEV"];

/** The two ends of a configured peer. */
interface Ends {
  readonly address: string;
  readonly localAddress?: string;
}

/** Where to listen, by the text of each address, and how to guard what arrives. */
export interface Listening {
  readonly listen: ReadonlyMap<string, SocketAddress>;
  readonly guards: readonly Guard[];
  /** An arrival's zones are spelt as these spell them. */
  readonly peers?: ReadonlyMap<string, Ends>;
}

/** Listening nowhere. */
export const NOT_LISTENING: Listening = { listen: new Map(), guards: [] };

/** What it takes to wait for an address. */
interface Surroundings {
  readonly links: Links;
  readonly log: Log;
}

/** The listening sockets. One whose address is not there yet is bound when it comes. */
export class Listeners {
  private readonly transport: Transport;
  private readonly onArrival: (arrival: Arrival) => void;
  private readonly surroundings: Surroundings | undefined;
  private readonly open: Map<string, Listener> = new Map();
  /** The index of the interface that each was bound on, if its address is link-local. */
  private readonly boundOn: Map<string, number | undefined> = new Map();
  /** Why each of those that are not open is not. */
  private readonly awaited: Map<string, string> = new Map();
  private current: Listening = NOT_LISTENING;
  private unfollow: (() => void) | undefined;
  /** Changes of the configuration and of the host take turns. */
  private busy: Promise<unknown> = Promise.resolve();

  constructor(
    transport: Transport,
    onArrival: (arrival: Arrival) => void,
    surroundings?: Surroundings,
  ) {
    this.transport = transport;
    this.onArrival = (arrival: Arrival): void => onArrival(this.respelt(arrival));
    this.surroundings = surroundings;
  }

  get addresses(): SocketAddress[] {
    return [...this.current.listen.keys()].flatMap((key: string): SocketAddress[] => {
      const listener: Listener | undefined = this.open.get(key);
      return listener ? [{ address: listener.address, port: listener.port }] : [];
    });
  }

  /** Changes all, or puts back what there was and rejects with a `NetworkError`. */
  change(next: Listening): Promise<void> {
    return this.inTurn(async (): Promise<void> => {
      try {
        await this.reach(next);
        this.current = next;
      } catch (error: unknown) {
        await this.reach(this.current);
        throw error;
      }
    });
  }

  private inTurn(task: () => Promise<void>): Promise<void> {
    const result: Promise<void> = this.busy.then(task);
    this.busy = result.catch((): void => {});
    return result;
  }

  private async reach({ listen, guards }: Listening): Promise<void> {
    for (const key of this.awaited.keys()) if (!listen.has(key)) this.awaited.delete(key);
    for (const [key, at] of listen) {
      if (this.open.has(key)) continue;
      // An address cannot be bound while a wildcard has its port, nor the other way round.
      this.closeUnwanted(listen, at.port);
      try {
        await this.bind(key, at, guards);
      } catch (error: unknown) {
        if (!ABSENT.includes((error as NetworkError).code) || !this.follow()) throw error;
        this.wait(key, error);
      }
    }
    for (const listener of this.open.values()) listener.guard(guards);
    this.closeUnwanted(listen);
    const isScoped = ({ address }: SocketAddress): boolean => zoneOf(address) !== undefined;
    if (this.awaited.size > 0 || [...listen.values()].some(isScoped)) return;
    this.unfollow?.();
    this.unfollow = undefined;
  }

  /** Says whether changes of the host will be heard. */
  private follow(): boolean {
    const links: Links | undefined = this.surroundings?.links;
    this.unfollow ??= links?.follow(
      (): void => void this.inTurn((): Promise<void> => this.retry()),
    );
    return links?.isLive ?? false;
  }

  private async retry(): Promise<void> {
    const { listen, guards } = this.current;
    for (const [key, at] of listen) {
      if (this.open.has(key) && this.boundOn.get(key) === this.indexOf(at.address)) continue;
      this.close(key);
      try {
        await this.bind(key, at, guards);
        const message = `listening on ${formatSocketAddress(this.open.get(key) ?? at)}`;
        this.surroundings?.log.write({ level: "info", event: "listening", message });
      } catch (error: unknown) {
        this.wait(key, error);
      }
    }
  }

  private wait(key: string, error: unknown): void {
    const message = `${messageOf(error)}; it is tried again whenever the host's addresses change`;
    if (this.awaited.get(key) === message) return;
    this.awaited.set(key, message);
    this.surroundings?.log.write({ level: "warn", event: "not-listening", message });
  }

  private closeUnwanted(wanted: Listening["listen"], port?: number): void {
    for (const [key, listener] of this.open) {
      if (!wanted.has(key) && (port === undefined || port === listener.port)) this.close(key);
    }
  }

  private close(key: string): void {
    this.open.get(key)?.close();
    this.open.delete(key);
    this.boundOn.delete(key);
  }

  private async bind(key: string, at: SocketAddress, guards: readonly Guard[]): Promise<void> {
    // A socket at a link-local address dies with its interface.
    if (zoneOf(at.address)) this.follow();
    try {
      this.open.set(key, await this.transport.listen(at, guards, this.onArrival));
      this.boundOn.set(key, this.indexOf(at.address));
      this.awaited.delete(key);
    } catch (error: unknown) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EAFNOSUPPORT" && at.address === EVERY_ADDRESS) {
        return this.bind(key, { address: "0.0.0.0", port: at.port }, guards);
      }
      const cause: string = ADVICE[code ?? ""] ?? messageOf(error);
      throw new NetworkError(`cannot listen on ${formatSocketAddress(at)}: ${cause}`, code);
    }
  }

  private indexOf(address: string): number | undefined {
    const zone: string | undefined = zoneOf(address);
    return zone ? this.surroundings?.links.find(zone)?.index : undefined;
  }

  /** The system gives an interface's name for a zone, where a peer may have its index. */
  private respelt(arrival: Arrival): Arrival {
    const { remoteAddress, localAddress } = arrival.endpoints;
    const index: number | undefined = this.indexOf(remoteAddress);
    if (index === undefined) return arrival;
    const spelling = (address: string, configured: string | undefined): string =>
      configured === `${withoutZone(address)}%${index}` ? configured : address;
    for (const peer of this.current.peers?.values() ?? []) {
      const endpoints: TransportEndpoints = {
        ...arrival.endpoints,
        remoteAddress: spelling(remoteAddress, peer.address),
        localAddress: spelling(localAddress, peer.localAddress),
      };
      if (endpoints.remoteAddress === peer.address) return { ...arrival, endpoints };
    }
    return arrival;
  }
}
