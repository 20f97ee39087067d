// Two peerings joined in memory, under a fake clock.

import { Peering } from "./peering.js";
import type {
  Note,
  PeeringAction,
  PeeringEvent,
  PeeringOptions,
  PeeringStatus,
  TransportId,
} from "./types.js";

/** One of the two simulated speakers. */
export type Side = "a" | "b";

/** One simulated speaker. Only `protocols` is required; `passive` keeps it from connecting. */
export interface SideOptions extends Partial<PeeringOptions> {
  readonly protocols: PeeringOptions["protocols"];
  /** Default: 127.0.0.1 for `a`, and 127.0.0.2 for `b`. */
  readonly address?: string;
  /** When it starts. Until then, connections to it fail. Default: 0. */
  readonly startAt?: number;
}

/** What to simulate. All times are seconds. */
export interface SimulationOptions {
  readonly a: SideOptions;
  readonly b: SideOptions;
  /** How long to run. Default: 20, which ends before the first periodic KEEPALIVE. */
  readonly seconds?: number;
  /** The delay of each packet. Each direction of a connection stays in order. Default: 0.01. */
  readonly latency?: number | (() => number);
  /** Cuts each write into the reads that deliver it. Default: one read. */
  readonly split?: (octets: Uint8Array) => readonly Uint8Array[];
}

/** One thing that a side did. Connections are numbered from 1, in the order in which they were opened. */
export type TranscriptEntry = { readonly time: number; readonly side: Side } & (
  | { readonly type: "dial" | "close" | "down"; readonly connection: number }
  /** One whole message, to the other side. */
  | { readonly type: "send"; readonly connection: number; readonly octets: Uint8Array }
  | { readonly type: "established"; readonly connection: number; readonly version: number }
  | { readonly type: "note"; readonly connection?: number; readonly note: Note }
);

/** What a simulation came to. */
export interface SimulationResult {
  readonly outcome: "established" | "no-common-version" | "unsettled";
  /** Set if both sides are established. */
  readonly version: number | undefined;
  /** The connections that both sides opened. */
  readonly connections: number;
  readonly transcript: readonly TranscriptEntry[];
  readonly a: PeeringStatus;
  readonly b: PeeringStatus;
}

/** One side's end of a connection. */
interface Socket {
  readonly connection: number;
  readonly other: TransportId;
  /** When the last thing that it sent arrives. */
  arrival: number;
  closed: boolean;
}

interface Speaker {
  readonly peering: Peering;
  readonly address: string;
  readonly sockets: Map<TransportId, Socket>;
  readonly timers: Map<string, Task>;
  started: boolean;
}

interface Task {
  readonly time: number;
  run(): void;
}

const OTHER: Readonly<Record<Side, Side>> = { a: "b", b: "a" };
const DEFAULTS: Readonly<Record<Side, { readonly as: number; readonly address: string }>> = {
  a: { as: 65001, address: "127.0.0.1" },
  b: { as: 65002, address: "127.0.0.2" },
};
const BGP_PORT: number = 179;
const FIRST_DYNAMIC_PORT: number = 49152;

class Simulation {
  readonly transcript: TranscriptEntry[] = [];
  readonly speakers: Readonly<Record<Side, Speaker>>;
  connections = 0;
  private now = 0;
  /** In order of time, and then of scheduling. */
  private readonly tasks: Task[] = [];
  private readonly options: SimulationOptions;

  constructor(options: SimulationOptions) {
    this.options = options;
    this.speakers = { a: this.speaker("a"), b: this.speaker("b") };
  }

  run(seconds: number): void {
    while (this.tasks.length > 0 && this.tasks[0].time <= seconds) {
      const [task] = this.tasks.splice(0, 1);
      this.now = task.time;
      task.run();
    }
  }

  private speaker(side: Side): Speaker {
    const { address = DEFAULTS[side].address, startAt = 0, ...options } = this.options[side];
    this.at(startAt, (): void => {
      this.speakers[side].started = true;
      this.tell(side, { type: "start" });
    });
    const peering: Peering = new Peering({
      localAs: DEFAULTS[side].as,
      remoteAs: this.options[OTHER[side]].localAs ?? DEFAULTS[OTHER[side]].as,
      routerId: DEFAULTS[side].address,
      // Fixed but unequal jitter, so that runs repeat.
      random: (): number => (side === "a" ? 0 : 0.5),
      ...options,
    });
    return { peering, address, sockets: new Map(), timers: new Map(), started: false };
  }

