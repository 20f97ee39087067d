// When each text came and why, and which parts of a message are younger than the text.

import type { Field } from "@polybgp/core";
import type { DecodedMessage } from "../decode/types.js";
import { type FieldRow, fieldRows, fieldsWithRole } from "../fields.js";
import { infoOf, protocolNamed, type VersionInfo, type VersionName } from "../versions.js";

/** A version or edition in its time. */
export interface VersionHistory extends VersionInfo {
  /** The year of its RFC. */
  readonly year: number;
  /** What it was made to fix, in a sentence or two. */
  readonly purpose: string;
}

const HISTORY: Readonly<Record<string, readonly [year: number, purpose: string]>> = {
  rfc1105: [
    1989,
    "Made to succeed EGP, which needed the ASes to form a tree around one backbone. Each route lists the ASes that it has crossed, so a loop can be seen.",
  ],
  rfc1163: [
    1990,
    "Drops BGP-1's up, down and horizontal links, which still assumed a hierarchy. Path attributes let a route carry new facts with no new version.",
  ],
  rfc1267: [
    1991,
    "Settles which connection stays when both peers connect at once, by a BGP Identifier. A next hop may now be a router of another AS.",
  ],
  rfc1654: [
    1994,
    "Made for CIDR, as class B networks ran out and routing tables outgrew routers. A route has a prefix of any length, and routes can be aggregated.",
  ],
  rfc1771: [
    1995,
    "Replaces the OPEN's authentication code with optional parameters, which later came to carry capabilities.",
  ],
  rfc4271: [
    2006,
    "BGP-4 was made in 1994 for CIDR: prefixes of any length, and aggregation. This edition caught up with what routers did by 2006, and today's extensions build on it.",
  ],
};

/** When a version or edition came, and what it was made to fix. Throws a `ValueError`. */
export function describeVersion(name: VersionName): VersionHistory {
  const info: VersionInfo = infoOf(protocolNamed(name));
  const [year, purpose] = HISTORY[info.edition];
  return { ...info, year, purpose };
}

/** The RFCs that define what the versions' own texts do not, by the name of its field. */
const LATER_FIELDS: Readonly<Record<string, string | undefined>> = {
  COMMUNITIES: "RFC 1997",
  ORIGINATOR_ID: "RFC 4456",
  CLUSTER_LIST: "RFC 4456",
  MP_REACH_NLRI: "RFC 4760",
  MP_UNREACH_NLRI: "RFC 4760",
  EXTENDED_COMMUNITIES: "RFC 4360",
  AS4_PATH: "RFC 6793",
  AS4_AGGREGATOR: "RFC 6793",
  LARGE_COMMUNITY: "RFC 8092",
  OTC: "RFC 9234",
};

const LATER_ERRORS: readonly (readonly [RegExp, string])[] = [
  [/^2\/7$/, "RFC 5492"],
  [/^2\/11$/, "RFC 9234"],
  [/^5\/[1-3]$/, "RFC 6608"],
  [/^6\/[1-8]$/, "RFC 4486"],
  [/^6\/9$/, "RFC 8538"],
  [/^6\/10$/, "RFC 9384"],
  [/^7\//, "RFC 7313"],
  [/^8\//, "RFC 9687"],
];

/** The RFC that added an error such as `6/2` to those of RFC 4271, if one did. */
function laterError(number: string): string | undefined {
  return LATER_ERRORS.find(([pattern]: readonly [RegExp, string]): boolean =>
    pattern.test(number),
  )?.[1];
}

function classNote(fields: readonly Field[]): string[] {
  const [network] = fieldRows(fields).filter(
    ({ name, isGroup }: FieldRow): boolean => name.startsWith("Network") && !isGroup,
  );
  const first: number = Number.parseInt(network?.value, 10);
  if (!(first > 0)) return [];
  const [name, range, length] =
    first < 128
      ? ["A", "1 to 127", 8]
      : first < 192
        ? ["B", "128 to 191", 16]
        : ["C", "192 to 223", 24];
  return [
    `No prefix length is sent. A first octet of ${range} makes it a class ${name} network, which is always a /${length}.`,
  ];
}

/** What a reader must know so as not to take all of a message for its RFC's. */
export function notesOn({ edition, fields, format, type }: DecodedMessage): string[] {
  const text: string = edition.replace("rfc", "RFC ");
  const rows: FieldRow[] = fieldRows(fields);
  const isLatest: boolean = edition === protocolNamed(4).edition;
  const later = (what: string, rfc: string): string =>
    `${what} is not in ${text}. It came later, and is in ${rfc}.`;
  const notes: string[] = rows.flatMap(({ name }: FieldRow): string[] => {
    const rfc: string | undefined = LATER_FIELDS[name];
    if (!rfc) return [];
    if (!isLatest) return [`${later(name, rfc)} A router of that time would pass it on unread.`];
    return [`${name} is an extension to ${text}, from ${rfc}.`];
  });
  if (rows.some(({ name }: FieldRow): boolean => name === "Capability")) {
    notes.push(`Capabilities are an extension to ${text}, from RFC 5492.`);
  }
  if (format.fourOctetAs && fieldsWithRole(fields, "as-path").length > 0) {
    notes.push(`AS numbers of four octets are an extension to ${text}, from RFC 6793.`);
  }
  const error: string = fieldsWithRole(fields, "error-code")
    .map(({ value = "" }: Field): number => Number.parseInt(value, 10))
    .join("/");
  const added: string | undefined =
    isLatest && type === "notification" ? laterError(error) : undefined;
  return [
    ...classNote(fields),
    ...notes,
    ...(added ? [`Error ${error} is an extension to ${text}, from ${added}.`] : []),
  ];
}
