// Brings a connection to a state, and puts what one event does there into a line of words.

import { ENDS, feed, KEEPALIVE, OPTIONS, open, sent } from "./peer.js";

export const data = (octets) => ({ type: "data", octets });
export const timer = (name) => ({ type: "timer", timer: name });

/** In Connect and Active, a transport connection is up only if the options delay the OPEN. */
export function inState(protocol, state, options = {}) {
  const settings = { ...OPTIONS, ...options };
  const connection = protocol.createConnection(settings);
  if (state === "Idle") return connection;
  const passive = settings.passive;
  // Active is reached by a passive start, and is then tried with the options as given.
  settings.passive = state === "Active";
  connection.handle({ type: "start" });
  settings.passive = passive;
  const opened = !["Connect", "Active"].includes(state);
  if (opened || settings.delayOpen) connection.handle({ type: "connected", ...ENDS });
  if (["OpenConfirm", "Established"].includes(state)) feed(connection, open());
  if (state === "Established") feed(connection, KEEPALIVE);
  if (connection.state !== state) throw new Error(`reached ${connection.state}, not ${state}`);
  return connection;
}

const MESSAGES = { "01": "OPEN", "04": "KEEPALIVE" };

/** The next state, the messages sent, `close` and `dial`, and the timers started, by name. */
export function outcome(connection, event) {
  const actions = connection.handle(event);
  const words = actions.flatMap((action) => {
    if (action.type !== "send")
      return ["close", "dial", "warning"].includes(action.type) ? action.type : [];
    const [message] = sent([action]);
    return MESSAGES[message.slice(0, 2)] ?? `N${message.slice(2)}`;
  });
  const timers = actions.filter(({ type }) => type === "set-timer");
  const started = timers.map((one) => `${one.timer}=${one.seconds}`).sort();
  return [connection.state, ...words, ...started].join(" ");
}
