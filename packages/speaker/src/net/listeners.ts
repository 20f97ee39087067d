import { EVERY_ADDRESS, formatSocketAddress } from "../addresses.js";
import { messageOf, NetworkError } from "../errors.js";
import type { Arrival, Guard, Listener, SocketAddress, Transport } from "../platform.js";

const ADVICE: Readonly<Record<string, string>> = {
  EACCES:
    "permission denied. A port below 1024 needs root or CAP_NET_BIND_SERVICE " +
    "(in a systemd unit, AmbientCapabilities=CAP_NET_BIND_SERVICE). " +
    'Or set listen to a higher port, such as "127.0.0.1:1179", or to [] to only dial',
  EADDRINUSE: "the port is in use. Stop the program that has it, or set listen to another",
  EADDRNOTAVAIL: "the address is not one of this host's",
};

/** Where to listen, by the text of each address, and how to guard what arrives. */
export interface Listening {
  readonly listen: ReadonlyMap<string, SocketAddress>;
  readonly guards: readonly Guard[];
}

/** Listening nowhere. */
export const NOT_LISTENING: Listening = { listen: new Map(), guards: [] };

/** The listening sockets. */
export class Listeners {
  private readonly transport: Transport;
  private readonly onArrival: (arrival: Arrival) => void;
  private readonly open: Map<string, Listener> = new Map();
  private current: Listening = NOT_LISTENING;

  constructor(transport: Transport, onArrival: (arrival: Arrival) => void) {
    this.transport = transport;
    this.onArrival = onArrival;
  }

  get addresses(): SocketAddress[] {
    return [...this.current.listen.keys()].flatMap((key: string): SocketAddress[] => {
      const listener: Listener | undefined = this.open.get(key);
      return listener ? [{ address: listener.address, port: listener.port }] : [];
    });
  }

  /** Changes all, or puts back what there was and rejects with a `NetworkError`. */
  async change(next: Listening): Promise<void> {
    try {
      await this.reach(next);
      this.current = next;
    } catch (error: unknown) {
      await this.reach(this.current);
      throw error;
    }
  }

  private async reach({ listen, guards }: Listening): Promise<void> {
    for (const [key, at] of listen) {
      if (this.open.has(key)) continue;
      // An address cannot be bound while a wildcard has its port, nor the other way round.
      this.closeUnwanted(listen, at.port);
      this.open.set(key, await this.listen(at, guards));
    }
    for (const listener of this.open.values()) listener.guard(guards);
    this.closeUnwanted(listen);
  }

  private closeUnwanted(wanted: Listening["listen"], port?: number): void {
    for (const [key, listener] of this.open) {
      if (wanted.has(key) || (port !== undefined && port !== listener.port)) continue;
      listener.close();
      this.open.delete(key);
    }
  }

  private async listen(at: SocketAddress, guards: readonly Guard[]): Promise<Listener> {
    try {
      return await this.transport.listen(at, guards, this.onArrival);
    } catch (error: unknown) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EAFNOSUPPORT" && at.address === EVERY_ADDRESS) {
        return this.listen({ address: "0.0.0.0", port: at.port }, guards);
      }
      const cause: string = ADVICE[code ?? ""] ?? messageOf(error);
      throw new NetworkError(`cannot listen on ${formatSocketAddress(at)}: ${cause}`, code);
    }
  }
}
