/** Some states of a connection, by their numbers in MRT (RFC 6396 §4.4.1). */
export const State = { IDLE: 1, OPEN_CONFIRM: 5, ESTABLISHED: 6 } as const;
