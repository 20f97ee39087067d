export { Descriptor } from "./descriptor.js";
export { HostView } from "./host-view.js";
export { KernelError, whyUnavailable } from "./libc.js";
export type { Address, Link } from "./netlink/links.js";
