import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { eventually, start, tempFolder } from "../../apps/cli/test/support/command.js";
import {
  answered,
  KEEPALIVE,
  open,
  pcap,
  sent,
  update,
} from "../../packages/inspect/test/builders.js";
import { monitored, ROUTES } from "../../packages/inspect/test/samples.js";
import { frame, hex } from "../support/octets.js";
import {
  alertOf,
  MARKUP,
  openPage,
  overflowOf,
  PHONE,
  press,
  rowOf,
  shutdown,
  soon,
  tabTo,
  textOf,
} from "./page-browser.js";

const MARKER = "ff ".repeat(16);

const region = (tab, name) => tab.getByRole("region", { name, exact: true });
const field = (within, name) => within.getByRole("treeitem", { name }).first();
const marked = (within) => textOf(within.locator(".octet[data-mark]"));

let site = "";

beforeAll(async () => {
  const web = start(["web", "--port", 0, "--json"]);
  site = await eventually(() => JSON.parse(web.stdout).url);
});

describe("Compare", () => {
  const EXAMPLE = "#compare?prefix=10.0.0.0/8&as-path=701+702&med=&communities=";

  test("shows the route of the address in each version's octets", async (context) => {
    const tab = await openPage(context, site + EXAMPLE);
    const dump = (name) => textOf(region(tab, name).locator(".octet"));
    // RFC 1105 §3.4, RFC 1163 §4.3 and RFC 4271 §4.3.
    await dump("BGP-1").toBe(
      "ff ff 00 1b 01 02 00 5a c0 00 02 01 02 03 02 bd 03 02 be 00 01 0a 00 00 00 00 00",
    );
    for (const name of ["BGP-2", "BGP-3"]) {
      await dump(name).toBe(
        `${MARKER}00 2b 02 00 12 40 01 01 00 40 02 04 02 bd 02 be 40 03 04 c0 00 02 01 0a 00 00 00`,
      );
    }
    await textOf(region(tab, "BGP-2").locator(".notes")).toContain("makes it a class A network");
    await dump("BGP-4").toBe(
      `${MARKER}00 31 02 00 00 00 18 40 01 01 00 40 02 0a 02 02 00 00 02 bd 00 00 02 be 40 03 04 c0 00 02 01 08 0a`,
    );
  });

  test("marks what is pointed at, and its counterparts", async (context) => {
    const tab = await openPage(context, site + EXAMPLE);
    await field(region(tab, "BGP-4"), "NEXT_HOP").hover();
    await marked(region(tab, "BGP-4")).toBe("40 03 04 c0 00 02 01");
    await marked(region(tab, "BGP-1")).toBe("c0 00 02 01");
    await textOf(region(tab, "BGP-1").locator("figcaption")).toBe("Gateway, octets 8–11");

    await region(tab, "BGP-2").locator(".octet").last().hover();
    await marked(region(tab, "BGP-2")).toBe("0a 00 00 00");
    await marked(region(tab, "BGP-4")).toBe("08 0a");

    await field(region(tab, "BGP-1"), "Hold Time").hover();
    await marked(tab).toBe("00 5a");
    await textOf(region(tab, "BGP-3").locator("figcaption")).toBe("No counterpart");
    await tab.getByRole("heading", { level: 1 }).hover();
    await marked(tab).toBe("");
  });

  test("is edited and read by keyboard, and the address follows", async (context) => {
    const tab = await openPage(context, site);
    await tabTo(tab, tab.getByLabel("AS path"));
    await tab.keyboard.type("701 701 702");
    await textOf(region(tab, "BGP-1").getByRole("listitem")).toMatch(
      /AS path 701 701 702 becomes 701 702 .* communities dropped/,
    );
    await soon(() => tab.url()).toBe(`${site}#compare?as-path=701+701+702`);

    await tabTo(tab, field(region(tab, "BGP-2"), "Marker"));
    await press(tab, ...Array(5).fill("ArrowDown"));
    await marked(region(tab, "BGP-1")).toBe("03 02 bd 03 02 be");
    await press(tab, "ArrowRight", ...Array(5).fill("ArrowDown"));
    await marked(region(tab, "BGP-2")).toBe("02 be");
    await marked(region(tab, "BGP-4")).toBe("00 00 02 be");
    await press(tab, "ArrowLeft");
    await marked(region(tab, "BGP-2")).toBe("40 02 04 02 bd 02 be");

    await tab.getByRole("link", { name: "Negotiate" }).press("Enter");
    await tab.getByRole("heading", { name: "Connection 1" }).waitFor();
    await tab.getByRole("link", { name: "Compare" }).press("Enter");
    await tab.reload();
    expect(await tab.getByLabel("AS path").inputValue()).toBe("701 701 702");
  });

  test("says why a route is withheld, and which field is wrong", async (context) => {
    const tab = await openPage(context, site);
    await tab.getByRole("link", { name: "a subnet" }).click();
    await textOf(region(tab, "BGP-3")).toMatch(
      /Withheld: subnet The prefix is longer than its class/,
    );
    await textOf(region(tab, "BGP-4").locator(".octet")).toMatch(/ 10 0a 01$/);

    for (const [label, text, message] of [
      ["Prefix", "10.1.2.3/8", /did you mean 10\.0\.0\.0\/8/],
      ["AS path", "701 seven", /"seven" is not an AS number/],
      ["Next hop", "2001:db8::1", /not of the same family/],
      ["MED", "4294967296", /4294967296/],
      ["Communities", "1:2:3:4", /1:2:3:4/],
    ]) {
      const input = tab.getByLabel(label, { exact: true });
      const before = await input.inputValue();
      await input.fill(text);
      await alertOf(tab).toMatch(new RegExp(`^${label}: .*${message.source}`));
      expect(await input.getAttribute("aria-invalid")).toBe("true");
      await input.fill(before);
      await alertOf(tab).toBe("");
    }
  });
});

