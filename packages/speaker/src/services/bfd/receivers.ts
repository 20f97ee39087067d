import { createSocket, type RemoteInfo, type Socket } from "node:dgram";
import { BFD_PORTS } from "@polybgp/bfd";
import type { Family } from "@polybgp/core";
import { familyOf } from "@polybgp/core/toolkit";
import { Descriptor, type KernelError } from "@polybgp/linux";
import { formatSocketAddress, isLinkLocal, normalAddress } from "../../addresses.js";
import { messageOf, NetworkError } from "../../errors.js";

/** Room for some seconds of the packets of hundreds of sessions, if the system allows so much. */
const RECEIVE_QUEUE: number = 4 * 1024 * 1024;

/** The two ends of a session, and whether they are neighbours. */
export interface Path {
  readonly address: string;
  /** Missing where any will do. */
  readonly localAddress?: string;
  readonly multihop: boolean;
}

/** Where a socket listens. */
interface Spot {
  readonly family: Family;
  readonly address: string;
  readonly multihop: boolean;
}

/** The port that the packets of a path go to. */
export function portOf({ multihop }: Pick<Path, "multihop">): number {
  return multihop ? BFD_PORTS.multihop : BFD_PORTS.singleHop;
}

/** The address that stands for all of a family's. */
export function wildcardOf(family: Family): string {
  return family === "ipv4" ? "0.0.0.0" : "::";
}

const kindOf = ({ address, multihop }: Path): string => `${familyOf(address)} ${multihop}`;

/** The sockets at which BFD's packets arrive. */
export class Receivers {
  /** How many packets have arrived. */
  received = 0;
  private readonly onPacket: (octets: Uint8Array, path: Path) => void;
  private readonly open: Map<string, Socket> = new Map();
  private readonly failures: Map<string, NetworkError> = new Map();
  /** The kinds of path of which one has no local address, so that all share a wildcard. */
  private general: ReadonlySet<string> = new Set();

  constructor(onPacket: (octets: Uint8Array, path: Path) => void) {
    this.onPacket = onPacket;
  }

  /** Listens for these paths and no others. At their own addresses if it can, to share the host. */
  serve(paths: readonly Path[]): void {
    const isGeneral = ({ localAddress }: Path): boolean =>
      !localAddress || isLinkLocal(localAddress);
    this.general = new Set(paths.filter(isGeneral).map(kindOf));
    const wanted: Map<string, Spot> = new Map(
      paths.map((path: Path): [string, Spot] => this.spotOf(path)),
    );
    for (const [key, socket] of this.open) {
      if (wanted.has(key)) continue;
      socket.close();
      this.open.delete(key);
    }
    this.failures.clear();
    for (const [key, spot] of wanted) {
      try {
        if (!this.open.has(key)) this.open.set(key, this.listen(spot));
      } catch (error: unknown) {
        const { code } = error as KernelError;
        const cause: string =
          code === "EADDRINUSE"
            ? "the port is in use, perhaps by another BFD daemon"
            : messageOf(error);
        this.failures.set(key, new NetworkError(`cannot listen for BFD on ${key}: ${cause}`, code));
      }
    }
  }

  /** Why a path's packets cannot be received, if they cannot. */
  failureOf(path: Path): NetworkError | undefined {
    return this.failures.get(this.spotOf(path)[0]);
  }

  private spotOf(path: Path): [string, Spot] {
    const family: Family = familyOf(path.address);
    const own: string | undefined = this.general.has(kindOf(path)) ? undefined : path.localAddress;
    const address: string = own ?? wildcardOf(family);
    return [
      formatSocketAddress({ address, port: portOf(path) }),
      { family, address, multihop: path.multihop },
    ];
  }

  private listen({ family, address, multihop }: Spot): Socket {
    const { fd } = Descriptor.open(family, "udp", (descriptor: Descriptor): void => {
      // RFC 5881 §5.
      if (!multihop) descriptor.requireFullTtl();
      descriptor.bind(address, portOf({ multihop }), true);
    });
    const localAddress: string | undefined = address === wildcardOf(family) ? undefined : address;
    return createSocket({
      type: family === "ipv4" ? "udp4" : "udp6",
      recvBufferSize: RECEIVE_QUEUE,
    })
      .on("error", (): void => {})
      .on("message", (octets: Uint8Array, from: RemoteInfo): void => {
        this.received++;
        this.onPacket(octets, { address: normalAddress(from.address), localAddress, multihop });
      })
      .bind({ fd, exclusive: true });
  }
}
