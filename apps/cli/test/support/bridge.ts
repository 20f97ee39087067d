import { expect } from "vitest";
import { eventually } from "./command.js";
import { openPeer, startDaemon } from "./daemon.js";

/** A daemon that waits for AS 65000 to connect, and the keys with which AS 65000 does. */
export async function startPeer(name, as, { link = {}, ...config } = {}) {
  const own = { as, "router-id": `10.255.1.${as % 250}`, ...config };
  const daemon = await startDaemon({
    ...own,
    peers: openPeer({ as: 65000, passive: true, ...link }),
  });
  return Object.assign(daemon, { keys: openPeer({ name, as, port: daemon.port }) });
}

/** One peer's entry in `show peers`, once it has the given fields. */
export const peerBecomes = (daemon, peer, fields) =>
  eventually(async () => {
    const [status] = await daemon.json("show", "peers", peer);
    expect(status).toMatchObject(fields);
    return status;
  });

/** Waits until `show routes` with these arguments lists exactly these. */
export const routesBecome = (daemon, args, routes) =>
  eventually(async () =>
    expect(await daemon.json("show", "routes", ...args)).toMatchObject(routes),
  );