test("Negotiate draws the exchange of the versions that are ticked", async (context) => {
  const tab = await openPage(context, `${site}#negotiate?a=3,4`);
  const arrows = (number) => textOf(region(tab, `Connection ${number}`).locator("summary strong"));
  await textOf(tab.getByRole("status")).toBe("Established in BGP-3, after 2 connections");
  await arrows(1).toBe("BGP-4 OPEN BGP-3 OPEN BGP-3 NOTIFICATION");
  await arrows(2).toBe("BGP-3 OPEN BGP-3 OPEN BGP-3 KEEPALIVE BGP-3 KEEPALIVE");
  await tabTo(tab, tab.locator("[data-side=b] summary", { hasText: "NOTIFICATION" }));
  await press(tab, "Enter");
  await textOf(tab.locator(".octet")).toBe(`${MARKER}00 17 03 02 01 00 03`);

  await tab.getByRole("radio", { name: "B", exact: true }).press("Space");
  await textOf(tab.getByRole("status")).toBe("Established in BGP-3, after 1 connection");
  const side = tab.getByRole("group", { name: "B speaks" });
  await side.getByLabel("BGP-2").press("Space");
  await soon(() => tab.url()).toContain("b=3");
  await side.getByLabel("BGP-3").press("Space");
  await alertOf(tab).toBe("Tick at least one version for B.");
  await side.getByLabel("BGP-2").press("Space");
  await textOf(tab.getByRole("status")).toMatch(/^No version in common/);
  await soon(() => tab.url()).toBe(`${site}#negotiate?a=3,4&dialler=b&b=2`);
});

test("State machines marks the differences", async (context) => {
  const tab = await openPage(context, `${site}#machines?versions=3,4`);
  const differing = (name) =>
    soon(() => region(tab, name).locator(".edge.differs title").allTextContents());
  // RFC 4271 §8.2.2 added DelayOpen, with which an OPEN can come before ours is sent.
  await differing("BGP-4").toEqual([
    expect.stringMatching(/^Idle → Active: ManualStart_with_PassiveTcpEstablishment, /),
    "Connect → OpenConfirm: BGPOpen_with_DelayOpenTimer_running",
    "Active → OpenConfirm: BGPOpen_with_DelayOpenTimer_running",
  ]);
  await differing("BGP-3").toEqual([]);

  await tab.getByRole("checkbox", { name: "BGP-1" }).press("Space");
  await soon(() => tab.locator(".state.absent").allTextContents()).toEqual(["Connect"]);
  await rowOf(tab, "in Active", /^connect retry expired/).toMatch(/no event .* → Connect/);
  await rowOf(tab, "in Active", /^connect failed/).toMatch(/differs stays 1 .* → Idle/);
  await textOf(tab.locator(".responses .notes")).toMatch(/^1 RFC 1105 has no ConnectRetry timer/);
  await textOf(region(tab, "BGP-3").locator(".version")).toMatch(/^BGP-3 RFC 1267, 1991 Settles/);
  await tabTo(tab, tab.getByRole("radio", { name: "Active" }));
  await press(tab, "ArrowRight", "ArrowRight");
  await textOf(region(tab, "BGP-1").getByRole("listitem")).toContain(
    "→ Established OpenConfirmReceived",
  );
  await tab.getByText("step of BGP-4 in OpenConfirm").press("Enter");
  await rowOf(tab, "table of BGP-4", /^KeepAliveMsg/).toMatch(/\(26\).* Established$/);
});

