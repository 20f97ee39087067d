import { formatAddress, formatPrefix, parseAddress, parsePrefix } from "@polybgp/core/toolkit";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Complaint } from "../src/kernel/complaint.js";
import { HostRoutes } from "../src/kernel/host-routes.js";
import { Installer } from "../src/kernel/installer.js";
import { Choices } from "../src/kernel/next-hops.js";
import { Placements } from "../src/kernel/placements.js";
import { Resolutions } from "../src/kernel/resolution.js";

const LINKS = [2, 3, 4].map((index) => ({ index, name: `eth${index}`, up: true }));

function routeOf({ to, via, link = 2, down, kind = "unicast", ...more }) {
  const targets = kind === "unicast" ? [{ link, gateway: via && parseAddress(via), down }] : [];
  return { prefix: parsePrefix(to), table: 254, protocol: 4, metric: 0, kind, targets, ...more };
}

function hostWith(routes, ownTable = 254) {
  const host = new HostRoutes(ownTable, LINKS);
  for (const route of routes) host.add(routeOf(route));
  return host;
}

const words = (way) =>
  way &&
  (way.targets.map(({ gateway, link }) => `${formatAddress(gateway)} on ${link}`).join(", ") ||
    way.kind);

/** An installer before a table that, like the kernel's, refuses a second route to a prefix. */
function rig(host, settings = {}) {
  const [table, sent, refused] = [new Map(), [], []];
  const apply = (changes) =>
    changes.flatMap((change) => {
      const [prefix, from, to] = [
        formatPrefix(change.prefix),
        words(change.from),
        words(change.to),
      ];
      if (from === to && change.from !== change.to) return [];
      sent.push(`${prefix}: ${from} to ${to}`);
      if (!from && table.has(prefix)) return { change };
      if (to) table.set(prefix, to);
      else table.delete(prefix);
      return [];
    });
  const choices = new Choices(({ from }) => from);
  const resolutions = new Resolutions(host, settings);
  const placements = new Placements(resolutions, { metric: 4096, multipath: 1, ...settings });
  const installer = new Installer(placements, apply, (refusal) => refused.push(refusal));
  return {
    ...{ table, sent, refused, installer, resolutions },
    way(...routes) {
      const choice = choices.of(routes);
      return words(choice && placements.of(choice, "ipv4").way);
    },
    change(prefix, nextHop) {
      const choice = choices.of(nextHop ? [{ nextHop }] : []);
      resolutions.note(parsePrefix(prefix), choice);
      installer.change(parsePrefix(prefix), choice);
    },
    review(next) {
      resolutions.renew(next);
      placements.renew();
      installer.review(table.size);
    },
    settle() {
      while (installer.step());
    },
  };
}

const SUBNET = { to: "198.18.0.0/24" };
const linked = hostWith([SUBNET]);

describe("resolving 10.1.1.1", () => {
  const wide = { to: "10.0.0.0/8", via: "198.18.0.8", metric: 5 };
  const near = { to: "10.1.1.0/24", via: "198.18.0.24", metric: 30 };
  const hops = [
    { link: 2, down: true },
    { link: 3, gateway: parseAddress("198.18.3.1") },
  ];
  test.each([
    ["on a link, it is the gateway", [{ to: "10.1.1.0/24" }], "10.1.1.1 on 2", 0],
    ["the longest prefix outranks the metric", [wide, near], "198.18.0.24 on 2", 30],
    [
      "then the lowest metric",
      [near, { ...near, link: 3, metric: 9 }, near],
      "198.18.0.24 on 3",
      9,
    ],
    ["a link that is down is passed over", [wide, { ...near, down: true }], "198.18.0.8 on 2", 5],
    ["of several paths, the first alive", [{ ...near, targets: hops }], "198.18.3.1 on 3", 30],
    ["our table comes before the main one", [near, { ...wide, table: 7 }], "198.18.0.8 on 2", 5],
    ["a throw goes on to it", [wide, { ...near, table: 7, kind: "throw" }], "198.18.0.8 on 2", 5],
    ["not by another table", [{ ...wide, table: 8 }], undefined, undefined],
    ["not by a default route", [{ ...wide, to: "0.0.0.0/0" }], undefined, undefined],
    ["not by the other family", [{ to: "a01::/16" }], undefined, undefined],
    ["not past a refusal", [wide, { ...near, kind: "unreachable" }], undefined, undefined],
    ["by a blackhole", [wide, { ...near, kind: "blackhole" }], "blackhole", 30],
  ])("%s", (_, routes, target, cost) => {
    const { resolutions, way } = rig(hostWith(routes, 7));
    expect([way({ nextHop: "10.1.1.1" }), resolutions.costOf("10.1.1.1")]).toEqual([target, cost]);
  });

  test("by a default route, with via-default", () => {
    const { way } = rig(hostWith([{ ...wide, to: "0.0.0.0/0" }]), { viaDefault: true });
    expect(way({ nextHop: "10.1.1.1" })).toBe("198.18.0.8 on 2");
  });
});

