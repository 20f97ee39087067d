import { ValueError } from "../errors.js";
import type { Authentication } from "../machine/connection.js";
import { hasPlainMarker, lengthAt, MARKER_LENGTH, notSynchronized } from "./header.js";
import { sameOctets } from "./octets.js";

const OPEN: number = 1;
const NOTIFICATION: number = 3;

/** Writes and checks the Markers of one connection (RFC 1163 §4.1). */
export class Markers {
  private compute: Authentication["marker"];

  /** Both OPENs named this mechanism: later messages carry its Markers. */
  agree(authentication: Authentication): void {
    this.compute = authentication.marker?.bind(authentication);
  }

  /** Checks what the header alone can show. */
  checkHeader(octets: Uint8Array, offset: number): void {
    if (!this.compute && !hasPlainMarker(octets, offset)) throw notSynchronized();
  }

  /** Checks a whole message against the mechanism. */
  checkMessage(message: Uint8Array): void {
    if (!this.compute) return;
    // A peer that refuses our OPEN has agreed to no mechanism, and says so with a plain Marker.
    const refusal: boolean = message[18] === NOTIFICATION && message[19] === 2;
    if ((refusal || message[18] === OPEN) && hasPlainMarker(message, 0)) return;
    const expected: Uint8Array = this.compute(message.subarray(MARKER_LENGTH), "received");
    if (!sameOctets(expected, message.subarray(0, MARKER_LENGTH))) throw notSynchronized();
  }

  /** Whole messages with their Markers. The input may be shared with other peers, and is kept. */
  seal(messages: Uint8Array): Uint8Array {
    if (!this.compute) return messages;
    const sealed: Uint8Array = new Uint8Array(messages);
    for (let at = 0; at < sealed.length; at += lengthAt(sealed, at)) {
      const rest: Uint8Array = sealed.subarray(at + MARKER_LENGTH, at + lengthAt(sealed, at));
      const marker: Uint8Array = this.compute(rest, "sent");
      if (marker.length !== MARKER_LENGTH) throw new ValueError("a Marker has 16 octets");
      sealed.set(marker, at);
    }
    return sealed;
  }
}
