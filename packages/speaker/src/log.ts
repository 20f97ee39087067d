import { toHex } from "@polybgp/core/toolkit";
import type { Events } from "./events.js";
import type { Clock } from "./platform.js";
import type { LogEntry } from "./types.js";

/** An entry before it is made safe to show. */
export interface Remark extends Pick<LogEntry, "level" | "event" | "message" | "peer"> {
  readonly octets?: Uint8Array;
}

interface Allowance {
  entries: number;
  at: number;
  suppressed: number;
}

/** Entries of one kind from one source: this many at once, then one in each `REFILL` seconds. */
const BURST: number = 10;
const REFILL: number = 6;
const MAX_LOGGED_OCTETS: number = 4096;

/** Text with its control, format and line-breaking characters escaped. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu,
    (character: string): string => `\\u{${character.codePointAt(0)?.toString(16)}}`,
  );
}

/** Turns remarks into `log` events. */
export class Log {
  private readonly events: Events;
  private readonly clock: Clock;
  private readonly allowances: Map<string, Allowance> = new Map();

  constructor(events: Events, clock: Clock) {
    this.events = events;
    this.clock = clock;
  }

  write({ octets, ...remark }: Remark, suppressed = 0): void {
    this.events.emit("log", {
      ...remark,
      message: printable(remark.message),
      ...(octets && { octets: toHex(octets.subarray(0, MAX_LOGGED_OCTETS)) }),
      ...(suppressed > 0 && { suppressed }),
    });
  }

  /** For whatever a peer can cause. `source` must come from the configuration, to bound its kinds. */
  limited(source: string, remark: Remark): void {
    if (!this.events.isHeard("log")) return;
    const key: string = `${remark.event} ${source}`;
    const now: number = this.clock.now();
    const allowance: Allowance = this.allowances.get(key) ?? {
      entries: BURST,
      at: now,
      suppressed: 0,
    };
    this.allowances.set(key, allowance);
    allowance.entries = Math.min(BURST, allowance.entries + (now - allowance.at) / REFILL);
    allowance.at = now;
    if (allowance.entries < 1) {
      allowance.suppressed++;
    } else {
      this.write(remark, allowance.suppressed);
      allowance.entries--;
      allowance.suppressed = 0;
    }
  }
}
