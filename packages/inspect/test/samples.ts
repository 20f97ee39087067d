// Today's traffic, laid out by hand from the RFCs. tshark reads the same in recorded.test.ts.

import { frame, hex, lengthOf, octets } from "../../../test/support/octets.js";
import { open } from "./builders.js";

const short = (text) => hex([octets(text).length]);
export const attribute = (flagsAndCode, value) => `${flagsAndCode} ${short(value)} ${value}`;
const updateOf = (attributes) => hex(frame(2, `0000 ${lengthOf(attributes)} ${attributes}`));

/** ORIGIN, an empty AS_PATH, and the rest. */
export const withAttributes = (...more) => updateOf(`40010100 400200 ${more.join(" ")}`);
export const reach = (family, nextHop, nlri) =>
  attribute("800e", `${family} ${short(nextHop)} ${nextHop} 00 ${nlri}`);
export const withdrawal = (family, nlri = "") => updateOf(attribute("800f", `${family} ${nlri}`));
export const communities = (...list) => attribute("c010", list.join(" "));
export const evpn = (type, body) => `${type} ${short(body)} ${body}`;

export const RD = "0000 fde8 00000001";
const V4 = "0a000001";
const V6 = `20010db8 ${"00".repeat(11)} 01`;
const ESI = "00 112233445566778899";
const NO_ESI = "00".repeat(10);
const VXLAN = "030c 00000000 0008";
const overVxlan = (route) => withAttributes(reach("0019 46", V4, route), communities(VXLAN));
const overMpls = (route) => withAttributes(reach("0019 46", V4, route));

/** A name, the message, its summary, and the routes of its JSON. */
export const ROUTES = [
  [
    "VPNv4",
    withAttributes(
      reach(
        "0001 80",
        `${"00".repeat(8)} ${V4}`,
        `70 000641 ${RD} c63364 58 000651 0001 0a000001 0007`,
      ),
    ),
    "announces VPNv4 65000:1 198.51.100.0/24, label 100 and 1 more",
    [
      { rd: "65000:1", prefix: "198.51.100.0/24", labels: [100] },
      { rd: "10.0.0.1:7", prefix: "0.0.0.0/0", labels: [101] },
    ],
  ],
  [
    "VPNv6 withdrawn",
    withdrawal("0002 80", "78 800000 0002 0001000f 0002 20010db8"),
    "withdraws VPNv6 65551:2 2001:db8::/32",
    [{ rd: "65551:2", prefix: "2001:db8::/32" }],
  ],
  [
    "labelled unicast with a stack",
    withAttributes(reach("0001 04", V4, "48 000640 000c81 c63364")),
    "announces IPv4 labelled unicast 198.51.100.0/24, labels 100 200",
    [{ prefix: "198.51.100.0/24", labels: [100, 200] }],
  ],
  [
    "labelled unicast with a path identifier",
    withAttributes(reach("0002 04", V6, "00000007 38 000021 20010db8")),
    "announces IPv6 labelled unicast 2001:db8::/32, label 2, path 7",
    [{ prefix: "2001:db8::/32", labels: [2], pathId: 7 }],
  ],
  [
    "multicast",
    withAttributes(reach("0001 02", V4, "08 0a")),
    "announces IPv4 multicast 10.0.0.0/8",
    [{ prefix: "10.0.0.0/8" }],
  ],
  [
    "FlowSpec",
    withAttributes(
      reach("0001 85", "", "0c 01200a000001 038111 068135"),
      communities("8006 0000 00000000"),
    ),
    "announces IPv4 FlowSpec destination 10.0.0.1/32 protocol udp source-port 53 then discard",
    [{ match: { destination: "10.0.0.1/32", protocol: "udp", sourcePort: 53 } }],
  ],
  [
    "FlowSpec in a VPN",
    withAttributes(
      reach("0002 86", "", `0f ${RD} 01 20 00 20010db8`),
      communities("8008 fde8 00000009"),
    ),
    "announces IPv6 VPN FlowSpec 65000:1 destination 2001:db8::/32 then redirect 65000:9",
    [{ rd: "65000:1", match: { destination: "2001:db8::/32" } }],
  ],
  [
    "EVPN auto-discovery",
    overMpls(evpn("01", `${RD} ${ESI} 00000005 000641`)),
    "announces EVPN ethernet-auto-discovery 65000:1 esi 00:11:22:33:44:55:66:77:88:99, ethernet tag 5, label 100",
    [
      {
        type: "ethernet-auto-discovery",
        rd: "65000:1",
        esi: "00:11:22:33:44:55:66:77:88:99",
        ethernetTag: 5,
        label: 100,
      },
    ],
  ],
  [
    "EVPN MAC and IP over VXLAN",
    overVxlan(evpn("02", `${RD} ${NO_ESI} 00000000 30 020000000001 20 c0a80001 002710 00c350`)),
    "announces EVPN mac-ip 65000:1 mac 02:00:00:00:00:01, ip 192.168.0.1, vni 10000, vni2 50000",
    [{ type: "mac-ip", mac: "02:00:00:00:00:01", ip: "192.168.0.1", vni: 10000, vni2: 50000 }],
  ],
  [
    "EVPN inclusive multicast",
    overMpls(evpn("03", `${RD} 00000000 20 ${V4}`)),
    "announces EVPN inclusive-multicast 65000:1 router 10.0.0.1",
    [{ type: "inclusive-multicast", router: "10.0.0.1" }],
  ],
  [
    "EVPN segment",
    withdrawal("0019 46", evpn("04", `${RD} ${ESI} 80 ${V6}`)),
    "withdraws EVPN ethernet-segment 65000:1 esi 00:11:22:33:44:55:66:77:88:99, router 2001:db8::1",
    [{ type: "ethernet-segment", router: "2001:db8::1" }],
  ],
  [
    "EVPN prefix",
    overVxlan(evpn("05", `${RD} ${NO_ESI} 00000000 18 c6336400 00000000 00c350`)),
    "announces EVPN ip-prefix 65000:1 prefix 198.51.100.0/24, vni 50000",
    [{ type: "ip-prefix", prefix: "198.51.100.0/24", gateway: "0.0.0.0", vni: 50000 }],
  ],
  [
    "route target constraint",
    withAttributes(reach("0001 84", V4, "60 0000fde8 0002 fde8 00000001")),
    "announces IPv4 route target constraint origin as 65000, (route-target as 65000, number 1)",
    [{ originAs: 65000, target: { type: "route-target", as: 65000, number: 1 } }],
  ],
];

