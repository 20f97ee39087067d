import { bgp1 } from "@polybgp/bgp1";
import { bgp2 } from "@polybgp/bgp2";
import { bgp3 } from "@polybgp/bgp3";
import { bgp4 } from "@polybgp/bgp4";
import { type Protocol, ValueError } from "@polybgp/core";
import { quote } from "./input/text.js";

/** A version by number, such as `3` or `"BGP-3"`, or one edition by its text, such as `"rfc1654"`. */
export type VersionName = number | string;

/** Which version something belongs to. */
export interface VersionInfo {
  readonly version: number;
  /** The text that it follows, such as `rfc1267`. */
  readonly edition: string;
  /** Such as `BGP-3`, or `BGP-4 (1654)` for an edition other than the latest. */
  readonly name: string;
}

/** The latest edition of each version, oldest version first. */
export const PROTOCOLS: readonly Protocol[] = [bgp1, bgp2, bgp3, bgp4];

const EDITIONS: readonly Protocol[] = PROTOCOLS.flatMap((protocol: Protocol): Protocol[] =>
  Object.values(protocol.editions ?? [protocol]).sort((a: Protocol, b: Protocol): number =>
    a.edition.localeCompare(b.edition),
  ),
);

export function infoOf({ version, edition, name }: Protocol): VersionInfo {
  const latest: boolean = PROTOCOLS.some((other: Protocol): boolean => other.edition === edition);
  return { version, edition, name: latest ? name : `${name} (${edition.replace("rfc", "")})` };
}

/** The named versions, or every version and edition, oldest first. Throws a `ValueError`. */
export function listVersions(names?: readonly VersionName[]): VersionInfo[] {
  return (names ? protocolsNamed(names) : EDITIONS).map(infoOf);
}

export function protocolNamed(name: VersionName): Protocol {
  const bare: string = String(name)
    .replace(/^\s*(bgp|rfc|v)[ -]?/i, "")
    .trim();
  const found: Protocol | undefined =
    PROTOCOLS.find(({ version }: Protocol): boolean => String(version) === bare) ??
    EDITIONS.find(({ edition }: Protocol): boolean => edition === `rfc${bare}`);
  if (found) return found;
  const known: string = [
    ...PROTOCOLS.map(({ version }: Protocol): number => version),
    ...EDITIONS.map(({ edition }: Protocol): string => edition),
  ].join(", ");
  throw new ValueError(`${quote(String(name))} is no version or edition; use ${known}`);
}

/** The named versions, each once and oldest first. Default: the latest edition of each. */
export function protocolsNamed(names: readonly VersionName[] | undefined): readonly Protocol[] {
  if (!names) return PROTOCOLS;
  if (names.length === 0) throw new ValueError("choose at least one version");
  const chosen: string[] = names.map((name: VersionName): string => protocolNamed(name).edition);
  return EDITIONS.filter(({ edition }: Protocol): boolean => chosen.includes(edition));
}
