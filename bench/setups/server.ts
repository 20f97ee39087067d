import { once } from "node:events";
import { createServer, type Server, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { SENTINEL } from "../rig/addresses.js";
import type { Companion } from "./setup.js";

/** Waits up to a minute for a condition. */
export async function waitFor(what: string, holds: () => boolean): Promise<void> {
  const deadline: number = performance.now() + 60_000;
  while (!holds()) {
    if (performance.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    await sleep(100);
  }
}

/** A server in the rig that the daemon connects to. It must be sent at least `least` octets. */
export async function serve(
  port: number,
  respond: (octets: Uint8Array) => Uint8Array | undefined,
  least = 1,
): Promise<Companion> {
  const sockets: Socket[] = [];
  let received = 0;
  const server: Server = createServer((socket: Socket): void => {
    sockets.push(socket);
    socket.on("error", (): unknown => socket.destroy());
    socket.on("data", (octets: Buffer): void => {
      received += octets.length;
      const response: Uint8Array | undefined = respond(octets);
      if (response) socket.write(response);
    });
  });
  await once(server.listen(port, SENTINEL.ipv4), "listening");
  return {
    ready: (): Promise<void> =>
      waitFor(`the daemon on port ${port}`, (): boolean =>
        sockets.some((socket: Socket): boolean => socket.bytesRead > 0 && !socket.writableLength),
      ),
    async stop(): Promise<void> {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), "close");
      if (received < least) throw new Error(`port ${port} was sent only ${received} octets`);
    },
  };
}
