import type { PrefixIndex } from "../tables/prefix-index.js";
import { type Expectation, withAs } from "../tables/table.js";

const NONE = 0;
const WRONG = 1;
const RIGHT = 2;
/** Beside a state: the listener must not be sent this prefix. */
const HIDDEN = 4;

const uint16 = (octets: Uint8Array, at: number): number => (octets[at] << 8) | octets[at + 1];
const int32 = (octets: Uint8Array, at: number): number =>
  (uint16(octets, at) << 16) | uint16(octets, at + 2);

/** What one listener holds: for each prefix, nothing, the best path, or some other. */
export class Ledger {
  private readonly index: PrefixIndex;
  private readonly expected: Expectation;
  private readonly version: number;
  private readonly states: Uint8Array;
  private readonly counts: Int32Array = new Int32Array(3);

  constructor(index: PrefixIndex, expected: Expectation, version: number) {
    this.index = index;
    this.expected = expected;
    this.version = version;
    // Filled, so that its pages are not first touched while the clock runs.
    this.states = new Uint8Array(index.capacity).fill(NONE);
    for (const prefix of expected.hidden) this.states[prefix] = HIDDEN;
  }

  get isComplete(): boolean {
    return this.counts[RIGHT] === this.expected.routes && this.counts[WRONG] === 0;
  }

  get isEmpty(): boolean {
    return this.counts[RIGHT] + this.counts[WRONG] === 0;
  }

  toString(): string {
    return `${this.counts[RIGHT]} of ${this.expected.routes} right, ${this.counts[WRONG]} wrong`;
  }

  /** Takes the body of an UPDATE. */
  read(octets: Uint8Array, start: number, end: number): void {
    if (this.version === 4) this.readBgp4(octets, start, end);
    else if (this.version === 1) this.readBgp1(octets, start, end);
    else this.readBgp2(octets, start, end);
  }

  private note(prefix: number, fingerprint: number): void {
    if (prefix < 0) throw new Error("a listener was sent a prefix that no feeder has");
    const hidden: number = this.states[prefix] & HIDDEN;
    const right: boolean = !hidden && fingerprint === this.expected.fingerprints[prefix];
    const state: number = fingerprint === 0 ? NONE : right ? RIGHT : WRONG;
    this.counts[this.states[prefix] - hidden]--;
    this.counts[state]++;
    this.states[prefix] = state + hidden;
  }

  private notePrefixes(octets: Uint8Array, start: number, end: number, fingerprint: number): void {
    for (let at: number = start; at < end; at += 1 + ((octets[at] + 7) >> 3)) {
      this.note(this.index.numberOf(octets, at), fingerprint);
    }
  }

  private readBgp4(octets: Uint8Array, start: number, end: number): void {
    const attributes: number = start + 4 + uint16(octets, start);
    const nlri: number = attributes + uint16(octets, attributes - 2);
    this.notePrefixes(octets, start + 2, attributes - 2, 0);
    let [path, communities, reach, reachEnd]: number[] = [0, 0, 0, 0];
    for (let at: number = attributes, next: number; at < nlri; at = next) {
      const code: number = octets[at + 1];
      const value: number = at + (octets[at] & 0x10 ? 4 : 3);
      next = value + (octets[at] & 0x10 ? uint16(octets, at + 2) : octets[at + 2]);
      for (let hop: number = value; code === 2 && hop < next; ) {
        const segmentEnd: number = hop + 2 + octets[hop + 1] * 4;
        for (hop += 2; hop < segmentEnd; hop += 4) path = withAs(path, int32(octets, hop));
      }
      for (let item: number = value; code === 8 && item < next; item += 4) {
        communities = (communities + int32(octets, item)) | 0;
      }
      if (code === 14) [reach, reachEnd] = [value + 5 + octets[value + 3], next];
      if (code === 15) this.notePrefixes(octets, value + 3, next, 0);
    }
    const fingerprint: number = ((path + communities) << 1) | 1;
    this.notePrefixes(octets, reach, reachEnd, fingerprint);
    this.notePrefixes(octets, nlri, end, fingerprint);
  }

  private readBgp2(octets: Uint8Array, start: number, end: number): void {
    const networks: number = start + 2 + uint16(octets, start);
    let path = 0;
    let reachable = true;
    for (let at: number = start + 2, next: number; at < networks; at = next) {
      const value: number = at + (octets[at] & 0x10 ? 4 : 3);
      next = value + (octets[at] & 0x10 ? uint16(octets, at + 2) : octets[at + 2]);
      for (let hop: number = value; octets[at + 1] === 2 && hop < next; hop += 2) {
        path = withAs(path, uint16(octets, hop));
      }
      if (octets[at + 1] === 4) reachable = false;
    }
    for (let at: number = networks; at < end; at += 4) {
      this.note(this.index.numberOfNetwork(int32(octets, at)), reachable ? (path << 1) | 1 : 0);
    }
  }

  private readBgp1(octets: Uint8Array, start: number, end: number): void {
    const hopsEnd: number = start + 5 + octets[start + 4] * 3;
    let path = 0;
    for (let hop: number = start + 5; hop < hopsEnd; hop += 3) {
      // An INCOMPLETE hop names no AS.
      if (octets[hop] !== 5) path = withAs(path, uint16(octets, hop + 1));
    }
    for (let at: number = hopsEnd + 2; at < end; at += 6) {
      const reachable: boolean = uint16(octets, at + 4) !== 0xffff;
      this.note(this.index.numberOfNetwork(int32(octets, at)), reachable ? (path << 1) | 1 : 0);
    }
  }
}