  private at(time: number, run: () => void): Task {
    const task: Task = { time, run };
    const last: number = this.tasks.findLastIndex((other: Task): boolean => other.time <= time);
    this.tasks.splice(last + 1, 0, task);
    return task;
  }

  private latency(): number {
    const { latency = 0.01 } = this.options;
    return typeof latency === "number" ? latency : latency();
  }

  private tell(side: Side, event: PeeringEvent): void {
    for (const action of this.speakers[side].peering.handle(event)) this.perform(side, action);
  }

  private perform(side: Side, action: PeeringAction): void {
    const { timers, sockets } = this.speakers[side];
    const time: number = this.now;
    if (action.type === "set-timer") {
      const { key, seconds } = action;
      const task: Task = this.at(time + seconds, (): void => {
        if (timers.get(key) === task) this.tell(side, { type: "timer", key });
      });
      timers.set(key, task);
    } else if (action.type === "clear-timer") {
      timers.delete(action.key);
    } else if (action.type === "note") {
      const { note } = action;
      const connection: number | undefined = sockets.get(note.id ?? 0)?.connection;
      this.transcript.push({ time, side, type: "note", connection, note });
    } else if ("id" in action) {
      const socket: Socket = sockets.get(action.id) ?? this.dial(side, action.id);
      this.act(side, socket, action);
    }
  }

  private act(
    side: Side,
    socket: Socket,
    action: Extract<PeeringAction, { id: TransportId }>,
  ): void {
    const { connection, other: id } = socket;
    const time: number = this.now;
    if (action.type === "send") {
      this.transcript.push({ time, side, connection, type: "send", octets: action.octets });
      for (const octets of this.options.split?.(action.octets) ?? [action.octets]) {
        this.transmit(side, socket, { type: "data", id, octets });
      }
    } else if (action.type === "established") {
      const { version } = action.agreement;
      this.transcript.push({ time, side, connection, type: "established", version });
    } else {
      this.transcript.push({ time, side, connection, type: action.type });
      if (action.type !== "close") return;
      socket.closed = true;
      this.transmit(side, socket, { type: "closed", id });
    }
  }

  private transmit(from: Side, socket: Socket, event: PeeringEvent): void {
    socket.arrival = Math.max(socket.arrival, this.now + this.latency());
    this.at(socket.arrival, (): void => this.tell(OTHER[from], event));
  }

  /** As in TCP, the dialler knows of the connection one packet before the listener does. */
  private dial(side: Side, id: TransportId): Socket {
    const dialler: Speaker = this.speakers[side];
    const listener: Speaker = this.speakers[OTHER[side]];
    const connection: number = ++this.connections;
    const port: number = FIRST_DYNAMIC_PORT + connection;
    const socket: Socket = { connection, other: connection, arrival: 0, closed: false };
    dialler.sockets.set(id, socket);
    listener.sockets.set(connection, { connection, other: id, arrival: 0, closed: false });
    this.at(this.now + this.latency() + this.latency(), (): void => {
      if (socket.closed) return;
      if (!listener.started) {
        this.tell(side, { type: "connect-failed", id, cause: "connection refused" });
        return;
      }
      this.transmit(side, socket, {
        type: "accepted",
        id: connection,
        localAddress: listener.address,
        localPort: BGP_PORT,
        remoteAddress: dialler.address,
        remotePort: port,
      });
      this.tell(side, {
        type: "connected",
        id,
        localAddress: dialler.address,
        localPort: port,
        remoteAddress: listener.address,
        remotePort: BGP_PORT,
      });
    });
    return socket;
  }
}

/** Runs two peerings against each other in memory. Throws a `ValueError` as `Peering` does. */
export function simulate(options: SimulationOptions): SimulationResult {
  const simulation: Simulation = new Simulation(options);
  simulation.run(options.seconds ?? 20);
  const { transcript, connections, speakers } = simulation;
  const a: PeeringStatus = speakers.a.peering.status;
  const b: PeeringStatus = speakers.b.peering.status;
  const established: boolean = a.state === "Established" && b.state === "Established";
  const gaveUp: boolean = transcript.some(
    (entry: TranscriptEntry): boolean =>
      entry.type === "note" && entry.note.kind === "no-common-version",
  );
  return {
    outcome: established ? "established" : gaveUp ? "no-common-version" : "unsettled",
    version: established ? a.version : undefined,
    connections,
    transcript,
    a,
    b,
  };
}
