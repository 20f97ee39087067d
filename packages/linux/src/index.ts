export { Descriptor } from "./descriptor.js";
export { HostView } from "./host-view.js";
export { KernelTable, type Reading } from "./kernel-table.js";
export { KernelError, whyUnavailable } from "./libc.js";
export type { Address, Link } from "./netlink/links.js";
export type { KernelChange, KernelRoute, Refusal, Target, Way } from "./routes.js";
