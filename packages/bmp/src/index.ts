export { decode, dissect, encode, readMessages } from "./codec.js";
export { PeerFlag, viewOf } from "./header.js";
export { InformationType } from "./information.js";
export type * from "./messages.js";
export { DownReason } from "./peer-events.js";
export { RouteWriter } from "./route-writer.js";
export { type OpenSummary, standInNotification, standInOpen } from "./stand-ins.js";
export { StatisticType } from "./statistics.js";
