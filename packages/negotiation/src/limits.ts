// The waits, in seconds, and the bounds of a negotiation.

/** For the OPEN of a peer that dialled us, when several versions are allowed. */
export const LISTEN_ACCEPTED: number = 5;
/** For the OPEN of a BGP-1 speaker that we dialled, which sends it at once. */
export const LISTEN_DIALLED: number = 1;
/** For the OPEN of a peer that was last established as BGP-1, in either direction. */
export const LISTEN_FOR_BGP1: number = 60;
/** For what the peer has already sent: a NOTIFICATION behind its OPEN, or a Cease elsewhere. */
export const MOMENT: number = 1;
/** For the answer to a BGP-1 OPEN, which a newer speaker may take for half a header. */
export const BGP1_ANSWER: number = 5;
/** For the peer's next attempt, before we make our own. */
export const PEERS_TURN: number = 2;
/** Before the first dial after a failure. */
export const FIRST_REDIAL: number = 1;
/** The idle hold doubles up to this. */
export const MAX_IDLE_HOLD: number = 600;
/** A connection that lasts this long wipes out earlier failures. */
export const STABLE: number = 60;

/** The retries of one negotiation, beside one for each allowed version. */
export const SPARE_RETRIES: number = 2;
/** How often a bid must meet a lower OPEN and a Cease before we step down. */
export const CEASES_AS_EVIDENCE: number = 2;
/** The transports of one peer. */
export const MAX_TRANSPORTS: number = 4;
/** The octets kept of a transport that no version reads yet. */
export const MAX_BUFFERED: number = 16_384;
