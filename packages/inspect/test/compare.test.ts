import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { needData } from "../../../test/support/needs.js";
import { frame, frame1, hex, lengthOf, octets } from "../../../test/support/octets.js";
import {
  compareErrors,
  compareMessage,
  compareRoute,
  compareStateMachines,
  compareTable,
  describeResponse,
  fieldRows,
  fieldsWithRole,
  negotiate,
  parseRoute,
} from "../src/index.js";
import { update } from "./builders.js";

const route = (text, options) => compareRoute(parseRoute(text), options);
const hexOf = (renditions) => renditions.map(({ message }) => message?.hex);
const reasonsOf = (renditions) => renditions.map(({ withheld }) => withheld?.reason);

describe("a route", () => {
  test("is each version's UPDATE as its text lays it out", () => {
    const classful = frame(2, "0012 400101 00 400204 fbf0 fbff 400304 c0000201 c6336400");
    expect(hexOf(route({}))).toEqual([
      hex(frame1(2, "c0000201 02 03fbf0 03fbff 0001 c6336400 0000")),
      hex(classful),
      hex(classful),
      update(),
    ]);
  });

  test("has fields that cover every octet, with counterparts in every version", () => {
    for (const { message } of route({ med: "5", communities: "1:2 1:2:3 rt:1:2" })) {
      const slice = ({ offset, length }) => message.hex.slice(offset * 2, (offset + length) * 2);
      const leaves = fieldRows(message.fields).filter(({ isGroup }) => !isGroup);
      expect(leaves.map(slice).join("")).toBe(message.hex);
      const octetsFor = (role) => fieldsWithRole(message.fields, role).map(slice).join("");
      expect(octetsFor("next-hop")).toContain("c0000201");
      expect(octetsFor("as-path")).toContain("fbff");
      expect(octetsFor("metric")).toContain("0005");
      expect(octetsFor("prefix")).toContain("c63364");
    }
  });

  test("loses what a version cannot say", () => {
    const [bgp1, , bgp3, bgp4] = route({ asPath: "1 1 {2,3}", med: "70000", communities: "1:2" });
    const path = "AS path 1 1 {2,3} becomes 1 2 3";
    expect(bgp1.losses).toEqual([path, "MED 70000 becomes metric 65534", "communities dropped"]);
    expect(bgp3.losses).toEqual([path, "MED 70000 becomes metric 65535"]);
    expect(bgp4.losses).toEqual([]);
  });

  test.for([
    [{ prefix: "10.1.0.0/16" }, ["subnet", "subnet", "subnet", undefined]],
    [{ prefix: "192.168.0.0/16" }, ["supernet", "supernet", "supernet", undefined]],
    [{ prefix: "2001:db8::/32" }, ["family", "family", "family", undefined]],
    [{ asPath: "1 1.10" }, ["four-octet-as", undefined, undefined, undefined]],
    [{ asPath: "AS70000 1" }, ["four-octet-as", undefined, undefined, undefined]],
    [{ asPath: "" }, ["empty-path", undefined, undefined, undefined]],
    [{ communities: "1:2 ".repeat(1100) }, [undefined, "too-large", "too-large", "too-large"]],
  ])("is withheld where it cannot be said: %#", ([text, reasons]) => {
    expect(reasonsOf(route(text))).toEqual(reasons);
  });

  test("is shown in the chosen editions, oldest first", () => {
    const chosen = route({}, { versions: ["BGP-4", "RFC 1654", 4] });
    expect(chosen.map(({ name }) => name)).toEqual(["BGP-4 (1654)", "BGP-4"]);
    expect(hexOf(chosen)).toEqual([update(undefined, "0202 fbf0 fbff"), update()]);
  });

  test.for([
    [{ prefix: "10.1.2.3/8" }, "did you mean 10.0.0.0/8?"],
    [{ asPath: "1 {2" }, '"{2" is not an AS number'],
    [{ med: "-1" }, 'the MED is "-1"'],
    [{ origin: "bgp" }, "origin is bgp"],
    [{ nextHop: "::1" }, "not of the same family"],
    [{ aggregator: "64496" }, "is not an aggregator"],
  ])("%j is refused", ([text, cause]) => {
    expect(() => parseRoute(text)).toThrow(cause);
  });
});

