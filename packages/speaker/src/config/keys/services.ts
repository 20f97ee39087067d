// The keys of the protocols beside BGP that a speaker runs when they are configured.

import { ValueError } from "@polybgp/core";
import { list, mapping } from "../reading/composites.js";
import {
  type Declarations,
  type Given,
  type Kind,
  refined,
  type Settled,
} from "../reading/kind.js";
import { keyword, PATH, seconds, server } from "../reading/scalars.js";

/** RFC 8210 §9. */
const RTR_PORT = 323;

const RPKI_KEYS = {
  caches: {
    kind: list(server(RTR_PORT), 1),
    default: [],
    about: "The caches to ask over RTR, such as `127.0.0.1:8282`. A host alone has port 323.",
  },
  file: {
    kind: PATH,
    about: "A validator's JSON file, in place of caches. It is read again when it changes.",
  },
} satisfies Declarations;

/** Where RPKI records come from: caches, or a file. */
export type RpkiSettings = Settled<typeof RPKI_KEYS>;

/** The source of RPKI records. */
export const RPKI: Kind<Given<typeof RPKI_KEYS>, RpkiSettings> = refined(
  mapping({ name: "Rpki", about: "Where RPKI records come from." }, RPKI_KEYS),
  ({ caches, file }: Given<typeof RPKI_KEYS>): Given<typeof RPKI_KEYS> => {
    if (!caches === !file) throw new ValueError("it must have either caches or file");
    return caches ? { caches: [...new Set(caches)] } : { file };
  },
);

const BMP_KEYS = {
  address: {
    kind: server(),
    required: true,
    about: "The collector's host and port, such as `127.0.0.1:5000`.",
  },
  monitor: {
    kind: list(keyword("pre-policy", "post-policy", "loc-rib", "out")),
    default: ["pre-policy"],
    about:
      "Which routes it is sent: received (`pre-policy`), accepted (`post-policy`), in use (`loc-rib`) or advertised (`out`).",
  },
  statisticsEvery: {
    kind: seconds(0),
    default: 60,
    about: "The time between reports of each peer's counts. 0 is never.",
  },
} satisfies Declarations;

/** One BMP collector, with its defaults. */
export type BmpSettings = Settled<typeof BMP_KEYS>;

/** One BMP collector. */
export const COLLECTOR: Kind<Given<typeof BMP_KEYS>, BmpSettings> = mapping(
  { name: "Bmp", about: "A collector that is sent peers' events and routes (RFC 7854)." },
  BMP_KEYS,
);
