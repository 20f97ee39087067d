import { bgp1 } from "@polybgp/bgp1";
import { bgp2 } from "@polybgp/bgp2";
import { bgp3 } from "@polybgp/bgp3";
import { bgp4 } from "@polybgp/bgp4";
import type { Protocol } from "@polybgp/core";

/** The versions that the daemon speaks, oldest first. */
export const PROTOCOLS: readonly Protocol[] = [bgp1, bgp2, bgp3, bgp4];
