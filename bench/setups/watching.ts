// The features that watch routes or peers, and change no route.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { COMMANDS, Launched, writeConfig } from "../../test/support/launcher.js";
import { DAEMON, SENTINEL } from "../rig/addresses.js";
import type { Settings } from "../settings.js";
import { serve, waitFor } from "./server.js";
import type { Companion, Role, Setup } from "./setup.js";

const BMP_PORT: number = 5000;

/** Where the daemon with `METRICS` serves them. */
export const METRICS_ADDRESS: string = `${DAEMON.ipv4}:8179`;

export const METRICS: Setup = { polybgp: { top: (): object => ({ http: METRICS_ADDRESS }) } };

export const MRT_LOG: Setup = {
  polybgp: { top: (folder: string): object => ({ "mrt-log": { folder: join(folder, "mrt") } }) },
};

/** A collector of some views, which reads as fast as it can and must get `least` octets. */
export function bmp(monitor: readonly string[], least: number): Setup {
  return {
    polybgp: {
      top: (): object => ({ bmp: [{ address: `${SENTINEL.ipv4}:${BMP_PORT}`, monitor }] }),
    },
    companion: (): Promise<Companion> => serve(BMP_PORT, (): undefined => undefined, least),
  };
}

async function birdAsBfdPeer({ rigNamespace }: Settings): Promise<Companion> {
  const folder: string = mkdtempSync(join(tmpdir(), "polybgp-bench-"));
  writeConfig(
    folder,
    `router id ${SENTINEL.ipv4}; log stderr all; protocol device {}
     protocol bfd {
       debug { events };
       interface "*" { interval 300 ms; multiplier 3; };
       neighbor ${DAEMON.ipv4} local ${SENTINEL.ipv4};
     }`,
  );
  const bird: Launched = new Launched(rigNamespace, folder, COMMANDS.bird);
  return {
    ready: (): Promise<void> => waitFor("BFD", (): boolean => / to Up/.test(bird.log)),
    async stop(): Promise<void> {
      const flapped: boolean = /from Up to/.test(bird.log);
      await bird.stop();
      rmSync(folder, { recursive: true });
      if (flapped) throw new Error(`BFD flapped:\n${bird.log}`);
    },
  };
}

/** BFD at 3 × 300 ms between the daemon and BIRD, which stands at the sentinel's address. */
export const BFD: Setup = {
  polybgp: {
    peer: (role: Role): object | undefined =>
      role === "sentinel" ? { bfd: { interval: 0.3, multiplier: 3 } } : undefined,
  },
  companion: birdAsBfdPeer,
};
