import { bgp4 } from "@polybgp/bgp4";
import type { Closure, RouteChange } from "@polybgp/core";
import { ConnectionRecorder, type MrtPeer } from "@polybgp/mrt";
import type { Tap, TappedConnection } from "@polybgp/speaker";
import { State } from "../states.js";
import { now } from "../table-dump.js";
import type { UpdateFiles } from "./update-files.js";

const { IDLE, OPEN_CONFIRM, ESTABLISHED } = State;

function withoutZone(address: string): string {
  return address.split("%")[0];
}

/** Readers of MRT know only BGP-4's messages. */
function isReadable({ agreement }: TappedConnection): boolean {
  return agreement.version === bgp4.version;
}

/** Records what a speaker's peers send, and its own routes. */
export class Recording implements Tap {
  private readonly files: UpdateFiles;
  private readonly own: ConnectionRecorder;
  private readonly recorders: Map<TappedConnection, ConnectionRecorder> = new Map();

  constructor(files: UpdateFiles, self: MrtPeer) {
    this.files = files;
    this.own = new ConnectionRecorder({ peer: self, local: self });
  }

  up(connection: TappedConnection): void {
    const { address, as, localAs, agreement, endpoints } = connection;
    const { version, remoteIdentifier: identifier, remoteHoldTime, remoteOpen } = agreement;
    const recorder: ConnectionRecorder = new ConnectionRecorder({
      peer: { address: withoutZone(address), as, identifier },
      local: { address: withoutZone(endpoints.localAddress), as: localAs },
    });
    this.recorders.set(connection, recorder);
    const time: number = now();
    if (remoteOpen && isReadable(connection))
      recorder.message(this.files.at(time), time, remoteOpen);
    else recorder.open(this.files.at(time), time, version, remoteHoldTime);
    recorder.state(this.files.at(time), time, OPEN_CONFIRM, ESTABLISHED);
  }

  down(connection: TappedConnection, { by, octets }: Closure): void {
    const recorder: ConnectionRecorder | undefined = this.recorders.get(connection);
    this.recorders.delete(connection);
    const time: number = now();
    if (by === "remote" && octets && isReadable(connection))
      recorder?.message(this.files.at(time), time, octets);
    recorder?.state(this.files.at(time), time, ESTABLISHED, IDLE);
  }

  received(connection: TappedConnection, changes: readonly RouteChange[]): void {
    const recorder: ConnectionRecorder | undefined = this.recorders.get(connection);
    const time: number = now();
    for (const change of changes) recorder?.routes(this.files.at(time), time, change);
  }

  originated(change: RouteChange): void {
    const time: number = now();
    this.own.routes(this.files.at(time), time, change);
  }
}