describe("the target of a best route", () => {
  const host = hostWith([
    { to: "fd00::/64" },
    { to: "fe80::/64" },
    { to: "fe80::/64", link: 3 },
    { to: "fe80::/64", link: 4, down: true },
    { to: "fd09::/64", via: "fd00::9" },
  ]);
  const both = { nextHop: "fd00::2", linkLocalNextHop: "fe80::2" };
  test.each([
    ["link-local, on the peer's subnet", both, "fd00::2", "fe80::2 on 2"],
    ["link-local, in the peer's zone", { nextHop: "fe80::2" }, "fe80::2%eth3", "fe80::2 on 3"],
    ["none while that link is down", { nextHop: "fe80::2" }, "fe80::2%eth4", undefined],
    ["global, from a distant peer", both, "fd09::1", "fd00::2 on 2"],
    ["none if that is all it gives", { nextHop: "fe80::2" }, "fd09::1", undefined],
    ["none for a route to us", { nextHop: "::" }, undefined, undefined],
    ["unreachable for an aggregate", { source: "aggregate" }, undefined, "unreachable"],
  ])("%s", (_, route, peer, target) => {
    expect(rig(host).way({ ...route, from: peer })).toBe(target);
  });

  test("equal routes give each gateway once, the best first, up to the limit", () => {
    const routes = ["fd00::9", "fd09::1", "fd00::5", "fd00::3"].map((nextHop) => ({ nextHop }));
    expect(rig(host, { multipath: 2 }).way(...routes)).toBe("fd00::5 on 2, fd00::9 on 2");
  });
});

describe("with recursive", () => {
  test("a next hop follows the BGP route that covers it, through several", () => {
    const { change, review, way, resolutions } = rig(linked, { recursive: true });
    change("10.2.0.0/16", "10.1.0.1");
    expect(resolutions.costOf("10.2.0.1")).toBeUndefined();
    change("11.0.0.0/8", "198.18.0.3");
    expect(resolutions.isStale).toBe(false);
    change("10.1.0.0/16", "198.18.0.2");
    expect(resolutions.isStale).toBe(true);
    review();
    expect(way({ nextHop: "10.2.0.1" })).toBe("198.18.0.2 on 2");
  });

  test("no BGP route takes a neighbour away, and a default does not count", () => {
    const { change, way } = rig(linked, { recursive: true });
    change("198.18.0.2/32", "198.18.0.3");
    change("0.0.0.0/0", "198.18.0.3");
    expect(way({ nextHop: "198.18.0.2" })).toBe("198.18.0.2 on 2");
    expect(way({ nextHop: "10.0.0.1" })).toBeUndefined();
  });

  test("routes that rest on each other fall when the host's route under them does", () => {
    const under = { to: "10.1.0.0/16", via: "198.18.0.2" };
    const { change, review, settle, table } = rig(hostWith([SUBNET, under]), { recursive: true });
    change("10.1.0.0/24", "10.2.0.1");
    change("10.2.0.0/24", "10.1.0.1");
    settle();
    expect([...table.values()]).toEqual(["198.18.0.2 on 2", "198.18.0.2 on 2"]);
    review(linked);
    settle();
    expect(table.size).toBe(0);
  });

  test("a better route whose next hop lies in its own prefix does not flap for ever", () => {
    const { change, review, resolutions } = rig(linked, { recursive: true });
    const chosen = Array.from({ length: 12 }, () => {
      const best = resolutions.costOf("10.0.0.1") === undefined ? "198.18.0.2" : "10.0.0.1";
      change("10.0.0.0/8", best);
      review();
      return best;
    });
    expect(chosen.slice(5)).toEqual(Array(7).fill("198.18.0.2"));
  });

  test("a chain is followed for sixteen routes", () => {
    const { change, resolutions } = rig(linked, { recursive: true });
    for (let n = 1; n <= 17; n++)
      change(`10.${n}.0.0/16`, n > 1 ? `10.${n - 1}.0.1` : "198.18.0.2");
    expect([resolutions.costOf("10.16.0.1"), resolutions.costOf("10.17.0.1")]).toEqual([
      0,
      undefined,
    ]);
  });
});

