// Speakers and scripted peers over real TCP.

import { once } from "node:events";
import { connect, createServer } from "node:net";
import { Speaker } from "@polybgp/speaker";
import { onTestFinished, vi } from "vitest";
import { lacks } from "../../../../test/support/needs.js";
import { Script } from "./script.js";
import { protocols, watched } from "./world.js";

export const eventually = (check) => vi.waitFor(check, { timeout: 40_000, interval: 20 });

/** A started speaker with `port` set, which stops with the test. */
export async function started(options) {
  const speaker = watched(new Speaker({ protocols, listen: ["127.0.0.1:0"], ...options }));
  onTestFinished(() => speaker.stop());
  await speaker.start();
  speaker.port = speaker.addresses[0]?.port;
  return speaker;
}

export async function dial(port, options = {}) {
  const socket = connect({ host: "127.0.0.1", port, noDelay: true, ...options });
  const script = Object.assign(new Script(), { socket });
  script.stream = { write: (octets) => socket.write(octets), close: () => socket.destroy() };
  socket.on("data", (octets) => script.data(octets));
  socket.on("close", () => script.closed());
  socket.on("error", () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  return script;
}

/** Skips the test where a loopback address cannot be bound, as 127.0.0.2 cannot on macOS. */
export async function needAddress(context, host) {
  const server = createServer().listen({ host, port: 0 });
  try {
    await once(server, "listening");
  } catch {
    lacks(context, `the address ${host}`);
  }
  server.close();
}

export function needLinux(context) {
  if (process.platform !== "linux") lacks(context, "Linux");
}
