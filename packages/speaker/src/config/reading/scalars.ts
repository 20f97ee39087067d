// The kinds of single value. The file has each as text; the library may also have it typed.

import { ValueError } from "@polybgp/core";
import { familyOf, parseIpv4 } from "@polybgp/core/toolkit";
import { isMulticast, normalAddress, socketHost } from "../../addresses.js";
import { type Kind, settledAs } from "./kind.js";
import type { Reading } from "./reading.js";
import {
  booleanOf,
  type Endpoint,
  either,
  formatEndpoint,
  MAX_UINT32,
  plainKeyword,
  readAddress,
  readAs,
  readInteger,
  readKeyword,
  readPrefix,
  readSeconds,
  readServer,
  refuseText,
  splitEndpoint,
} from "./text.js";

/** RFC 2385 §4.5 asks for this much, and Linux allows no more. */
const MAX_PASSWORD: number = 80;
const MAX_SECONDS: number = 1e6;

/** The `settle` of a kind that has no defaults within it. */
export function itself<T>(value: T): T {
  return value;
}

/** Whether a value is text, a number or a boolean. */
export function isScalar(value: unknown): value is string | number | boolean {
  return typeof value === "string" || typeof value === "number" || typeof value === "boolean";
}

/** One value, taken exactly as it stands by a function that may throw a `ValueError`. */
function verbatim<T>(parse: (text: string) => T, json: object, type?: string): Kind<T> {
  return {
    shape: { form: "value", json, type },
    settle: itself,
    read(value: unknown, reading: Reading): T {
      if (!isScalar(value)) return reading.misfit(value, "one value");
      return value === "" ? reading.refuse("it has no value") : reading.attempt(parse, `${value}`);
    },
  };
}

/** One value, without the space around it. */
export function scalar<T>(
  parse: (text: string) => T,
  json: object = { type: "string" },
  type?: string,
): Kind<T> {
  const trimmed = (text: string): T => {
    if (text.trim() === "") throw new ValueError("it has no value");
    return parse(text.trim());
  };
  return verbatim(trimmed, json, type);
}

/** Code or an object of the library's user, which is kept as it is. */
export function opaque<T>(
  type: string,
  test: (value: unknown) => boolean,
  wanted: string,
): Kind<T> {
  return {
    shape: { form: "value", json: {}, type },
    settle: itself,
    read: (value: unknown, reading: Reading): T =>
      test(value) ? (value as T) : reading.refuse(`it must be ${wanted}`),
  };
}

/** An object of the library's user. */
export function anObject<T>(type: string): Kind<T> {
  return opaque(type, (value: unknown): boolean => Object(value) === value, "an object");
}

/** A function of the library's user. */
export function aFunction<T>(type: string): Kind<T> {
  return opaque(type, (value: unknown): boolean => typeof value === "function", "a function");
}

/** A whole number within bounds. */
export function integer(minimum: number, maximum: number): Kind<number> {
  const parse = (text: string): number => readInteger(text, minimum, maximum);
  return scalar(parse, { type: "integer", minimum, maximum });
}

/** A time within bounds. */
export function seconds(minimum: number, maximum: number = MAX_SECONDS): Kind<number> {
  const parse = (text: string): number => {
    const value: number = readSeconds(text);
    if (value >= minimum && value <= maximum) return value;
    throw new ValueError(`it must be a number of seconds from ${minimum} to ${maximum}`);
  };
  return scalar(parse, { type: "number", minimum, maximum });
}

/** A time that a message carries as a whole number. */
export function wholeSeconds(minimum: number, maximum: number): Kind<number> {
  const parse = (text: string): number => readInteger(`${readSeconds(text)}`, minimum, maximum);
  return scalar(parse, { type: "integer", minimum, maximum });
}

/** One of some words. */
export function keyword<K extends string>(...words: readonly K[]): Kind<K> {
  return scalar((text: string): K => readKeyword(text, words), { enum: words });
}

