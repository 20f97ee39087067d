import type { Origin } from "@polybgp/core";
import { ORIGINS } from "@polybgp/core/toolkit";
import type { LocalRoute } from "@polybgp/rib";
import { kebabCase, readCommunity, sortCommunities, wordsOf } from "@polybgp/speaker/toolkit";
import { optionalText } from "./control/params.js";
import type { Params } from "./control/protocol.js";
import { MAX_UINT32, readAddress, readAs, readFlag, readInteger, readKeyword } from "./values.js";

/** The attributes that an operator can give a route, in the file or to `announce`. */
export interface RouteSettings {
  readonly origin?: Origin;
  readonly asPath?: readonly number[];
  readonly nextHop?: string;
  readonly med?: number;
  readonly localPref?: number;
  /** Of any of the three kinds. */
  readonly communities?: readonly string[];
}

/** The settings that the flags of `announce` give. Throws a `ValueError` that names the flag. */
export function readRouteFlags(flags: Params): RouteSettings {
  const flag = <T>(name: string, read: (text: string) => T): T | undefined =>
    readFlag(`--${kebabCase(name)}`, optionalText(flags, name), read);
  const readUint32 = (text: string): number => readInteger(text, 0, MAX_UINT32);
  return {
    origin: flag("origin", (text: string): Origin => readKeyword(text, ORIGINS)),
    asPath: flag("asPath", (text: string): number[] => wordsOf(text).map(readAs)),
    nextHop: flag("nextHop", readAddress),
    med: flag("med", readUint32),
    localPref: flag("localPref", readUint32),
    communities: flag("community", (text: string): string[] => wordsOf(text).map(readCommunity)),
  };
}

/** A route of our own, with each community under the attribute of its kind. */
export function localRoute(prefix: string, settings: RouteSettings): LocalRoute {
  return sortCommunities({ ...settings, prefix });
}
