import { once } from "node:events";
import { connect } from "node:net";
import { frame, hex } from "../../../../test/support/octets.js";

const word = (value) => value.toString(16).padStart(4, "0");

/**
 * A peer of BGP-2, 3 or 4 that is no more than octets from the RFCs' layouts. It connects to a daemon,
 * sends its OPEN and a KEEPALIVE, and keeps each message that it gets as `{ type, body }`, in hex.
 */
export async function rawPeer(port, { as, version = 4 }) {
  const socket = connect(port, "127.0.0.1").on("error", () => {});
  await once(socket, "connect");
  const messages = [];
  let rest = Buffer.alloc(0);
  socket.on("data", (chunk) => {
    rest = Buffer.concat([rest, chunk]);
    while (rest.length >= 19 && rest.length >= rest.readUInt16BE(16)) {
      messages.push({ type: rest[18], body: hex(rest.subarray(19, rest.readUInt16BE(16))) });
      rest = rest.subarray(rest.readUInt16BE(16));
    }
  });
  const identifier = version > 2 ? "0aff0063" : "";
  socket.write(frame(1, `0${version} ${word(as)} ${word(240)} ${identifier} 00`));
  socket.write(frame(4));
  const bodies = (wanted) => messages.filter(({ type }) => type === wanted).map(({ body }) => body);
  return { socket, updates: () => bodies(2), notifications: () => bodies(3) };
}
