import { Socket, type SocketConstructorOpts } from "node:net";
import type { TransportEndpoints } from "@polybgp/negotiation";
import { normalAddress } from "../addresses.js";
import type { Protection, Stream, StreamHandler } from "../platform.js";
import { READ_SIZE } from "../scheduler.js";

/** The milliseconds that a closing connection is given to take its last message. */
const LINGER: number = 2000;
/** Of one address. A peer that connects without pause and never closes would take every descriptor. */
const MAX_LINGERING: number = 64;

const CAUSES: Readonly<Record<string, string>> = {
  ECONNREFUSED: "the connection was refused",
  ECONNRESET: "the connection was reset",
  EPIPE: "the connection was reset",
  ETIMEDOUT: "the connection timed out",
  EHOSTUNREACH: "the host is unreachable",
  ENETUNREACH: "the network is unreachable",
  EADDRNOTAVAIL: "the local address is not one of this host's",
};

/** Every read of every socket lands here, and is handled or copied before the next. */
let shared: Uint8Array | undefined;

/** The closing sockets of each remote address, oldest first. */
const lingering: Map<string, Set<Socket>> = new Map();

/** Gives a socket a while to close, and ends the oldest of its address if there are too many. */
async function linger({ socket, remoteAddress }: TcpStream, ended: Promise<void>): Promise<void> {
  const sockets: Set<Socket> = lingering.get(remoteAddress) ?? new Set();
  lingering.set(remoteAddress, sockets.add(socket));
  if (sockets.size > MAX_LINGERING) {
    const [oldest] = sockets;
    sockets.delete(oldest.destroy());
  }
  const timeout: NodeJS.Timeout = setTimeout((): void => void socket.destroy(), LINGER);
  await ended;
  clearTimeout(timeout);
  if (sockets.delete(socket) && sockets.size === 0) lingering.delete(remoteAddress);
}

/** The two ends of a socket, unless it has already been reset or its link is gone. */
export function endpointsOf(socket: Socket): TransportEndpoints | undefined {
  try {
    const { localAddress, localPort, remoteAddress, remotePort } = socket;
    if (!localAddress || !remoteAddress) return undefined;
    return {
      localAddress: normalAddress(localAddress),
      remoteAddress: normalAddress(remoteAddress),
      localPort,
      remotePort,
    };
  } catch {
    // Node throws for a link-local address whose interface has been deleted.
    return undefined;
  }
}

/** A Node socket as a `Stream`. */
export class TcpStream implements Stream {
  readonly socket: Socket;
  /** Known once it is connected. */
  remoteAddress = "";
  /** Set on one that was accepted. */
  protect?: (protection: Protection) => void;
  private handler: StreamHandler | undefined;
  private readonly ended: Promise<void>;
  private hasWritten = false;

  /** `source` is a socket to use as it is, or names the descriptor or handle to take over, if any. */
  constructor(handler: StreamHandler, source: object) {
    shared ??= new Uint8Array(READ_SIZE);
    this.handler = handler;
    const callback = (length: number, buffer: Uint8Array): boolean => {
      this.handler?.data(buffer.subarray(0, length));
      return true;
    };
    const options: object = { ...source, onread: { buffer: shared, callback } };
    this.socket =
      source instanceof Socket
        ? source.on("data", (octets: Uint8Array): void => this.handler?.data(octets)).resume()
        : new Socket(options as SocketConstructorOpts);
    this.socket.setNoDelay(true);
    this.socket.on("connect", (): void => this.connected());
    this.socket.on("end", (): void => this.lost());
    this.socket.on("error", ({ code = "", message }: NodeJS.ErrnoException): void =>
      this.lost(CAUSES[code] ?? message),
    );
    this.ended = new Promise((resolve: () => void): void => void this.socket.on("close", resolve));
  }

  get backlog(): number {
    return this.socket.writableLength;
  }

  write(octets: Uint8Array): void {
    if (!this.socket.writable) return;
    this.hasWritten = true;
    // All that one slice of work writes goes out in one system call.
    if (this.socket.writableCorked === 0) {
      this.socket.cork();
      process.nextTick((): void => this.socket.uncork());
    }
    this.socket.write(octets, this.wrote);
  }

  pause(): void {
    if (this.handler) this.socket.pause();
  }

  resume(): void {
    this.socket.resume();
  }

  async close(): Promise<void> {
    this.handler = undefined;
    if (this.hasWritten && !this.socket.destroyed) {
      // Reading goes on, since a close with unread input is a reset that can lose our NOTIFICATION.
      this.socket.resume().end();
      await linger(this, this.ended);
    } else {
      this.socket.destroy();
      await this.ended;
    }
  }

  private readonly wrote = (error?: Error | null): void => {
    if (!error) this.handler?.wrote();
  };

  private connected(): void {
    const endpoints: TransportEndpoints | undefined = endpointsOf(this.socket);
    this.remoteAddress = endpoints?.remoteAddress ?? "";
    if (endpoints) this.handler?.connected(endpoints);
    else this.lost(CAUSES.ECONNRESET);
  }

  private lost(cause?: string): void {
    const { handler } = this;
    if (!handler) return;
    handler.closed(cause);
    void this.close();
  }
}
