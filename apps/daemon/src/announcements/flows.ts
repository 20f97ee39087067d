import { encodeFlow, type Flow, type FlowActions, type FlowFamily } from "@polybgp/core";
import { FLOW_MATCH_KEYS } from "@polybgp/core/toolkit";
import { kebabCase } from "../config/key-names.js";
import { optionalText } from "../control/params.js";
import type { Params } from "../control/protocol.js";
import { UsageError } from "../failure.js";
import { MAX_UINT32, readFlag, readInteger, readKeyword } from "../values.js";

function actionsOf(flags: Params): Flow["then"] {
  const number = (name: string, most: number): number | undefined =>
    readFlag(`--${kebabCase(name)}`, optionalText(flags, name), (text: string): number =>
      readInteger(text, 0, most),
    );
  const actions: FlowActions = {
    rateLimit: number("rateLimit", Number.MAX_SAFE_INTEGER),
    packetRateLimit: number("packetRateLimit", MAX_UINT32),
    redirect: optionalText(flags, "redirect"),
    mark: number("mark", 63),
    sample: flags.sample === true || undefined,
    continue: flags.continue === true || undefined,
  };
  const given: [string, unknown][] = Object.entries(actions).filter(
    ([, value]: [string, unknown]): boolean => value !== undefined,
  );
  const verdict: "accept" | "discard" | undefined = readFlag(
    "--then",
    optionalText(flags, "then"),
    (text: string): "accept" | "discard" => readKeyword(text, ["accept", "discard"]),
  );
  if (given.length === 0) return verdict;
  if (verdict === undefined) return Object.fromEntries(given);
  throw new UsageError(`give --then or --${kebabCase(given[0][0])}, not both`);
}

/** The flow that the flags of `announce flow` describe. Throws an error that names the fault. */
export function readFlowFlags(flags: Params): Flow {
  const match: Record<string, string | string[]> = {};
  for (const { key } of FLOW_MATCH_KEYS) {
    const values: string[] | undefined = optionalText(flags, key)
      ?.trim()
      .split(/\s*,\s*/);
    if (values) match[key] = values.length === 1 ? values[0] : values;
  }
  if (Object.keys(match).length === 0) {
    throw new UsageError("a flow needs something to match, such as --destination 10.0.0.1/32");
  }
  const flow: Flow = {
    family: readFlag(
      "--family",
      optionalText(flags, "family"),
      (text: string): FlowFamily => readKeyword(text, ["flow4", "flow6"]),
    ),
    match,
    then: actionsOf(flags),
    communities: optionalText(flags, "community")
      ?.split(/[\s,]+/)
      .filter(Boolean),
  };
  encodeFlow(flow);
  return flow;
}

/** Two flows have the same key if they match the same traffic, however they were written. */
export function flowKey(flow: Flow): string {
  const { family, rules } = encodeFlow(flow);
  return `${family} ${Buffer.from(rules[0]).toString("hex")}`;
}