describe("Decode", () => {
  test("reads pasted hex, goes on after a bad message, and takes overrides", async (context) => {
    const tab = await openPage(context, `${site}#decode`);
    await tabTo(tab, tab.getByLabel("Hex"));
    await tab.keyboard.insertText(`${hex(frame(4, "00"))}\n${update()}`);
    await textOf(tab.getByRole("status")).toBe("2 messages");
    const [bad, good] = await tab.getByRole("listitem").all();
    await textOf(bad).toMatch(/Error at octet 16: .* causes NOTIFICATION 1\/2/);
    await textOf(good).toMatch(/announces 198\.51\.100\.0\/24 Inferred.*four-octet AS numbers/);
    await tabTo(tab, field(good, "Marker"));
    await press(tab, "End");
    await marked(good).toBe("18 c6 33 64");

    await tab.getByLabel("Octets of an AS").selectOption("2");
    await textOf(good).toMatch(/causes NOTIFICATION 3\/11/);
    await tab.getByLabel("Hex").fill("ff ff zz");
    await alertOf(tab).toMatch(/"zz?"/);
  });

  test("reads a dropped capture, whose name and texts stay text", async (context) => {
    const tab = await openPage(context, `${site}#decode`);
    const file = pcap([sent(1, open(1)), answered(1, hex(shutdown(MARKUP))), sent(30, KEEPALIVE)]);
    const dataTransfer = await tab.evaluateHandle(
      ([content, name]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(content)], name));
        return transfer;
      },
      [[...file.subarray(0, -5)], MARKUP],
    );
    await eventually(async () => {
      await tab.getByLabel("Hex").dispatchEvent("drop", { dataTransfer });
      expect(await region(tab, "Messages").count()).toBe(1);
    });
    await textOf(tab.getByRole("heading", { level: 2 })).toBe(`2 messages ${MARKUP}`);
    await textOf(tab.locator("summary").last()).toBe(
      "2 BGP-4 NOTIFICATION 6/2 Administrative Shutdown 192.0.2.2:179 → 192.0.2.1:40000",
    );
    await textOf(tab.getByRole("tree").last()).toContain(MARKUP);
    await alertOf(tab).toMatch(/packet 3/);
    expect(await tab.locator("main img, main b").count()).toBe(0);
  });

  test("reads a compressed capture of EVPN, BMP and a router's log", async (context) => {
    const tab = await openPage(context, `${site}#decode`);
    const [, message, summary] = ROUTES.find(([name]) => name === "EVPN prefix");
    const frames = [
      sent(1, message),
      sent(1, monitored(update()), { to: 5000 }),
      sent(1, "00", { to: 80 }),
    ];
    const file = {
      name: "evpn.pcap.gz",
      mimeType: "application/gzip",
      buffer: gzipSync(pcap(frames)),
    };
    await tab.getByLabel("Choose a capture").setInputFiles(file);
    await textOf(tab.locator("summary").first()).toContain(summary);
    await textOf(tab.locator("summary").last()).toContain(
      "BMP ROUTE MONITORING 192.0.2.9 AS 64496",
    );
    await textOf(tab.getByRole("tree").first()).toMatch(
      /MP_REACH_NLRI EVPN via 10\.0\.0\.1 .*encapsulation vxlan/,
    );
    await textOf(tab.getByRole("tree").last()).toContain("announces 198.51.100.0/24");
    await textOf(region(tab, "Messages")).toContain("Skipped 1 of 3 packets");

    await tab
      .getByLabel("Hex")
      .fill(`*Sep 16 20:10:37: %BGP-4-MSGDUMP: from 10.0.0.1:\n${open(1)}`);
    await textOf(tab.locator("summary")).toMatch(/^1 BGP-4 OPEN AS 1,/);
  });

  test("refuses a file past its limit", async (context) => {
    const tab = await openPage(context, `${site}#decode`);
    const file = join(tempFolder(), "huge.pcap");
    writeFileSync(file, "");
    truncateSync(file, 256 * 2 ** 20 + 1);
    await tab.getByLabel("Choose a capture").setInputFiles(file);
    await alertOf(tab).toMatch(/up to 256 MiB/);
  });

  test("reads a large capture in a worker, and lists it by the page", async (context) => {
    const tab = await openPage(context, `${site}#decode`);
    const burst = update().repeat(500);
    const frames = Array.from({ length: 60 }, (_, index) =>
      sent(1 + (index * burst.length) / 2, burst),
    );
    frames.push(sent(1 + 30 * burst.length, update("08 0a") + KEEPALIVE));
    const buffer = Buffer.from(pcap(frames));
    await tab
      .getByLabel("Choose a capture")
      .setInputFiles({ name: "large.pcap", mimeType: "application/octet-stream", buffer });
    await textOf(tab.getByRole("status")).toBe("30,002 messages");
    expect(tab.workers()).toHaveLength(1);
    expect(await tab.getByRole("listitem").count()).toBe(50);

    await tab.getByLabel("UPDATE (30,001)").click();
    await tab.getByRole("button", { name: "Last" }).press("Enter");
    await textOf(tab.locator("summary")).toMatch(
      /^30001 BGP-4 UPDATE announces 10\.0\.0\.0\/8 [^A-Z]*$/,
    );
    await tab.locator("summary").press("Enter");
    await textOf(tab.getByRole("tree")).toMatch(/AS_PATH 64496 64511 .* Route 10\.0\.0\.0\/8$/);
  });
});

