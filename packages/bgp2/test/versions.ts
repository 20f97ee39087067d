// BGP-3 is built from this package's source, so what the two texts share is tested on both.

import { bgp3 } from "../../bgp3/src/index.js";
import { bgp2 } from "../src/index.js";

export const BOTH = [bgp2, bgp3];
