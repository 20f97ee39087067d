import type { ComponentType } from "preact";
import { CompareView } from "../compare/compare-view.js";
import { COMPARE_DEFAULTS } from "../compare/example.js";
import { DecodeView } from "../decode/decode-view.js";
import { DECODE_DEFAULTS } from "../decode/options.js";
import { LIVE_DEFAULTS, LiveView } from "../live/live-view.js";
import { MACHINES_DEFAULTS, MachinesView } from "../machines/machines-view.js";
import { NEGOTIATE_DEFAULTS, NegotiateView } from "../negotiate/negotiate-view.js";
import type { Settings, ViewProps } from "./address.js";

/** One tab of the page. */
export interface View {
  /** Its name in the address. */
  readonly name: string;
  readonly title: string;
  readonly lead: string;
  readonly defaults: Settings;
  readonly Body: ComponentType<ViewProps>;
  readonly needsDaemon?: boolean;
}

/** The tabs, in order. */
export const VIEWS: readonly View[] = [
  {
    name: "compare",
    title: "Compare",
    lead: "One route, as each version puts it on the wire. Point at a field to find it in the others.",
    defaults: COMPARE_DEFAULTS,
    Body: CompareView,
  },
  {
    name: "negotiate",
    title: "Negotiate",
    lead: "Two speakers settle on a version, by the daemon's own code. Open a message for its octets.",
    defaults: NEGOTIATE_DEFAULTS,
    Body: NegotiateView,
  },
  {
    name: "machines",
    title: "State machines",
    lead: "Drawn from the tables that the daemon runs. Choose a state to see what leaves it.",
    defaults: MACHINES_DEFAULTS,
    Body: MachinesView,
  },
  {
    name: "decode",
    title: "Decode",
    lead: "Paste hex or a router's log, or drop a capture. It is read here, and never leaves the browser.",
    defaults: DECODE_DEFAULTS,
    Body: DecodeView,
  },
  {
    name: "live",
    title: "Live",
    lead: "A looking glass into the daemon that serves this page.",
    defaults: LIVE_DEFAULTS,
    Body: LiveView,
    needsDaemon: true,
  },
];
