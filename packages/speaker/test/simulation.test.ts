// Speakers of mixed versions in a random topology, whose links fail, whose routes come and go, and
// which restart. Some keep stale routes, and some send several paths.

import { expect, test } from "vitest";
import { collect, OPEN_POLICY, World } from "./support/world.js";

const SIZE = 32;
const FIRST_SEED = Number(process.env.POLYBGP_SEED ?? 1105);
const SEEDS = Array.from(
  { length: Number(process.env.POLYBGP_RUNS ?? 4) },
  (_, at) => FIRST_SEED + at,
);
const VERSION_SETS = [[1], [2], [3], [4], [4], [2, 3], [3, 4], [1, 4], [1, 2, 3, 4]];
const EDITIONS = ["rfc1654", "rfc1771", "rfc4271", "rfc4271", "rfc4271"];
const EXTENSIONS = [
  {},
  { gracefulRestart: { restartTime: 60 } },
  { gracefulRestart: { restartTime: 20, longLived: 100 }, addPaths: "both", addPathsLimit: 2 },
  { gracefulRestart: true, addPaths: "both", addPathsLimit: 3 },
];

const address = (node) => `10.0.0.${node + 1}`;
/** One that every version can say, and one that only BGP-4 can. */
const prefixes = (node) => [`${node + 20}.0.0.0/8`, `100.${node}.0.0/16`];

async function build(world) {
  const pick = (list) => list[Math.floor(world.random() * list.length)];
  const nodes = Array.from({ length: SIZE }, (_, node) => node);
  const links = new Map();
  const link = (a, b) => {
    if (a === b) return;
    const versions = pick(VERSION_SETS);
    links.set([a, b].sort().join(), { a, b, versions, version: Math.max(...versions) });
  };
  for (const node of nodes.slice(1)) link(node, pick(nodes.slice(0, node)));
  for (let extra = 0; extra < SIZE * 0.75; extra++) link(pick(nodes), pick(nodes));

  const speakers = [];
  for (const node of nodes) {
    const edition = pick(EDITIONS);
    const peers = [...links.values()]
      .filter(({ a, b }) => a === node || b === node)
      .map(({ a, b, versions }) => ({
        ...OPEN_POLICY,
        address: address(a + b - node),
        as: 100 + a + b - node,
        // One end allows every version, so each link has to be negotiated.
        versions: a === node ? versions : undefined,
        edition,
        connectRetry: 30,
        advertisementInterval: pick([0, 0, 5]),
        ...(edition === "rfc4271" && (a !== node || versions.includes(4)) && pick(EXTENSIONS)),
      }));
    speakers.push(
      await world.speaker(address(node), { as: 100 + node, routes: prefixes(node), peers }),
    );
  }
  return { speakers, links: [...links.values()], nodes, pick };
}

/** The hops from a node to each that it can reach. */
function distances(from, links) {
  const found = new Map([[from, 0]]);
  for (const [node, hops] of found) {
    for (const { a, b } of links) {
      if ((a === node || b === node) && !found.has(a + b - node)) found.set(a + b - node, hops + 1);
    }
  }
  return found;
}

const updatesSent = (speakers) =>
  speakers.flatMap((speaker) => speaker.peers().map(({ messages }) => messages.sent.update ?? 0));

test.for(SEEDS)(
  "seed %i converges, with no loop and no route that outlives its source",
  { timeout: 240_000 },
  async (seed) => {
    const world = new World(seed);
    const { speakers, links, nodes, pick } = await build(world);
    const [silent, stopped] = [new Set(), new Set()];
    const toggle = (set, item) => !set.delete(item) && set.add(item);
    const isUp = ({ a, b }) =>
      !world.isCut(address(a), address(b)) && !stopped.has(a) && !stopped.has(b);

    let keptStale = false;
    let keptSeveral = false;
    const mishaps = [
      ({ a, b }) => world.cut(address(a), address(b)),
      ({ a, b }) => world.cut(address(a), address(b)),
      () => world.cuts.size > 0 && world.mend(...pick([...world.cuts]).split(",")),
      ({ a, b }) => speakers[a].resetPeer(address(b)),
      ({ a }) => {
        const action = toggle(silent, a) ? "withdraw" : "announce";
        for (const prefix of prefixes(a)) speakers[a][action](prefix);
      },
      ({ b }) => (toggle(stopped, b) ? speakers[b].stop() : speakers[b].start()),
      async ({ a }) => {
        if (stopped.has(a)) return;
        await speakers[a].stop({ graceful: true });
        await world.run(world.random() ** 2 * 150);
        keptStale ||= speakers.some((speaker) => speaker.peers().some(({ stale }) => stale > 0));
        await speakers[a].start();
      },
    ];

    for (let round = 0; round < 4; round++) {
      for (let count = 0; count < round * 5; count++) {
        await pick(mishaps)(pick(links));
        await world.run(world.random() ** 4 * 60);
      }
      await world.run(600);
      const before = updatesSent(speakers);
      await world.run(100);
      expect(updatesSent(speakers)).toEqual(before);

      for (const link of links) {
        const ends = [
          speakers[link.a].peer(address(link.b)),
          speakers[link.b].peer(address(link.a)),
        ];
        const version = isUp(link) ? link.version : undefined;
        expect(
          ends.map((end) => end.version),
          JSON.stringify(ends),
        ).toEqual([version, version]);
      }

      const tables = await Promise.all(speakers.map((speaker) => collect(speaker.routes())));
      expect(tables.flat().filter(({ stale }) => stale)).toEqual([]);
      keptSeveral ||= tables.some(
        (table) => new Set(table.map(({ prefix, from }) => prefix + from)).size < table.length,
      );
      for (const source of nodes) {
        for (const [index, prefix] of prefixes(source).entries()) {
          const usable = links.filter((link) => isUp(link) && (index === 0 || link.version === 4));
          const expected = silent.has(source) ? new Map() : distances(source, usable);
          const paths = tables.map((table) => table.filter((route) => route.prefix === prefix));
          // Forwarding by next hop takes a shortest way to the source; a loop would overrun.
          const hops = nodes.map((start) => {
            if (paths[start].length === 0) return undefined;
            for (let node = start, count = 0; count <= SIZE; count++) {
              const best = paths[node].find((route) => route.best);
              if (!best) return "black hole";
              if (best.source === "local") return node === source ? count : "wrong source";
              node = Number(best.nextHop.split(".")[3]) - 1;
            }
            return "loop";
          });
          expect(hops, prefix).toEqual(nodes.map((node) => expected.get(node)));
        }
      }
    }
    expect(new Set(links.map(({ version }) => version)).size).toBe(4);
    if (seed === 1105)
      expect({ keptStale, keptSeveral }).toEqual({ keptStale: true, keptSeveral: true });
  },
);