/** True, false, or one of some words. */
export function flagOr<K extends string = never>(...words: readonly K[]): Kind<boolean | K> {
  const parse = (text: string): boolean | K =>
    booleanOf(text) ??
    words.find((word: K): boolean => word === plainKeyword(text)) ??
    refuseText(text, either(["true", "false", ...words]));
  return scalar(parse, words.length > 0 ? { enum: [true, false, ...words] } : { type: "boolean" });
}

/** Any text. */
export const TEXT: Kind<string> = scalar(String);

/** Text with the space around it, which may be empty. */
export const ARGUMENT: Kind<string> = {
  ...TEXT,
  read: (value: unknown, reading: Reading): string =>
    isScalar(value) ? `${value}` : reading.misfit(value, "one value"),
};

/** True or false. */
export const FLAG: Kind<boolean> = flagOr<never>();

/** What fits in four octets. */
export const UINT32: Kind<number> = integer(0, MAX_UINT32);

/** A TCP or UDP port. */
export const PORT: Kind<number> = integer(1, 0xffff);

const AS_TEXT: Kind<number> = scalar(readAs, { type: ["number", "string"] });

/** An AS number. */
export const AS: Kind<number> = {
  ...AS_TEXT,
  // As a number, 1.10 has already become 1.1, which is another AS.
  read: (value: unknown, reading: Reading): number =>
    typeof value === "number" && !Number.isInteger(value)
      ? reading.refuse(`it must be a whole number from 1 to ${MAX_UINT32}, or asdot as text`)
      : AS_TEXT.read(value, reading),
};

/** An IPv4 or IPv6 address. */
export const ADDRESS: Kind<string> = scalar(readAddress);

/** A prefix without host bits. */
export const PREFIX: Kind<string> = scalar(readPrefix);

/** An address that a socket can use. */
export const HOST: Kind<string> = scalar((text: string): string => {
  const { host, port } = splitEndpoint(text) ?? {};
  if (host) throw new ValueError(`it has a port; write ${host} here, and use port: ${port}`);
  socketHost(text);
  return readAddress(text);
});

/** An IPv4 address that is not all zeros. */
export const IDENTIFIER: Kind<string> = scalar((text: string): string => {
  if (parseIpv4(text) === 0) throw new ValueError("it must not be 0.0.0.0");
  return readAddress(text);
});

/** An address that is not multicast. Throws a `ValueError`. */
export function readNextHopAddress(text: string): string {
  const address: string = readAddress(text);
  if (!isMulticast(address)) return address;
  throw new ValueError(`${text} is a multicast address, which cannot be a next hop`);
}

/** An IPv6 address that can be a next hop. */
export const IPV6_HOST: Kind<string> = scalar((text: string): string => {
  const address: string = normalAddress(readNextHopAddress(text));
  if (familyOf(address) !== "ipv6") throw new ValueError(`${text} is not IPv6`);
  return address;
});

/** A host and a port to connect to. Where the protocol has a usual port, the host will do. */
export function server(usualPort?: number): Kind<string, Endpoint> {
  const parse = (text: string): string => {
    const host: string = text.replace(/^\[(.*)\]$/, "$1");
    const whole: string =
      usualPort && !splitEndpoint(text) ? formatEndpoint({ host, port: usualPort }) : text;
    return formatEndpoint(readServer(whole));
  };
  return settledAs(scalar(parse), readServer);
}

/** A TCP MD5 key, which no message quotes. */
export const PASSWORD: Kind<string> = verbatim(
  (text: string): string => {
    if (Buffer.byteLength(text) <= MAX_PASSWORD) return text;
    throw new ValueError(`it must be text of 1 to ${MAX_PASSWORD} octets`);
  },
  { type: ["string", "number"] },
  "string",
);

/** The name of a file or a folder. In a configuration file it starts at that file's folder. */
export const PATH: Kind<string> = {
  ...TEXT,
  read(value: unknown, reading: Reading): string {
    const text: string | undefined = TEXT.read(value, reading);
    return text && reading.notation.locate(text, reading.path);
  },
};
