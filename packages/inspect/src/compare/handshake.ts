// Messages are taken from each version's running state machine, so they are the daemon's own.

import type {
  Connection,
  ConnectionAction,
  ConnectionEvent,
  ConnectionOptions,
  Protocol,
} from "@polybgp/core";

/** A machine whose transport has just come up, and what it sent then. */
export interface Connected {
  readonly connection: Connection;
  readonly sent: Uint8Array[];
}

function sentAfter(connection: Connection, event: ConnectionEvent): Uint8Array[] {
  return connection
    .handle(event)
    .flatMap((action: ConnectionAction): Uint8Array[] =>
      action.type === "send" ? [action.octets] : [],
    );
}

export function connect(protocol: Protocol, options: ConnectionOptions): Connected {
  const connection: Connection = protocol.createConnection(options);
  connection.handle({ type: "start" });
  const sent: Uint8Array[] = sentAfter(connection, {
    type: "connected",
    localAddress: options.routerId,
    remoteAddress: "192.0.2.253",
  });
  return { connection, sent };
}

/** What a machine sends when its KeepAlive timer expires, once it has met a peer like itself. */
export function keepaliveOf(protocol: Protocol, options: ConnectionOptions): Uint8Array[] {
  const { localAs, remoteAs, routerId } = options;
  const ours: Connected = connect(protocol, { ...options, linkType: undefined });
  const theirs: Connected = connect(protocol, {
    localAs: remoteAs,
    remoteAs: localAs,
    routerId: routerId === "192.0.2.2" ? "192.0.2.1" : "192.0.2.2",
  });
  const deliver = (from: Connected, to: Connected): void => {
    for (const octets of from.sent.splice(0)) {
      to.sent.push(...sentAfter(to.connection, { type: "data", octets }));
    }
  };
  while (ours.sent.length + theirs.sent.length > 0) {
    deliver(ours, theirs);
    deliver(theirs, ours);
  }
  return sentAfter(ours.connection, { type: "timer", timer: "keepalive" });
}