/** A name, the attribute, and its readable form. */
export const ATTRIBUTES = [
  ["AIGP", attribute("801a", "01 000b 00000000000007d0"), [{ type: "metric", value: 2000 }]],
  [
    "AIGP",
    attribute("801a", "01 000b ffffffffffffffff"),
    [{ type: "metric", value: "18446744073709551615" }],
  ],
  ["OTC", attribute("c023", "0000fde8"), 65000],
  [
    "PMSI_TUNNEL",
    attribute("c016", `00 06 000641 ${V4}`),
    { type: "ingress-replication", label: 100, identifier: "10.0.0.1" },
  ],
  [
    "Prefix-SID",
    attribute("c028", "01 0007 00 0000 00000065 03 0008 0000 003e80 001f40"),
    [
      { type: "label-index", value: 101 },
      { type: "originator-srgb", ranges: [{ base: 16000, range: 8000 }] },
    ],
  ],
  [
    "Prefix-SID",
    attribute("c028", `05 0022 00 01 001e 00 ${V6} 00 0013 00 01 0006 28 18 10 00 10 40`),
    [
      {
        type: "srv6-l3-service",
        subTlvs: [
          {
            type: "sid",
            value: "2001:db8::1",
            behavior: "End.DT4",
            subTlvs: [
              {
                type: "sid-structure",
                locatorBlock: 40,
                locatorNode: 24,
                function: 16,
                argument: 0,
                transposition: 16,
                transpositionOffset: 64,
              },
            ],
          },
        ],
      },
    ],
  ],
  [
    "Tunnel Encapsulation",
    attribute(
      "c017",
      `0008 002c 01 0c 80 002710 000000000000 0000 06 0a 00000000 0001 ${V4} 08 02 12b5 04 08 030b0000 00000064 c8 0001 ab`,
    ),
    [
      {
        type: "vxlan",
        subTlvs: [
          { type: "encapsulation", hasVni: true, vni: 10000, mac: "00:00:00:00:00:00" },
          { type: "egress-endpoint", address: "10.0.0.1" },
          { type: "udp-port", value: 4789 },
          { type: "color", community: { type: "color", colorOnly: 0, value: 100 } },
          { type: 200, data: "ab" },
        ],
      },
    ],
  ],
  [
    "IPv6 Address Specific Extended Community",
    attribute("c019", `0002 ${V6} 0007`),
    [{ type: "route-target", address: "2001:db8::1", number: 7 }],
  ],
  ...[
    ["0002 fde8 00000001", { type: "route-target", as: 65000, number: 1 }],
    ["0103 0a000001 0002", { type: "route-origin", address: "10.0.0.1", number: 2 }],
    ["0202 0001000f 0003", { type: "route-target", as: 65551, number: 3 }],
    ["4004 fde8 47f42400", { type: "link-bandwidth", as: 65000, bytesPerSecond: 125000 }],
    ["4300 0000000000 02", { type: "origin-validation", value: "invalid" }],
    [
      "0306 00000001 05 01",
      { type: "ospf-route-type", area: "0.0.0.1", routeType: 5, type2Metric: true },
    ],
    [VXLAN, { type: "encapsulation", value: "vxlan" }],
    ["0600 01 00 00000009", { type: "mac-mobility", sticky: true, sequence: 9 }],
    ["0603 020000000001", { type: "router-mac", mac: "02:00:00:00:00:01" }],
    ["8009 0000000000 2e", { type: "traffic-marking", dscp: 46 }],
    ["0499 010203040506", { type: 0x0499, data: "010203040506" }],
  ].map(([value, readable]) => ["EXTENDED_COMMUNITIES", communities(value), [readable]]),
];

