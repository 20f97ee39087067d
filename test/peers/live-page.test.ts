import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freePort, tempFolder } from "../../apps/cli/test/support/command.js";
import { openPeer, startDaemon } from "../../apps/cli/test/support/daemon.js";
import { rawPeer } from "../../apps/cli/test/support/raw-peer.js";
import { frame } from "../support/octets.js";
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
  textOf,
} from "./page-browser.js";

const expected = /^Failed to load resource: .*(400|404|CONNECTION|EMPTY_RESPONSE)/;

async function live(context, config, options) {
  const http = `127.0.0.1:${await freePort()}`;
  const daemon = await startDaemon({ http, ...config });
  const tab = await openPage(context, `http://${http}/`, { expected, ...options });
  await tab.getByRole("link", { name: "Live" }).press("Enter");
  const search = async (fields) => {
    for (const [label, text] of Object.entries(fields))
      await tab.getByLabel(label, { exact: true }).fill(text);
    await press(tab, "Enter");
  };
  return { daemon, tab, search, lookUp: (target) => search({ "Prefix or address": target }) };
}

const firstCells = (tab, table) =>
  textOf(tab.getByRole("table", { name: table }).getByRole("rowheader"));

test("it shows a daemon's peers, and explains its routes", async (context) => {
  const config = {
    routes: ["10.1.0.0/16", "192.168.8.0/22"],
    peers: [openPeer({ name: "old", as: 65003, passive: true, split: ["192.168.0.0/16"] })],
  };
  const { daemon, tab, lookUp } = await live(context, config, PHONE);
  await rowOf(tab, "Peers", /^old/).toContain("none allows 4, 3, 2, 1");

  const peer = await rawPeer(daemon.port, { as: 65003, version: 3 });
  peer.socket.write(frame(2, "0010 400101 00 400202 fdeb 400304 7f000003 14000000"));
  await rowOf(tab, "Peers", /^old/).toMatch(/65003 established .* BGP-3 .* 1 1 4 1 1 subnet$/);

  await lookUp("20.1.2.3");
  await rowOf(tab, "Candidates", /^old/).toMatch(/^old best .*65003 127\.0\.0\.3 IGP$/);
  await lookUp("192.168.8.0/22");
  await rowOf(tab, "Deliveries", /^old/).toContain(
    "split As 4 networks, starting at 192.168.8.0/24",
  );
  await lookUp("10.1.0.0/16");
  await rowOf(tab, "Deliveries", /^old/).toContain("withheld: subnet The prefix is longer");
  expect(await overflowOf(tab)).toBe(0);
  await lookUp("11.0.0.1");
  await alertOf(tab).toMatch(/^There is no route for 11\.0\.0\.1/);
  await lookUp(MARKUP);
  await alertOf(tab).toContain("<img src=x");
  await lookUp("10.1.0.0/16");

  peer.socket.destroy();
  await rowOf(tab, "Peers", /^old/).toContain("none allows");
  const modern = await rawPeer(daemon.port, { as: 65003 });
  await rowOf(tab, "Peers", /^old/).toMatch(/established .* BGP-4/);
  modern.socket.end(shutdown(MARKUP));
  await rowOf(tab, "Peers", /^old/).toContain(MARKUP);
  expect(await tab.locator("main img, main b").count()).toBe(0);
  expect(await overflowOf(tab)).toBe(0);

  await daemon.stop();
  await alertOf(tab).toMatch(/^The daemon does not answer/);
});

test("it searches, and shows a route's rule, RPKI state, paths and history", async (context) => {
  const folder = tempFolder();
  const file = join(folder, "vrps.json");
  writeFileSync(file, JSON.stringify({ roas: [{ prefix: "20.0.0.0/8", maxLength: 8, asn: 9 }] }));
  const rules = [{ name: "invalid", match: { rpki: "invalid" }, action: "reject" }, "accept"];
  const { daemon, tab, search, lookUp } = await live(context, {
    rpki: { file },
    "mrt-log": { folder },
    peers: [openPeer({ name: "transit", as: 65003, passive: true, import: rules })],
  });
  const peer = await rawPeer(daemon.port, { as: 65003 });
  // RFC 4271 §4.3: the path 65003 7 7 9, for 20.0.0.0/8, 20.1.0.0/16 and 21.0.0.0/8.
  const attributes = "0018 400101 00 40020a 0204 fdeb 0007 0007 0009 400304 7f000003";
  peer.socket.write(frame(2, `0000 ${attributes} 0814 101401 0815`));
  peer.socket.write(frame(2, "0002 0815 0000"));

  await tab.getByRole("link", { name: "1 rejected" }).click();
  await rowOf(tab, "Routes", /^20/).toMatch(
    /^20\.1\.0\.0\/16 .*Import rule: .*invalid.*RPKI invalid/,
  );
  await tab.getByLabel("Rejected").uncheck();
  await search({ "From peer": "", "AS path": "_7_9$" });
  await firstCells(tab, "Routes").toBe("20.0.0.0/8 20.1.0.0/16");
  await search({ "Origin AS": "7" });
  await textOf(tab.getByRole("heading", { level: 3 })).toBe("No route matches");
  await search({ "Origin AS": "9" });

  await tab.getByRole("link", { name: "20.0.0.0/8" }).click();
  await rowOf(tab, "Candidates", /^transit/).toContain("RPKI valid ROA 20.0.0.0/8 up to /8, AS 9");
  const picture = tab.getByRole("img", { name: "AS paths to 20.0.0.0/8" });
  await soon(() => picture.locator("text").allTextContents()).toEqual([
    "×2",
    "65000",
    "65003",
    "7",
    "9",
  ]);

  await soon(async () => (await daemon.run(["history", "21.0.0.0/8"])).stdout).toContain("withdr");
  await lookUp("21.0.0.0/8");
  await textOf(tab.getByRole("table", { name: "History" })).toMatch(
    /withdrawn .* announced 65003 7 7 9/,
  );
  await soon(() => tab.locator(".plot path.received").getAttribute("d")).toMatch(
    /V[1-9]?\d(\.\d+)? h/,
  );
});

test("500 peers are paged, sorted and filtered", async (context) => {
  const peers = Array.from({ length: 500 }, (_, at) =>
    openPeer({
      name: `p${at}`,
      address: `127.1.${at >> 8}.${at & 255}`,
      as: 1000 - at,
      passive: true,
    }),
  );
  const { tab } = await live(context, { peers });
  const rows = tab.getByRole("table", { name: "Peers" }).getByRole("rowheader");
  await soon(() => rows.count()).toBe(25);
  await tab.getByRole("button", { name: "Next" }).click();
  await textOf(rows.first()).toBe("p25 127.1.0.25");
  await tab.getByRole("button", { name: "Previous" }).click();
  await tab.getByRole("button", { name: "AS", exact: true }).click();
  await textOf(rows.first()).toBe("p499 127.1.1.243");
  await tab.getByLabel("Sort by").selectOption("-as");
  await tab.getByLabel("Filter the peers").fill("down as77");
  await soon(() => rows.count()).toBe(10);
  await textOf(rows.first()).toBe("p221 127.1.0.221");
  expect(tab.url()).toMatch(/#live\?sort=-as&peers=down\+as77$/);
});
