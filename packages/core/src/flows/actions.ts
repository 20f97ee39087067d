// Traffic filtering actions, which travel as extended communities (RFC 8955 §7).

import { ValueError } from "../errors.js";
import { formatIpv4 } from "../routes/address.js";
import { parseCommunity } from "../routes/communities.js";
import { checkRange, OctetWriter } from "../wire/octet-writer.js";
import { chunks, uint16At, uint32At } from "../wire/octets.js";
import { checkKeys, underKey } from "./keys.js";
import type { Flow, FlowActions } from "./types.js";

const RATE_BYTES: number = 0x8006;
const RATE_PACKETS: number = 0x800c;
const ACTION: number = 0x8007;
const REDIRECT_AS2: number = 0x8008;
const REDIRECT_IPV4: number = 0x8108;
const REDIRECT_AS4: number = 0x8208;
const MARKING: number = 0x8009;
/** The T bit. Despite its name, Terminal Action, it makes the later rules apply too (§7.3). */
const CONTINUE: number = 1;
const SAMPLE: number = 2;
const KEYS: readonly (keyof FlowActions)[] = [
  "rateLimit",
  "packetRateLimit",
  "redirect",
  "mark",
  "sample",
  "continue",
];

const float: DataView = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(4));

/** §7.1: a rate below zero counts as zero. JSON has no infinity, so that is the highest rate. */
function readRate(community: Uint8Array): number {
  float.setUint32(0, uint32At(community, 4));
  const rate: number = float.getFloat32(0);
  return rate > 0 ? Math.min(rate, Number.MAX_VALUE) : 0;
}

/** The action of one extended community, if it is one. */
export function actionOf(community: Uint8Array): FlowActions | undefined {
  switch (uint16At(community, 0)) {
    case RATE_BYTES:
      return { rateLimit: readRate(community) };
    case RATE_PACKETS:
      return { packetRateLimit: readRate(community) };
    case ACTION:
      return {
        ...(community[7] & SAMPLE && { sample: true }),
        ...(community[7] & CONTINUE && { continue: true }),
      };
    case REDIRECT_AS2:
      return { redirect: `${uint16At(community, 2)}:${uint32At(community, 4)}` };
    case REDIRECT_IPV4:
      return { redirect: `${formatIpv4(uint32At(community, 2))}:${uint16At(community, 6)}` };
    case REDIRECT_AS4:
      return { redirect: `${uint32At(community, 2)}:${uint16At(community, 6)}` };
    case MARKING:
      return { mark: community[7] & 63 };
    default:
      return undefined;
  }
}

/** What the value of EXTENDED_COMMUNITIES asks to be done with a flow's traffic. */
export function decodeFlowActions(communities: Uint8Array): NonNullable<Flow["then"]> {
  const actions: FlowActions = {};
  for (const community of chunks(communities, 8)) Object.assign(actions, actionOf(community));
  const count: number = Object.keys(actions).length;
  if (count === 0) return "accept";
  return count === 1 && actions.rateLimit === 0 ? "discard" : actions;
}

function writeRate(out: OctetWriter, type: number, rate: number): void {
  if (typeof rate !== "number" || !(rate >= 0) || !Number.isFinite(Math.fround(rate))) {
    throw new ValueError(`${JSON.stringify(rate)} is not a rate; give a number from 0 up`);
  }
  float.setFloat32(0, rate);
  out.uint16(type).uint16(0).uint32(float.getUint32(0));
}

function writeRedirect(out: OctetWriter, target: string): void {
  if (typeof target !== "string" || !/^(rt:)?[\d.]+:\d+$/.test(target)) {
    throw new ValueError(`${JSON.stringify(target)} is not a route target such as 65000:1`);
  }
  const community: Uint8Array = parseCommunity(target.replace(/^(rt:)?/, "rt:"));
  out.uint16(REDIRECT_AS2 | (community[0] << 8)).octets(community, 2);
}

function bitOf(actions: FlowActions, key: "sample" | "continue", bit: number): number {
  const { [key]: value = false } = actions;
  if (typeof value !== "boolean") throw new ValueError(`${key} must be true or false`);
  return value ? bit : 0;
}

/** The extended communities for a flow's `then`. Throws a `ValueError` that names the key. */
export function encodeFlowActions(then: Flow["then"] = "accept"): Uint8Array {
  if (typeof then === "string") {
    if (then !== "accept" && then !== "discard") {
      throw new ValueError(`then is ${then}; use accept, discard, or a mapping of actions`);
    }
    return encodeFlowActions(then === "accept" ? {} : { rateLimit: 0 });
  }
  checkKeys("then", then, KEYS);
  const { rateLimit, packetRateLimit, redirect, mark } = then;
  const out: OctetWriter = new OctetWriter();
  if (rateLimit !== undefined)
    underKey("rateLimit", (): void => writeRate(out, RATE_BYTES, rateLimit));
  const bits: number = bitOf(then, "sample", SAMPLE) | bitOf(then, "continue", CONTINUE);
  if (bits !== 0) out.uint16(ACTION).uint32(0).uint16(bits);
  if (redirect !== undefined) underKey("redirect", (): void => writeRedirect(out, redirect));
  if (mark !== undefined) {
    checkRange("mark", mark, 63);
    out.uint16(MARKING).uint32(0).uint16(mark);
  }
  if (packetRateLimit !== undefined) {
    underKey("packetRateLimit", (): void => writeRate(out, RATE_PACKETS, packetRateLimit));
  }
  return out.take();
}
