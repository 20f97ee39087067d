// The keys of the file: the speaker's, and those of the daemon around it.

import { ValueError } from "@polybgp/core";
import { familyOf } from "@polybgp/core/toolkit";
import type { Policy } from "@polybgp/rib";
import {
  ADDRESS,
  CONFIGURATION_KEYS,
  type Declarations,
  FLAG,
  type Given,
  integer,
  type Kind,
  keyword,
  list,
  MAX_UINT32,
  mapping,
  orOff,
  PATH,
  POLICY,
  readEndpoint,
  refined,
  type Settled,
  scalar,
  seconds,
  TEXT,
  wholeSeconds,
} from "@polybgp/speaker/toolkit";

function oneOfEachFamily(addresses: readonly string[]): readonly string[] {
  if (new Set(addresses.map(familyOf)).size === addresses.length) return addresses;
  throw new ValueError("it must have at most one address of each family");
}

const KERNEL_KEYS = {
  table: {
    kind: integer(1, MAX_UINT32),
    default: 254,
    reload: "restart",
    about: "The routing table. 254 is the main one.",
  },
  multipath: {
    kind: integer(1, 64),
    default: 1,
    reload: "restart",
    about: "The most equal-cost next hops to install for one prefix.",
  },
  metric: {
    kind: integer(1, MAX_UINT32 - 1),
    default: 4096,
    reload: "restart",
    about: "The metric of our routes. For the same prefix, a route with a lower one wins.",
  },
  source: {
    kind: refined(list(ADDRESS), oneOfEachFamily),
    reload: "restart",
    about: "The source address for this host's own traffic, at most one of each family.",
  },
  export: { kind: POLICY, default: "accept", about: "The policy for the routes to install." },
  learn: {
    kind: list(keyword("connected", "static")),
    default: [],
    about: "The host's routes to announce as our own: `connected`, `static` or both.",
  },
  viaDefault: {
    kind: FLAG,
    default: false,
    reload: "restart",
    about: "Let a next hop resolve by the host's default route.",
  },
  recursive: {
    kind: FLAG,
    default: false,
    reload: "restart",
    about: "Let a next hop resolve by another BGP route.",
  },
} satisfies Declarations;

const MRT_LOG_KEYS = {
  folder: { kind: PATH, required: true, about: "Where the files go. It is made if it is missing." },
  updatesEvery: {
    kind: wholeSeconds(1, 86_400),
    default: 900,
    about: "The time that one file of updates covers.",
  },
  tableEvery: {
    kind: wholeSeconds(0, 31 * 86_400),
    default: 7200,
    about: "The time between two files of the whole table. 0 is never.",
  },
  keep: {
    kind: seconds(1, 1e10),
    otherwise: "for ever",
    about: "Delete the files that are older than this, except for the newest table.",
  },
} satisfies Declarations;

/** The keys that concern the daemon and not its speaker. */
export const DAEMON_KEYS = {
  control: {
    kind: PATH,
    otherwise: "one that commands find by themselves",
    reload: "restart",
    about: "The path of the control socket.",
  },
  http: {
    kind: orOff(scalar(readEndpoint, { type: ["string", "integer"] })),
    otherwise: "off",
    about:
      "Where to serve the page, the API and metrics, such as `127.0.0.1:8179`. A port alone is on 127.0.0.1.",
  },
  httpHosts: {
    kind: list(TEXT),
    about: "Host names that HTTP answers, beside its address and `localhost`.",
  },
  kernel: {
    kind: orOff(mapping({ name: "Kernel", about: "How routes are installed." }, KERNEL_KEYS)),
    otherwise: "off",
    reload: "restart",
    except: ["export", "learn"],
    about: "Install the best routes in a Linux routing table: `kernel: { table: 254 }`.",
  },
  state: {
    kind: orOff(PATH),
    otherwise: "off",
    reload: "restart",
    about: "A folder in which peers taken down, drains and announcements outlive the daemon.",
  },
  mrtLog: {
    kind: orOff(mapping({ name: "MrtLog", about: "The log of updates and tables." }, MRT_LOG_KEYS)),
    otherwise: "off",
    reload: "restart",
    about: "Write every update, and now and then the whole table, to MRT files.",
  },
} satisfies Declarations;

const FILE_KEYS = {
  ...CONFIGURATION_KEYS,
  ...DAEMON_KEYS,
  include: {
    kind: list(TEXT),
    about: "Further files to read, such as `peers/*.yaml`.",
  },
  $schema: { kind: TEXT, about: "For editors; it has no effect." },
} satisfies Declarations;

/** How best routes are installed, with the defaults and with the rules of its policy. */
export interface KernelSettings extends Omit<Settled<typeof KERNEL_KEYS>, "export"> {
  readonly export: Policy;
}

/** The MRT log, with its defaults. */
export type MrtLogSettings = Settled<typeof MRT_LOG_KEYS>;

/** The daemon's own settings, with their defaults. What is off is missing. */
export interface DaemonSettings extends Omit<Settled<typeof DAEMON_KEYS>, "kernel"> {
  readonly kernel?: KernelSettings;
}

/** The keys that a file has, each in its one spelling. */
export type ConfigFile = Given<typeof FILE_KEYS>;

/** The whole file. */
export const CONFIG_FILE: Kind<ConfigFile, unknown> = mapping(
  { name: "File", about: "The configuration of a polybgp daemon. All times are seconds." },
  FILE_KEYS,
);
