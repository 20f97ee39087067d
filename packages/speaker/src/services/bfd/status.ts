import type { BfdState } from "@polybgp/bfd";

/** How one peer's BFD session stands. Times are seconds. */
export interface BfdStatus {
  /** The peer's name. */
  readonly peer: string;
  readonly address: string;
  readonly multihop: boolean;
  readonly state: BfdState;
  /** As the peer last reported it. */
  readonly remoteState: BfdState;
  /** Why the state last changed, in the words of RFC 5880. */
  readonly diagnostic: string;
  readonly transmitInterval: number;
  /** How long the peer may be silent. Missing while nothing is heard from it. */
  readonly detectionTime?: number;
  /** How long it has been in this state. */
  readonly age: number;
  /** How often it has failed after being up. */
  readonly flaps: number;
  /** The packets from the peer's address that failed a check. */
  readonly discarded: number;
  /** Why its packets cannot be sent or received, if they cannot. */
  readonly error?: string;
}
