import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { codeOf, Failure } from "../failure.js";
import { withShortPath } from "./socket-path.js";

/** Connects to a control socket, or gives nothing if no daemon is there. */
export async function tryConnect(path: string): Promise<Socket | undefined> {
  try {
    return await withShortPath(path, async (short: string): Promise<Socket> => {
      const socket: Socket = connect({ path: short });
      await once(socket, "connect");
      return socket;
    });
  } catch (error: unknown) {
    if (["ENOENT", "ECONNREFUSED", "ECONNRESET", "ENOTSOCK"].includes(codeOf(error) ?? ""))
      return undefined;
    if (codeOf(error) !== "EACCES") throw error;
    throw new Failure(`${path} is for its owner alone; run this as the daemon's user`);
  }
}