test("a wrong address gives a message, in which its text stays text", async (context) => {
  const tab = await openPage(context, site);
  await textOf(tab.getByRole("navigation")).toBe("Compare Negotiate State machines Decode");
  for (const [address, message] of [
    [`compare?prefix=${encodeURIComponent(MARKUP)}`, /^Prefix: .*<img src=x/],
    ["compare?origin=sideways", /^Origin: .*sideways/],
    ["compare?local-pref=%zz", /^LOCAL_PREF: .*"%zz"/],
    ["compare?edition=rfc1105", /edition as "rfc1105"; use one of rfc1654, rfc1771, rfc4271/],
    ["compare?prefx=10.0.0.0/8", /"prefx", which is ignored; Compare takes prefix/],
    ["negotiate?a=5", /"5" is no version/],
    ["negotiate?dialler=c", /dialler as "c"/],
    ["machines?versions=", /at least one version/],
    ["machines?state=constructor", /state as "constructor"/],
    ["decode?version=9", /"9" is no version/],
    ["decode?add-path=toString", /add-path as "toString"/],
    ["live", /^No daemon serves this page/],
    ["elsewhere", /no view called "elsewhere"/],
  ]) {
    await tab.goto(`${site}#${address}`);
    await alertOf(tab).toMatch(message);
    expect(await tab.locator("main img").count()).toBe(0);
  }
});

test.for([
  ["light", "rgb(245, 244, 240)"],
  ["dark", "rgb(19, 21, 24)"],
])("every view fits a phone, in %s", async ([colorScheme, background], context) => {
  const tab = await openPage(context, site, { ...PHONE, colorScheme });
  expect(await tab.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe(
    background,
  );
  const fits = async () => {
    await tab.locator(".card summary, .card .octet").first().waitFor();
    await tab.evaluate(() => {
      for (const details of document.querySelectorAll("details")) details.open = true;
    });
    await soon(() => tab.locator("details > summary:only-child").count()).toBe(0);
    expect(await overflowOf(tab), tab.url()).toBe(0);
  };
  const visit = async (name) => {
    await tab.getByRole("link", { name }).tap();
    await tab.getByRole("heading", { name, level: 1 }).waitFor();
  };
  await field(region(tab, "BGP-1"), "Metric").tap();
  await marked(region(tab, "BGP-4")).toBe("80 04 04 00 00 00 32");
  await fits();
  for (const name of ["Negotiate", "State machines"]) {
    await visit(name);
    await fits();
  }
  await visit("Decode");
  await tab.getByLabel("Hex").fill(hex(shutdown("W".repeat(200))) + update());
  await fits();
});