describe("the installer", () => {
  test("sends only the last word on a prefix, and nothing if the gateway stays", () => {
    const { sent, change, settle, review } = rig(linked);
    for (const nextHop of ["198.18.0.2", undefined, "198.18.0.3"]) change("10.0.0.0/8", nextHop);
    for (const nextHop of ["198.18.0.2", undefined]) change("11.0.0.0/8", nextHop);
    settle();
    change("10.0.0.0/8", "198.18.0.3");
    review(hostWith([{ to: "198.18.0.0/16" }]));
    settle();
    expect(sent).toEqual(["10.0.0.0/8: undefined to 198.18.0.3 on 2"]);
  });

  test("takes a large change in short steps", () => {
    const { table, change, settle, installer } = rig(linked);
    for (let n = 0; n < 1000; n++) change(`10.${n >> 8}.${n & 255}.0/24`, "198.18.0.2");
    installer.step();
    expect(table.size).toBe(64);
    settle();
    expect(table.size).toBe(1000);
  });

  test("tries a refused route again at a review", () => {
    const { table, refused, change, settle, review, installer } = rig(linked);
    table.set("10.0.0.0/8", "foreign");
    change("10.0.0.0/8", "198.18.0.2");
    settle();
    expect([refused.length, installer.counts]).toMatchObject([1, { installed: 0, missing: 1 }]);
    table.clear();
    review();
    settle();
    expect([...table]).toEqual([["10.0.0.0/8", "198.18.0.2 on 2"]]);
  });

  test("keeps an earlier run's routes until the choice is made, and changes only the difference", () => {
    const { table, sent, change, settle, review, installer } = rig(linked);
    for (const to of ["10.0.0.0/8", "11.0.0.0/8", "12.0.0.0/8"]) {
      table.set(to, "198.18.0.2 on 2");
      installer.adopt(routeOf({ to, via: "198.18.0.2", metric: 4096 }));
    }
    review();
    settle();
    expect(sent).toEqual([]);
    change("10.0.0.0/8", "198.18.0.2");
    change("11.0.0.0/8", "198.18.0.3");
    installer.dropLeftOvers();
    settle();
    expect(sent).toEqual([
      "11.0.0.0/8: 198.18.0.2 on 2 to 198.18.0.3 on 2",
      "12.0.0.0/8: 198.18.0.2 on 2 to undefined",
    ]);
  });

  test("converges after any changes of best routes, gateways and the table", () => {
    const prefix = fc.constantFrom(
      "0.0.0.0/0",
      "::/0",
      "10.0.0.0/8",
      "200.1.2.128/25",
      "fd01::/32",
    );
    const event = fc.oneof(
      fc.record({ prefix, nextHop: fc.constantFrom(undefined, "198.18.0.2", "198.19.0.1") }),
      fc.record({ via: fc.constantFrom(undefined, "198.18.0.2", "198.18.0.3") }),
      fc.record({ flushed: prefix }),
      fc.constant({}),
    );
    fc.assert(
      fc.property(fc.array(event, { maxLength: 40, size: "max" }), (events) => {
        const { table, refused, change, settle, review, installer } = rig(linked);
        const best = new Map();
        let via;
        for (const event of events) {
          if ("prefix" in event) {
            best.set(event.prefix, event.nextHop);
            change(event.prefix, event.nextHop);
          } else if ("via" in event) {
            via = event.via;
            review(hostWith([SUBNET, ...(via ? [{ to: "198.19.0.0/24", via }] : [])]));
          } else if ("flushed" in event) {
            table.delete(event.flushed);
            review();
          } else {
            installer.step();
          }
        }
        settle();
        const gateways = { "198.18.0.2": "198.18.0.2", "198.19.0.1": via };
        const due = [...best].filter(([, nextHop]) => gateways[nextHop]);
        expect(table).toEqual(new Map(due.map(([to, hop]) => [to, `${gateways[hop]} on 2`])));
        expect([installer.counts.installed, refused]).toEqual([table.size, []]);
      }),
    );
  });
});

test("a flood of complaints is one entry at once, and one in each ten seconds", () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const entries = [];
  const complaint = new Complaint((entry) => entries.push(entry), "warn", "kernel-refused");
  for (let n = 1; n <= 1000; n++) complaint.make(() => `number ${n}`);
  vi.advanceTimersByTime(9999);
  expect(entries).toEqual([{ level: "warn", event: "kernel-refused", message: "number 1" }]);
  vi.advanceTimersByTime(60_000);
  expect(entries.slice(1)).toMatchObject([{ message: "number 1000", suppressed: 998 }]);
});
