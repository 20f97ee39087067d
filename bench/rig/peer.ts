import { connect, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Family } from "@polybgp/core";
import { DAEMON, type Identity } from "./addresses.js";

const OPEN = 1;
const UPDATE = 2;
const NOTIFICATION = 3;
const KEEPALIVE = 4;
const OPEN_CONFIRM = 5;

/** How a peer of the rig speaks. */
export interface PeerOptions {
  readonly identity: Identity;
  readonly version: number;
  readonly family: Family;
  readonly holdTime: number;
  /** Takes the body of each UPDATE. */
  readonly onUpdate?: (octets: Uint8Array, start: number, end: number) => void;
}

const uint16 = (value: number): number[] => [value >> 8, value & 0xff];

/** The least that keeps a connection of any version up. It shares no code with the daemon. */
export class Peer {
  /** Why the connection ended, if we did not end it. */
  failure: string | undefined;
  private readonly options: PeerOptions;
  private readonly buffer: Buffer = Buffer.allocUnsafe(1 << 18);
  private filled = 0;
  private socket: Socket | undefined;
  private established = false;
  private lastHeard = 0;
  private keepalives: NodeJS.Timeout | undefined;

  constructor(options: PeerOptions) {
    this.options = options;
  }

  /** Dials until the daemon is up and has accepted our OPEN. */
  async establish(): Promise<void> {
    const deadline: number = performance.now() + 60_000;
    while (!this.established) {
      if (performance.now() > deadline) throw new Error(`no connection: ${this.failure}`);
      if (!this.socket || this.socket.destroyed) this.dial();
      await sleep(50);
    }
    this.failure = undefined;
    this.keepalives = setInterval(
      (): void => this.tick(),
      Math.min(this.options.holdTime / 3, 30) * 1000,
    );
  }

  write(octets: Uint8Array): void {
    this.socket?.write(octets);
  }

  close(): void {
    clearInterval(this.keepalives);
    this.socket?.removeAllListeners("close").destroy();
  }

  private tick(): void {
    this.send(KEEPALIVE);
    const silence: number = (performance.now() - this.lastHeard) / 1000;
    if (silence > this.options.holdTime) this.failure ??= `silent for ${silence.toFixed(1)} s`;
  }

  private dial(): void {
    this.filled = 0;
    this.socket = connect({
      host: DAEMON.ipv4,
      port: 179,
      localAddress: this.options.identity.ipv4,
      noDelay: true,
      onread: {
        buffer: (): Uint8Array => this.buffer.subarray(this.filled),
        callback: (count: number): boolean => this.read(count),
      },
    });
    this.socket.on("connect", (): void => this.send(OPEN, this.open()));
    this.socket.on("error", (error: Error): void => this.fail(error.message));
    this.socket.on("close", (): void => this.fail("closed by the daemon"));
  }

  private fail(cause: string): void {
    this.failure ??= cause;
  }

  private open(): number[] {
    const { identity, version, family, holdTime } = this.options;
    const as: number[] = uint16(identity.as);
    if (version === 1) return [...as, 3, 0];
    const identifier: number[] = version === 2 ? [] : identity.ipv4.split(".").map(Number);
    const capabilities: number[] = [
      2,
      12,
      1,
      4,
      0,
      family === "ipv4" ? 1 : 2,
      0,
      1,
      65,
      4,
      0,
      0,
      ...as,
    ];
    const rest: number[] = version === 4 ? [capabilities.length, ...capabilities] : [0];
    return [version, ...as, ...uint16(holdTime), ...identifier, ...rest];
  }

  private send(type: number, body: number[] = []): void {
    const header: number[] =
      this.options.version === 1
        ? [0xff, 0xff, ...uint16(8 + body.length), 1, type, ...uint16(this.options.holdTime)]
        : [...Array<number>(16).fill(0xff), ...uint16(19 + body.length), type];
    this.write(Uint8Array.from([...header, ...body]));
  }

  private read(count: number): boolean {
    const { buffer } = this;
    const { version, onUpdate } = this.options;
    const [lengthAt, typeAt, bodyAt]: number[] = version === 1 ? [2, 5, 8] : [16, 18, 19];
    const filled: number = this.filled + count;
    let at = 0;
    while (at + bodyAt <= filled) {
      const end: number = at + ((buffer[at + lengthAt] << 8) | buffer[at + lengthAt + 1]);
      if (end > filled) break;
      const type: number = buffer[at + typeAt];
      if (type === UPDATE) onUpdate?.(buffer, at + bodyAt, end);
      else if (type === OPEN) this.send(version === 1 ? OPEN_CONFIRM : KEEPALIVE);
      else if (type === NOTIFICATION) this.fail(buffer.toString("hex", at + bodyAt, end));
      else this.established = true;
      at = end;
    }
    buffer.copyWithin(0, at, filled);
    this.filled = filled - at;
    this.lastHeard = performance.now();
    return true;
  }
}
