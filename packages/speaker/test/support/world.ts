// A fake clock and a network in memory, on which any number of speakers can run.

import { bgp1 } from "@polybgp/bgp1";
import { bgp2 } from "@polybgp/bgp2";
import { bgp3 } from "@polybgp/bgp3";
import { bgp4 } from "@polybgp/bgp4";
import { Speaker } from "@polybgp/speaker";
import { onTestFinished } from "vitest";
import { Script } from "./script.js";

export const protocols = [bgp1, bgp2, bgp3, bgp4];
export const OPEN_POLICY = { import: "accept", export: "accept" };

const LATENCY = 0.001;
/** What the two kernels would hold for a reader that has stopped. */
const WINDOW = 64 * 1024;

/** Numbers from 0 to 1, the same for the same seed. */
export function seeded(seed) {
  let state = ((Math.imul(seed + 1, 0x9e3779b1) >>> 1) % 0x7ffffffe) + 1;
  return () => {
    state = (state * 48271) % 0x7fffffff;
    return state / 0x7fffffff;
  };
}

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

export const prefixesOf = async (routes) => (await collect(routes)).map(({ prefix }) => prefix);

/** Keeps a speaker's events in `speaker.seen`, by name. */
export function watched(speaker) {
  speaker.seen = {};
  for (const name of ["log", "peer-up", "peer-down"]) {
    speaker.seen[name] = [];
    speaker.on(name, (event) => speaker.seen[name].push(event));
  }
  speaker.logged = (event) => speaker.seen.log.filter((entry) => entry.event === event);
  return speaker;
}

export class FakeClock {
  time = 0;
  /** The latest first. */
  timers = [];
  deferred = [];

  now = () => this.time;
  defer = (task) => void this.deferred.push(task);

  after = (seconds, task) => {
    const timer = { at: this.time + Math.max(0, seconds), task };
    this.timers.splice(this.timers.findLastIndex(({ at }) => at > timer.at) + 1, 0, timer);
    return () => {
      if (this.timers.includes(timer)) this.timers.splice(this.timers.indexOf(timer), 1);
    };
  };

  async run(seconds) {
    const end = this.time + seconds;
    for (;;) {
      await new Promise(setImmediate);
      if (this.deferred.length > 0) {
        while (this.deferred.length > 0) this.deferred.shift()();
      } else if (this.timers.at(-1)?.at <= end) {
        this.time = Math.max(this.time, this.timers.at(-1).at);
        while (this.timers.at(-1)?.at <= this.time) this.timers.pop().task();
      } else {
        break;
      }
    }
    this.time = Math.max(this.time, end);
  }
}

class End {
  other;
  handler;
  paused = false;
  /** On its way to this end; null is the close. */
  inbox = [];
  waiting = 0;

  constructor(world, endpoints, handler) {
    Object.assign(this, { world, endpoints, handler });
    world.ends.add(this);
  }

  get backlog() {
    return Math.max(0, (this.other?.waiting ?? 0) - WINDOW);
  }

  write(octets) {
    this.other?.arrive(octets.slice());
  }

  pause() {
    this.paused = true;
  }

  resume() {
    this.paused = false;
    this.schedule();
  }

  async close() {
    this.handler = undefined;
    this.world.ends.delete(this);
    this.other?.arrive(null);
  }

  arrive(octets) {
    this.inbox.push(octets);
    this.waiting += octets?.length ?? 0;
    this.schedule();
  }

  schedule() {
    this.cancel ??= this.world.clock.after(LATENCY, () => {
      this.cancel = undefined;
      this.deliver();
    });
  }

  deliver() {
    if (this.world.isCut(this.endpoints.localAddress, this.endpoints.remoteAddress)) return;
    for (let count = this.inbox.length; count > 0 && this.handler && !this.paused; count--) {
      const octets = this.inbox.shift();
      if (!octets) return this.handler.closed();
      this.waiting -= octets.length;
      this.handler.data(octets);
      // As a shared read buffer would be.
      octets.fill(0xee);
      this.other.handler?.wrote();
    }
  }
}

