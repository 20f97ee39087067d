import { constants } from "node:os";
import { formatAddress, formatPrefix, parseAddress, parsePrefix } from "@polybgp/core/toolkit";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Complaint } from "../src/kernel/complaint.js";
import { HostRoutes } from "../src/kernel/host-routes.js";
import { Installer } from "../src/kernel/installer.js";
import { NextHops } from "../src/kernel/next-hops.js";

const { EEXIST } = constants.errno;

function hostWith(routes, ownTable = 254) {
  const host = new HostRoutes(ownTable);
  for (const {
    to,
    via,
    link = 2,
    down,
    table = 254,
    metric = 0,
    kind = "unicast",
    ...more
  } of routes) {
    const targets = [{ link, gateway: via && parseAddress(via), down }];
    host.add({ prefix: parsePrefix(to), table, protocol: 4, metric, kind, targets, ...more });
  }
  return host;
}

const words = (target) =>
  target && (target.link ? `${formatAddress(target.gateway)} on ${target.link}` : "unreachable");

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
    ["not past a blackhole", [wide, { ...near, kind: "reject" }], undefined, undefined],
  ])("%s", (_, routes, target, cost) => {
    const found = hostWith(routes, 7).resolve(parseAddress("10.1.1.1"));
    expect([words(found?.target), found?.cost]).toEqual([target, cost]);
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
    const nextHops = new NextHops((name) => Number(name.slice(3)));
    expect(words(nextHops.of(route, peer)?.placement(host).target)).toBe(target);
  });
});

describe("the installer", () => {
  /** An installer before a table that, like the kernel's, refuses a second route to a prefix. */
  function rig() {
    const [table, sent, refused] = [new Map(), [], []];
    const apply = (requests) =>
      requests.flatMap((request) => {
        const [prefix, target] = [formatPrefix(request.prefix), words(request.target)];
        sent.push(`${request.action} ${prefix}`);
        if (request.action === "add" && table.has(prefix)) return { request, errno: EEXIST };
        if (request.action === "add") table.set(prefix, target);
        else if (table.get(prefix) === target) table.delete(prefix);
        return [];
      });
    const installer = new Installer(apply, (refusal) => refused.push(refusal));
    const nextHops = new NextHops(() => 0);
    const change = (prefix, nextHop) =>
      installer.change(parsePrefix(prefix), nextHop && nextHops.of({ nextHop }));
    const settle = (host) => {
      while (installer.step(host));
    };
    return { table, sent, refused, installer, change, settle };
  }
  const linked = hostWith([{ to: "198.18.0.0/24" }]);

  test("sends only the last word on a prefix, and nothing if the gateway stays", () => {
    const { sent, change, settle, installer } = rig();
    for (const nextHop of ["198.18.0.2", undefined, "198.18.0.3"]) change("10.0.0.0/8", nextHop);
    for (const nextHop of ["198.18.0.2", undefined]) change("11.0.0.0/8", nextHop);
    settle(linked);
    change("10.0.0.0/8", "198.18.0.3");
    installer.review(1);
    settle(hostWith([{ to: "198.18.0.0/16" }]));
    expect(sent).toEqual(["add 10.0.0.0/8"]);
  });

  test("takes a large change in short steps", () => {
    const { table, change, settle, installer } = rig();
    for (let n = 0; n < 1000; n++) change(`10.${n >> 8}.${n & 255}.0/24`, "198.18.0.2");
    installer.step(linked);
    expect(table.size).toBe(64);
    settle(linked);
    expect(table.size).toBe(1000);
  });

  test("tries a refused route again at a review", () => {
    const { table, refused, change, settle, installer } = rig();
    table.set("10.0.0.0/8", "foreign");
    change("10.0.0.0/8", "198.18.0.2");
    settle(linked);
    expect([refused.length, installer.installed]).toEqual([1, 0]);
    table.clear();
    installer.review(0);
    settle(linked);
    expect([...table]).toEqual([["10.0.0.0/8", "198.18.0.2 on 2"]]);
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
        const { table, refused, change, settle, installer } = rig();
        const best = new Map();
        let [host, via] = [linked, undefined];
        for (const event of events) {
          if ("prefix" in event) {
            best.set(event.prefix, event.nextHop);
            change(event.prefix, event.nextHop);
          } else if ("via" in event) {
            via = event.via;
            host = hostWith([
              { to: "198.18.0.0/24" },
              ...(via ? [{ to: "198.19.0.0/24", via }] : []),
            ]);
            installer.review(table.size);
          } else if ("flushed" in event) {
            table.delete(event.flushed);
            installer.review(table.size);
          } else {
            installer.step(host);
          }
        }
        settle(host);
        const gateways = { "198.18.0.2": "198.18.0.2", "198.19.0.1": via };
        const due = [...best].filter(([, nextHop]) => gateways[nextHop]);
        expect(table).toEqual(new Map(due.map(([to, hop]) => [to, `${gateways[hop]} on 2`])));
        expect([installer.installed, refused]).toEqual([table.size, []]);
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