describe("other messages", () => {
  test("OPEN", () => {
    const options = { as: 100, holdTime: 30, capabilities: false };
    expect(hexOf(compareMessage("open", options))).toEqual([
      hex(frame1(1, "0064 03 00", 30)),
      hex(frame(1, "02 0064 001e 00")),
      hex(frame(1, "03 0064 001e c0000201 00")),
      hex(frame(1, "04 0064 001e c0000201 00")),
    ]);
  });

  test("an OPEN that a version cannot say gives the cause", () => {
    const [bgp1, , , bgp4] = compareMessage("open", { as: 70000 });
    expect([bgp1.message, bgp1.absence]).toEqual([undefined, expect.stringContaining("70000")]);
    expect(bgp4.message.summary).toContain("AS 70000");
  });

  test("KEEPALIVE", () => {
    const expected = [frame1(4), frame(4), frame(4), frame(4)].map(hex);
    expect(hexOf(compareMessage("keepalive"))).toEqual(expected);
  });

  test("NOTIFICATION", () => {
    const renditions = compareMessage("notification", { versions: [3, 4] });
    expect(hexOf(renditions)).toEqual([frame(3, "0600"), frame(3, "0602")].map(hex));
  });

  test("a withdrawal", () => {
    const renditions = compareMessage("withdrawal", { prefix: "10.0.0.0/8" });
    expect(renditions[3].message.hex).toBe(hex(frame(2, "0002 080a 0000")));
    for (const { message } of renditions) expect(message.summary).toBe("withdraws 10.0.0.0/8");
  });
});

test("a fault has each version's own number", () => {
  const numbers = (fault) => compareErrors(fault).rows[0].errors.map((it) => it?.number);
  expect(numbers("unsupported-version")).toEqual(["8", "2/1", "2/1", "2/1"]);
  expect(numbers("bad-identifier")).toEqual([undefined, undefined, "2/3", "2/3"]);
  expect(numbers("authentication-failure").slice(1, 3)).toEqual(["2/4", "2/5"]);
  expect(() => compareErrors("marker")).toThrow('"marker" is no fault; use bad-marker');
});

describe("state machines", () => {
  const { machines, rows, mermaid } = compareStateMachines();
  const rowFor = (state, stimulus) =>
    rows.find((row) => row.state === state && row.stimuli.includes(stimulus));
  const wordsOf = ({ state, responses }) =>
    responses.map((it) => it && describeResponse(it, state));

  test("events are matched by what happened, whatever their names", () => {
    const row = rowFor("OpenSent", "open");
    const newer = "KEEPALIVE → OpenConfirm";
    expect(wordsOf(row)).toEqual(["OPEN CONFIRM → OpenConfirm", newer, newer, newer]);
    expect(row.responses.slice(1).map(({ events }) => events[0].number)).toEqual([10, 10, 19]);
    expect(row.differs).toBe(true);
  });

  test("a good UPDATE is told from a bad one", () => {
    expect(rowFor("Established", "update").differs).toBe(false);
    const closes = "NOTIFICATION → Idle";
    const expected = ["NOTIFICATION", closes, closes, closes];
    expect(wordsOf(rowFor("Established", "update-error"))).toEqual(expected);
  });

  test("BGP-1 has no Connect", () => {
    expect(machines.map(({ states }) => states.length)).toEqual([5, 6, 6, 6]);
    expect(rowFor("Connect", "connected").responses[0]).toBeNull();
    expect(mermaid).toContain("\n  Idle --> Connect: BGP-2, BGP-3, BGP-4\n");
    expect(mermaid).toContain("\n  OpenConfirm --> Established\n");
    expect(machines[2].mermaid).toContain("\n  Idle --> Connect: Start *\n");
  });

  test("our passive option adds no arrow to a text that lacks it, and is marked in the table", () => {
    const all = compareStateMachines({
      versions: ["rfc1163", "rfc1267", "rfc1654", "rfc1771", "rfc4271"],
    });
    const drawn = ({ edges }) => edges.some(({ from, to }) => from === "Idle" && to === "Active");
    expect(all.machines.map(drawn)).toEqual([false, false, false, false, true]);
    expect(mermaid).toContain("\n  Idle --> Active: BGP-1, BGP-4\n");
    for (const { rows } of machines) {
      for (const row of rows.filter(({ when }) => when === "passive" || when === "bad header")) {
        expect(row.departure).toContain("polybgp");
      }
    }
  });

  test("a response that is not the text's says so, and what the text never met is no event", () => {
    expect(rowFor("OpenSent", "keepalive").responses[0].departure).toContain("RFC 1105 closes");
    expect(rowFor("OpenSent", "keepalive").responses[1].departure).toBeUndefined();
    expect(wordsOf(rowFor("Established", "send-hold-expired")).slice(0, 3)).toEqual(
      Array(3).fill("no event"),
    );
  });

  test("arrows name their events", () => {
    expect(machines[3].mermaid).not.toContain("SendHoldTimer");
    expect(machines[1].mermaid).toContain(
      "\n  OpenSent --> Idle: Stop, TransportFatalError, HoldTimerExpired, OpenReceived, NotificationReceived, any other event\n",
    );
  });

  test("BGP-2 and BGP-3 share theirs", () => {
    const pair = compareStateMachines({ versions: [2, 3] });
    expect([...pair.rows, ...pair.machines[0].edges].filter(({ differs }) => differs)).toEqual([]);
  });
});

