import { bgp1 } from "@polybgp/bgp1";
import { bgp2 } from "@polybgp/bgp2";
import { bgp3 } from "@polybgp/bgp3";
import { bgp4 } from "@polybgp/bgp4";
import { frame, frame1, hex, octets } from "../../../test/support/octets.js";
import { Peering } from "../src/index.js";

export const protocols = (...versions) =>
  versions.map((version) => [bgp1, bgp2, bgp3, bgp4][version - 1] ?? version);

/** Numbers from 0 to 1 that repeat for a seed. */
export function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

// The peer is AS 100 with identifier 192.0.2.1. These are GateD's octets, as recorded.
export const OPEN = {
  1: octets("ffff 000d 01 01 00b4 0064 03 00 d8"),
  2: frame(1, "02 0064 00b4 00"),
  3: frame(1, "03 0064 00b4 c0000201 00"),
  4: frame(1, "04 0064 00b4 c0000201 00"),
};
export const OPEN_CONFIRM = frame1(5, "", 180);
export const KEEPALIVE = frame(4);
export const notification = (body) => frame(3, body);

/** A message in a few words, read by the RFCs' layouts alone. */
export function summary(message) {
  if (message[2] !== 0xff) {
    const name = ["open", "update", "notification", "keepalive", "confirm"][message[5] - 1];
    return name === "notification" ? `opcode ${hex(message.subarray(8))}` : `${name} 1`;
  }
  if (message[18] === 1) return `open ${message[19]}${message.length > 29 ? "+" : ""}`;
  if (message[18] !== 3) return { 2: "update", 4: "keepalive", 5: "refresh" }[message[18]];
  return `${message[19]}/${message[20]} ${hex(message.subarray(21))}`.trim();
}

/** The test's end of one transport. */
class Line {
  sent = [];
  closed = false;
  connected = false;

  constructor(rig, id) {
    this.rig = rig;
    this.id = id;
    this.time = rig.now;
  }

  get said() {
    return this.sent.map(summary);
  }

  connect(endpoints = {}) {
    this.connected = true;
    const type = this.id < 0 ? "connected" : "accepted";
    this.rig.handle({ type, id: this.id, ...this.rig.endpoints, ...endpoints });
    return this;
  }

  say(...messages) {
    for (const message of messages) this.rig.handle({ type: "data", id: this.id, octets: message });
    return this;
  }

  /** The peer's OPEN and its confirmation. */
  establish(version) {
    return this.say(OPEN[version], version === 1 ? OPEN_CONFIRM : KEEPALIVE);
  }

  hangUp(type = "closed") {
    this.closed = true;
    this.rig.handle({ type, id: this.id });
    return this;
  }
}

/** One started peering, AS 200, under a fake clock. The test plays the peer. */
export class Rig {
  now = 0;
  actions = [];
  dials = [];
  lines = new Map();
  timers = new Map();
  endpoints = { localAddress: "127.0.0.2", remoteAddress: "127.0.0.1" };

  constructor(versions, options = {}) {
    this.peering = new Peering({
      protocols: protocols(...versions),
      localAs: 200,
      remoteAs: 100,
      routerId: "192.0.2.2",
      random: () => 0,
      ...options,
    });
    this.handle({ type: "start" });
  }

  get status() {
    return this.peering.status;
  }

  /** The version, once established. */
  get version() {
    return this.status.agreement?.version;
  }

  of(type) {
    return this.actions.filter((action) => action.type === type);
  }

  notes(kind) {
    return this.of("note")
      .map(({ note }) => note)
      .filter((note) => note.kind === kind);
  }

  handle(event) {
    const actions = this.peering.handle(event);
    for (const action of actions) {
      this.actions.push(action);
      const line = this.lines.get(action.id);
      if (line?.closed && action.type !== "down") throw new Error(`${action.type} after the close`);
      if (action.type === "dial") this.dials.push(this.line(action.id));
      if (action.type === "send") line.sent.push(action.octets);
      if (action.type === "close") line.closed = true;
      if (action.type === "set-timer") this.timers.set(action.key, this.now + action.seconds);
      if (action.type === "clear-timer") this.timers.delete(action.key);
    }
    return actions;
  }

  line(id) {
    this.lines.set(id, new Line(this, id));
    return this.lines.get(id);
  }

  /** Completes the dial that must be under way. */
  answer(endpoints) {
    const line = this.dials.at(-1);
    if (!line || line.connected || line.closed) throw new Error("no dial is under way");
    return line.connect(endpoints);
  }

  accept(endpoints) {
    return this.line(this.lines.size + 1).connect(endpoints);
  }

  wait(seconds) {
    const end = this.now + seconds;
    for (;;) {
      const [key, time] = [...this.timers].sort((a, b) => a[1] - b[1])[0] ?? [];
      if (key === undefined || time > end) break;
      this.now = time;
      this.timers.delete(key);
      this.handle({ type: "timer", key });
    }
    this.now = end;
  }

  /** Lets time pass until the next dial, and gives how long that took. */
  nextDial() {
    const { now, dials } = this;
    const count = dials.length;
    while (dials.length === count) {
      if (this.timers.size === 0) throw new Error("it will never dial");
      this.wait(Math.min(...this.timers.values()) - this.now);
    }
    return this.now - now;
  }
}
