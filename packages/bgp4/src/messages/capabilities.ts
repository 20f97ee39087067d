// Capabilities (RFC 5492 §4).

import { type OctetWriter, ValueError } from "@polybgp/core";
import { checkRange, fromHex, listed, type OctetReader, toHex } from "@polybgp/core/toolkit";
import { familyName, readAfi, readSafi } from "./families.js";
import { readAll } from "./lists.js";
import type { AddPathFamily, Capability } from "./types.js";

export const CapabilityCode = {
  MULTIPROTOCOL: 1,
  ROUTE_REFRESH: 2,
  EXTENDED_NEXT_HOP: 5,
  EXTENDED_MESSAGE: 6,
  ROLE: 9,
  GRACEFUL_RESTART: 64,
  FOUR_OCTET_AS: 65,
  ADD_PATH: 69,
  LONG_LIVED_RESTART: 71,
} as const;

const { MULTIPROTOCOL, ROUTE_REFRESH, EXTENDED_MESSAGE, FOUR_OCTET_AS, ADD_PATH } = CapabilityCode;

const NAMES: Readonly<Record<number, string>> = {
  1: "multiprotocol",
  2: "route-refresh",
  3: "outbound-route-filtering",
  5: "extended-next-hop",
  6: "extended-message",
  8: "multiple-labels",
  9: "role",
  64: "graceful-restart",
  65: "four-octet-as",
  69: "add-path",
  70: "enhanced-route-refresh",
  71: "long-lived-graceful-restart",
  73: "fqdn",
  128: "prestandard-route-refresh",
};

/** Such as `route-refresh`, `multiprotocol ipv6` or `capability 200`. */
export function capabilityName(capability: Capability): string {
  const name: string = NAMES[capability.code] ?? `capability ${capability.code}`;
  return "afi" in capability ? `${name} ${familyName(capability)}` : name;
}

function readValue(reader: OctetReader, code: number): Capability {
  const length: number = reader.remaining;
  if (code === MULTIPROTOCOL && length === 4) {
    const afi: number = readAfi(reader);
    const reserved: number = reader.uint8("Reserved");
    return { code, afi, safi: readSafi(reader), ...(reserved !== 0 && { reserved }) };
  }
  if ((code === ROUTE_REFRESH || code === EXTENDED_MESSAGE) && length === 0) return { code };
  if (code === FOUR_OCTET_AS && length === 4) return { code, as: reader.uint32("AS Number", "as") };
  if (code === ADD_PATH && length % 4 === 0) {
    const read = (): AddPathFamily => ({
      afi: readAfi(reader),
      safi: readSafi(reader),
      sendReceive: reader.uint8("Send/Receive"),
    });
    return { code, families: readAll(reader, read) };
  }
  return { code, data: toHex(reader.octets("Capability Value", length)) };
}

export function readCapability(reader: OctetReader): Capability {
  const capability: Capability = reader.group("Capability", undefined, (): Capability => {
    const code: number = reader.uint8("Capability Code");
    const length: number = reader.uint8("Capability Length");
    return reader.within(
      "Capability Value",
      length,
      "malformed-open",
      (): Capability => readValue(reader, code),
    );
  });
  reader.describe(capabilityName(capability));
  return capability;
}

function writeValue(out: OctetWriter, capability: Capability): void {
  if ("data" in capability) {
    out.octets(fromHex(capability.data));
  } else if (capability.code === MULTIPROTOCOL) {
    const { afi, reserved = 0, safi } = capability;
    out.checked16("afi", afi).checked8("reserved", reserved).checked8("safi", safi);
  } else if (capability.code === FOUR_OCTET_AS) {
    out.checked32("the capability's as", capability.as);
  } else if (capability.code === ADD_PATH) {
    for (const { afi, safi, sendReceive } of listed("families", capability.families)) {
      out.checked16("afi", afi).checked8("safi", safi).checked8("sendReceive", sendReceive);
    }
  } else if (capability.code !== ROUTE_REFRESH && capability.code !== EXTENDED_MESSAGE) {
    throw new ValueError(`capability ${capability.code} needs its value in hex, as data`);
  }
}

export function writeCapabilities(out: OctetWriter, capabilities: readonly Capability[]): void {
  for (const capability of listed("capabilities", capabilities)) {
    const start: number = out.checked8("a capability's code", capability.code).uint8(0).length;
    writeValue(out, capability);
    checkRange(`the length of capability ${capability.code}`, out.length - start, 0xff);
    out.setUint8(start - 1, out.length - start);
  }
}

/** A capability whose value the message form keeps in hex. */
export function opaqueCapability(code: number, value: Uint8Array): Capability {
  return { code, data: toHex(value) };
}

/** The values of those capabilities with this code that are in hex, in order. */
export function opaqueValues(capabilities: readonly Capability[], code: number): Uint8Array[] {
  return capabilities.flatMap((one: Capability): Uint8Array[] =>
    one.code === code && "data" in one ? [fromHex(one.data)] : [],
  );
}
