import type { Family } from "@polybgp/core";
import { FAMILIES } from "@polybgp/core/toolkit";
import { type DecodeOptions, listVersions } from "@polybgp/inspect";
import { oneOf, type Settings } from "../shell/address.js";

/** Everything is told from the OPENs or inferred. The input itself never goes in the address. */
export const DECODE_DEFAULTS = {
  version: "auto",
  "as-width": "auto",
  "add-path": "auto",
} satisfies Settings;

/** The name of one of Decode's settings. */
export type DecodeKey = keyof typeof DECODE_DEFAULTS;

/** The choices of `as-width`, in octets. */
export const AS_WIDTHS: readonly string[] = ["auto", "2", "4"];

/** The families that have path identifiers, for each choice of `add-path`. */
export const ADD_PATHS: Readonly<Record<string, readonly Family[] | undefined>> = {
  auto: undefined,
  none: [],
  ipv4: ["ipv4"],
  ipv6: ["ipv6"],
  both: FAMILIES,
};

/** What the settings tell the decoder. Throws a `ValueError`. */
export function optionsOf(settings: Settings<DecodeKey>): DecodeOptions {
  const width: string = oneOf("as-width", settings["as-width"], AS_WIDTHS);
  return {
    version: settings.version === "auto" ? undefined : listVersions([settings.version])[0].edition,
    fourOctetAs: width === "auto" ? undefined : width === "4",
    addPath: ADD_PATHS[oneOf("add-path", settings["add-path"], Object.keys(ADD_PATHS))],
  };
}