/** A name, the OPEN, and its capability's readable form. */
export const CAPABILITIES = [
  ["multiprotocol", "0104 0019 00 46", { family: "evpn" }],
  [
    "outbound-route-filtering",
    "0307 0001 00 01 01 40 03",
    { families: [{ family: "ipv4", orfs: [{ type: "address-prefix", mode: "both" }] }] },
  ],
  [
    "extended-next-hop",
    "0506 0001 0080 0002",
    { families: [{ family: "vpnv4", nextHop: "ipv6" }] },
  ],
  [
    "multiple-labels",
    "0804 0001 04 07",
    { families: [{ family: "ipv4-labelled-unicast", count: 7 }] },
  ],
  ["role", "0901 03", { role: "customer" }],
  [
    "graceful-restart",
    "4006 c078 0002 01 80",
    {
      restarting: true,
      notification: true,
      restartTime: 120,
      families: [{ family: "ipv6", forwarding: true }],
    },
  ],
  ["add-path", "4504 0001 01 02", { families: [{ family: "ipv4", mode: "send" }] }],
  [
    "long-lived-graceful-restart",
    "4707 0001 85 00 000e10",
    { families: [{ family: "flow4", staleTime: 3600 }] },
  ],
  ["fqdn", "4906 02 7231 02 6578", { hostname: "r1", domain: "ex" }],
  ["software-version", "4b04 03 312e30", { version: "1.0" }],
  ["paths-limit", "4c05 0001 01 0004", { families: [{ family: "ipv4", limit: 4 }] }],
].map(([name, capability, readable]) => [name, open(1, capability), readable]);

export const MESSAGES = [
  ...ROUTES.map(([, message]) => message),
  ...ATTRIBUTES.map(([, it]) => withAttributes(it)),
  ...CAPABILITIES.map(([, message]) => message),
];

/** A line of JSON with nothing but the readable form of whatever has one. */
export function onlyReadable(line) {
  return JSON.stringify(line, (_, it) =>
    it?.readable === undefined ? it : { flags: it.flags, code: it.code, readable: it.readable },
  );
}

/** RFC 7854 §4.1. */
export const bmp = (type, body) =>
  hex(octets(`03 0000${lengthOf(body, 6)} ${hex([type])} ${body}`));
/** §4.2: 192.0.2.9 in AS 64496. */
export const peerHeader = (flags = "00") =>
  `00 ${flags} ${"00".repeat(20)} c0000209 0000fbf0 c0000209 5f000000 00000000`;
export const monitored = (update, flags) => bmp(0, peerHeader(flags) + update);
export const peerUp = (sent, received) =>
  bmp(3, `${peerHeader()} ${"00".repeat(12)} c0000201 00b3 9c40 ${sent} ${received}`);