describe("a table", () => {
  // RFC 6396 §4.4.3: BGP4MP_MESSAGE_AS4 from 192.0.2.N.
  const record = (peer, message) => {
    const body = `0000fbf0 0000fbf1 0000 0001 c00002${peer} c00002fe ${message}`;
    return `00000000 0010 0004 0000${lengthOf(body)} ${body}`;
  };
  const file = octets(
    record("01", update("080a 100a01 10c0a8 18c63364 18cb0071")),
    record("02", update("080a 10ac10", "0201 00011170")),
    record("01", hex(frame(2, "0004 18cb0071 0000"))),
  );

  test("counts one route for each prefix", async () => {
    const classful = { subnet: 1, supernet: 1 };
    expect(await compareTable(file, { versions: [1, 4] })).toMatchObject({
      routes: 5,
      attributeSets: 2,
      versions: [
        { carried: 2, withheld: { ...classful, "four-octet-as": 1 }, messages: 1, octets: 33 },
        { carried: 5, withheld: {}, messages: 2, octets: 47 + 12 + (43 + 3) },
      ],
    });
  });

  test("takes one peer's routes, or names the peers", async () => {
    expect((await compareTable(file, { peer: "192.0.2.2" })).routes).toBe(2);
    await expect(compareTable(file, { peer: "192.0.2.9" })).rejects.toThrow(
      "the file has no routes from 192.0.2.9; its peers are 192.0.2.1, 192.0.2.2",
    );
  });

  test("of a truncated file has its whole records, and the damage", async () => {
    const result = await compareTable(file.subarray(0, -3));
    expect([result.routes, typeof result.damage]).toEqual([6, "string"]);
  });

  test("of 2002 is half classful", async (context) => {
    const table = readFileSync(needData(context, "mrt/bview.20020722.2337.gz"));
    const { versions } = await compareTable(table, { peer: "193.203.0.1", versions: [3, 4] });
    expect(versions.map(({ carried, withheld }) => [carried, withheld])).toEqual([
      [55_165, { subnet: 27_879, supernet: 29_942 }],
      [112_986, {}],
    ]);
  });
});

describe("a negotiation", () => {
  const messagesOf = ({ steps }) =>
    steps.flatMap(({ side, message }) =>
      message ? `${side} ${message.version} ${message.type}` : [],
    );

  test("has each connection's messages, read in their own versions", () => {
    const { outcome, version, connections } = negotiate({ a: [3, 4], b: [3] });
    expect([outcome, version]).toEqual(["established", 3]);
    expect(connections.map(({ dialler }) => dialler)).toEqual(["a", "a"]);
    expect(messagesOf(connections[0]).slice(0, 3)).toEqual([
      "a 4 open",
      "b 3 open",
      "b 3 notification",
    ]);
    expect(messagesOf(connections[1]).sort()).toEqual([
      "a 3 keepalive",
      "a 3 open",
      "b 3 keepalive",
      "b 3 open",
    ]);
  });

  test("may find no common version", () => {
    const { outcome, connections } = negotiate({ a: [1], b: [4], dialler: "b" });
    expect([outcome, connections[0].dialler]).toEqual(["no-common-version", "b"]);
  });

  test("has no message that reads as bad, whichever versions meet", () => {
    const sets = [[1], [2], [3], ["rfc1654"], ["rfc1771"], [4], [1, 4], [1, 2, 3, 4]];
    for (const [a, b] of sets.flatMap((a) => sets.map((b) => [a, b]))) {
      const { connections } = negotiate({ a, b, dialler: "both" });
      const messages = connections.flatMap(({ steps }) => steps.flatMap((it) => it.message ?? []));
      expect(messages.length).toBeGreaterThan(0);
      expect(
        messages.filter(({ problem }) => problem),
        `${a} and ${b}`,
      ).toEqual([]);
    }
  });
});
