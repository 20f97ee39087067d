// The host's interfaces: from the kernel's live view, or else by polling what Node gives.

import { type NetworkInterfaceInfo, networkInterfaces } from "node:os";
import { isDeepStrictEqual } from "node:util";
import { type Address, HostView, KernelError, type Link } from "@polybgp/linux";
import { hostPrefix, normalAddress } from "../addresses.js";
import type { InterfaceAddress, InterfaceState, InterfaceWatch } from "../platform.js";

const POLL_MS = 500;

type Listing = Omit<InterfaceWatch, "close">;

/** What Node gives, which is only the interfaces that are up and have an address. */
export function listInterfaces(): Listing {
  const links: Map<string, InterfaceState> = new Map();
  const addresses: InterfaceAddress[] = [];
  for (const [label, entries = []] of Object.entries(networkInterfaces())) {
    // Linux lists an address that is labelled `eth0:1` as if that were an interface.
    const name: string = process.platform === "linux" ? label.split(":")[0] : label;
    const scoped: NetworkInterfaceInfo | undefined = entries.find(
      ({ scopeid }: NetworkInterfaceInfo): boolean => Boolean(scopeid),
    );
    links.set(name, { name, index: scoped?.scopeid ?? links.get(name)?.index, up: true });
    for (const { address, cidr } of entries) {
      const prefixLength: number = cidr ? Number(cidr.split("/")[1]) : hostPrefix(address).length;
      addresses.push({ interface: name, address: normalAddress(address), prefixLength });
    }
  }
  return { links: [...links.values()], addresses };
}

class PolledInterfaces implements InterfaceWatch {
  links: readonly InterfaceState[];
  addresses: readonly InterfaceAddress[];
  private readonly timer: NodeJS.Timeout;

  constructor(onChange: () => void) {
    ({ links: this.links, addresses: this.addresses } = listInterfaces());
    this.timer = setInterval((): void => {
      if (this.poll()) onChange();
    }, POLL_MS).unref();
  }

  close(): void {
    clearInterval(this.timer);
  }

  private poll(): boolean {
    try {
      const { links, addresses } = listInterfaces();
      if (isDeepStrictEqual([links, addresses], [this.links, this.addresses])) return false;
      [this.links, this.addresses] = [links, addresses];
      return true;
    } catch {
      // As when file descriptors run out. The last list stands until the next poll.
      return false;
    }
  }
}

class LiveInterfaces implements InterfaceWatch {
  links: readonly InterfaceState[] = [];
  addresses: readonly InterfaceAddress[] = [];
  private readonly view: HostView;

  constructor(onChange: () => void) {
    this.view = new HostView((): void => {
      this.read();
      onChange();
    });
    this.read();
  }

  close(): void {
    this.view.close();
  }

  private read(): void {
    const { links, addresses } = this.view;
    const names: Map<number, string> = new Map(
      links.map(({ index, name }: Link): [number, string] => [index, name]),
    );
    this.links = links;
    this.addresses = addresses.map(
      ({ link, ...rest }: Address): InterfaceAddress => ({
        interface: names.get(link) ?? `${link}`,
        ...rest,
      }),
    );
  }
}

/** Follows the interfaces in the best way that this host offers. */
export function watchInterfaces(onChange: () => void): InterfaceWatch {
  try {
    return new LiveInterfaces(onChange);
  } catch (error: unknown) {
    if (!(error instanceof KernelError)) throw error;
    return new PolledInterfaces(onChange);
  }
}

/** The interface that the zone of a link-local address names or numbers. */
export function linkOfZone(
  links: readonly InterfaceState[],
  zone: string,
): InterfaceState | undefined {
  return (
    links.find(({ name }: InterfaceState): boolean => name === zone) ??
    links.find(({ index }: InterfaceState): boolean => `${index}` === zone)
  );
}
