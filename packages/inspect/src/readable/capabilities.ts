// The capabilities of IANA's registry (RFC 5492).

import type { OctetWriter } from "@polybgp/core";
import { listed, type OctetReader } from "@polybgp/core/toolkit";
import { family } from "./families.js";
import {
  type Entries,
  group,
  key,
  type Layout,
  list,
  optional,
  type Part,
  type Readable,
  record,
  sized,
} from "./layout.js";
import type { Kinds } from "./tlv.js";
import { bits, type Names, uint, utf8 } from "./values.js";

const DIRECTIONS: Names = { 1: "receive", 2: "send", 3: "both" };
/** RFC 9234 §4.1, in the words of the configuration's `role`. */
const ROLES: Names = { 0: "provider", 1: "rs", 2: "rs-client", 3: "customer", 4: "peer" };
const ORF_TYPES: Names = {
  64: "address-prefix",
  65: "covering-prefix",
  128: "prestandard-address-prefix",
};

const mode: Part = key("mode", uint("Send/Receive", 1, DIRECTIONS));
const forwarding: Part = bits("Flags for Address Family", 1, { forwarding: 0x80 });
const AFIS: Names = { 1: "ipv4", 2: "ipv6" };

function families(...parts: Part[]): Part {
  return key("families", list(group("Address Family", record(...parts))));
}

function counted(name: string): Layout {
  return sized(`${name} Length`, { size: 1 }, utf8(name));
}

/** RFC 5291 §5: so many types, each with its direction. */
const orfs: Layout = {
  read: (reader: OctetReader): Entries[] =>
    Array.from({ length: reader.uint8("Number of ORFs") }, (): Entries => ORF.read(reader)),
  write(out: OctetWriter, value: unknown): void {
    list(ORF).write(
      out.checked8("the number of ORFs", listed("orfs", value as Readable[]).length),
      value,
    );
  },
};
const ORF: Layout<Entries> = record(key("type", uint("ORF Type", 1, ORF_TYPES)), mode);
const filtering: Part = families(family({ reserved: true }), key("orfs", orfs));

/** The names are those that `show peers` gives. */
export const CAPABILITIES: Kinds = {
  1: ["multiprotocol", family({ reserved: true })],
  2: ["route-refresh"],
  3: ["outbound-route-filtering", filtering],
  4: ["multiple-routes"],
  5: [
    "extended-next-hop",
    families(family({ safiSize: 2 }), key("nextHop", uint("Nexthop AFI", 2, AFIS))),
  ],
  6: ["extended-message"],
  7: [
    "bgpsec",
    bits("Version and Direction", 1, { version: 0xf0, send: 0x08 }),
    key("afi", uint("AFI", 2, AFIS)),
  ],
  8: ["multiple-labels", families(family(), key("count", uint("Count", 1)))],
  9: ["role", key("role", uint("Role", 1, ROLES))],
  64: [
    "graceful-restart",
    bits("Restart Flags and Time", 2, {
      restarting: 0x8000,
      notification: 0x4000,
      restartTime: 0x0fff,
    }),
    families(family(), forwarding),
  ],
  65: ["four-octet-as"],
  66: ["prestandard-dynamic"],
  67: ["dynamic", key("codes", list(uint("Capability Code", 1)))],
  68: ["multisession"],
  69: ["add-path", families(family(), mode)],
  70: ["enhanced-route-refresh"],
  71: [
    "long-lived-graceful-restart",
    families(family(), forwarding, key("staleTime", uint("Long-lived Stale Time", 3))),
  ],
  72: ["routing-policy-distribution"],
  73: [
    "fqdn",
    key("hostname", counted("Hostname")),
    optional(key("domain", counted("Domain Name"))),
  ],
  74: ["bfd-strict-mode"],
  75: ["software-version", key("version", counted("Version"))],
  76: ["paths-limit", families(family(), key("limit", uint("Paths Limit", 2)))],
  77: ["link-local-next-hop"],
  128: ["prestandard-route-refresh"],
  129: ["prestandard-routing-policy-distribution"],
  130: ["prestandard-outbound-route-filtering", filtering],
  131: ["prestandard-multisession"],
  184: ["prestandard-fqdn"],
  185: ["prestandard-operational-message"],
};

/** The layout of a capability's value, if we have it. */
export function capabilityLayout(code: number): Layout<Entries> | undefined {
  const parts = (CAPABILITIES[code]?.slice(1) ?? []) as Part[];
  return parts.length > 0 ? record(...parts) : undefined;
}