/** Hosts whose first 16 bits agree share a subnet. */
export class World {
  clock = new FakeClock();
  ends = new Set();
  listeners = new Map();
  cuts = new Set();
  lastPort = 40000;

  constructor(seed = 1) {
    this.random = seeded(seed);
  }

  run = (seconds) => this.clock.run(seconds);
  isCut = (a, b) => this.cuts.has([a, b].sort().join());
  cut = (a, b) => this.cuts.add([a, b].sort().join());

  mend(a, b) {
    this.cuts.delete([a, b].sort().join());
    for (const end of this.ends) if (end.inbox.length > 0) end.schedule();
  }

  /** Its `host.change({ links, addresses })` changes what a speaker sees of the interfaces. */
  transport(address, moreInterfaces = []) {
    const addresses = [{ interface: "eth0", address, prefixLength: 16 }, ...moreInterfaces];
    const links = [...new Set(addresses.map((own) => own.interface))].map((name) => ({
      name,
      up: true,
    }));
    let onChange;
    const view = { links, addresses, close() {} };
    const change = (changes) => {
      Object.assign(view, changes);
      onChange?.();
    };
    return {
      host: { change, addresses, links },
      watch: (listener) => {
        onChange = listener;
        return view;
      },
      whyUnprotected: () => "this network is in memory",
      interfaces: () => view.addresses,
      listen: async (at, _guards, onArrival) => {
        const key = `${address} ${at.port}`;
        if (this.listeners.has(key)) throw Object.assign(new Error(), { code: "EADDRINUSE" });
        this.listeners.set(key, onArrival);
        return { ...at, guard() {}, close: () => this.listeners.delete(key) };
      },
      dial: (target, handler) => this.dial(address, target, handler),
    };
  }

  dial(from, { address, port }, handler) {
    const ends = (localAddress, localPort, remoteAddress, remotePort) => ({
      localAddress,
      localPort,
      remoteAddress,
      remotePort,
    });
    const ownPort = ++this.lastPort;
    const near = new End(this, ends(from, ownPort, address, port), handler);
    this.clock.after(LATENCY, () => {
      if (!near.handler || this.isCut(from, address)) return;
      const onArrival = this.listeners.get(`${address} ${port}`);
      if (!onArrival) return handler.closed("the connection was refused");
      const far = new End(this, ends(address, port, from, ownPort));
      [near.other, far.other] = [far, near];
      onArrival({
        endpoints: far.endpoints,
        accept: (accepted) => Object.assign(far, { handler: accepted }),
        refuse: () => far.close(),
      });
      handler.connected(near.endpoints);
    });
    return near;
  }

  /** A started speaker, whose router ID is its address. An exception in it fails the test. */
  async speaker(address, options, { interfaces, mayThrow = false, start } = {}) {
    const { clock, random } = this;
    const transport = this.transport(address, interfaces);
    const speaker = watched(
      new Speaker({ protocols, routerId: address, clock, random, transport, ...options }),
    );
    onTestFinished(() => {
      const [first] = speaker.logged("exception");
      if (first && !mayThrow) throw new Error(first.message);
    });
    await speaker.start(start);
    return Object.assign(speaker, { host: transport.host });
  }

  /** A scripted peer that has dialled a speaker. */
  async call(from, address) {
    const script = new Script();
    script.stream = this.dial(from, { address, port: 179 }, script);
    await this.run(0.01);
    return script;
  }

  /** Scripted peers that wait to be dialled: each is added to the list that this gives. */
  answer(address, onCall = () => {}) {
    const calls = [];
    this.listeners.set(`${address} 179`, (arrival) => {
      const script = new Script();
      script.stream = arrival.accept(script);
      calls.push(script);
      onCall(script);
    });
    return calls;
  }

  /** A scripted peer that has dialled a speaker, sent these messages and heard the answers. */
  async say(from, address, ...messages) {
    const script = await this.call(from, address);
    script.send(...messages);
    await this.run(0.01);
    return script;
  }
}
