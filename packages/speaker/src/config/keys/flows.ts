// The keys of flow specifications. What their values mean is the codec's to judge.

import { encodeFlow, type Flow } from "@polybgp/core";
import { FLOW_FAMILIES, FLOW_MATCH_KEYS } from "@polybgp/core/toolkit";
import { mapping, oneOrMore, shortOrLong } from "../reading/composites.js";
import { type Declaration, type Declarations, type Kind, refined } from "../reading/kind.js";
import { FLAG, integer, keyword, scalar, TEXT } from "../reading/scalars.js";
import { refuseText } from "../reading/text.js";
import { COMMUNITIES } from "./routes.js";

const VALUES: Kind<unknown> = oneOrMore(
  scalar((text: string): number | string => (/^\d+$/.test(text) ? Number(text) : text), {
    type: ["integer", "string"],
  }),
);

const RATE: Kind<number> = scalar(
  (text: string): number => {
    const rate: number = Number(text.replaceAll("_", ""));
    return rate >= 0 && Number.isFinite(rate) ? rate : refuseText(text, "a number from 0 up");
  },
  { type: "number", minimum: 0 },
);

const TRAFFIC_KEYS: Declarations = Object.fromEntries(
  FLOW_MATCH_KEYS.map(
    ({ key, kind, description }: (typeof FLOW_MATCH_KEYS)[number]): [string, Declaration] => [
      key,
      { kind: kind === "prefix" ? TEXT : VALUES, about: description },
    ],
  ),
);

const ACTION_KEYS: Declarations = {
  rateLimit: { kind: RATE, about: "The most bytes a second." },
  packetRateLimit: { kind: RATE, about: "The most packets a second." },
  redirect: { kind: TEXT, about: "The route target of the VRF to send it to, such as `65000:1`." },
  mark: { kind: integer(0, 63), about: "The DSCP to give it." },
  sample: { kind: FLAG, default: false, about: "Sample and log it." },
  continue: { kind: FLAG, default: false, about: "Apply the later flows that match it too." },
};

const FLOW_KEYS: Declarations = {
  match: {
    kind: mapping({ name: "FlowMatch", about: "The traffic that a flow is about." }, TRAFFIC_KEYS),
    required: true,
    about: "The traffic that the flow is about. All that is given must hold.",
  },
  then: {
    kind: shortOrLong(
      keyword("accept", "discard"),
      mapping({ name: "FlowActions", about: "What to do with the traffic." }, ACTION_KEYS),
    ),
    default: "accept",
    about: "`accept`, `discard`, or actions.",
  },
  family: {
    kind: keyword(...FLOW_FAMILIES),
    otherwise: "that of its prefixes, or else `flow4`",
    about: "`flow4` or `flow6`.",
  },
  communities: { kind: COMMUNITIES, about: "Communities beside those that carry the actions." },
};

/** A flow of our own. */
export const FLOW: Kind<Flow, unknown> = refined(
  mapping(
    { name: "Flow", type: "Flow", about: "A flow specification (RFC 8955 and 8956)." },
    FLOW_KEYS,
  ) as Kind<unknown, unknown> as Kind<Flow, unknown>,
  (flow: Flow): Flow => {
    encodeFlow(flow);
    return flow;
  },
);
