import { execFileSync, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import {
  attribute,
  basic,
  ends,
  entry,
  PEER_INDEX,
  record,
  rib,
  SAMPLES,
  segment,
  u16,
  u32,
  update,
} from "../../../packages/mrt/test/support.js";
import { lacks, needData, needProgram } from "../../../test/support/needs.js";
import { lengthOf, octets } from "../../../test/support/octets.js";
import { Suppliers } from "../src/commands/mrt/suppliers.js";
import { ask } from "../src/control/client.js";
import { eventually, polybgp, start, tempFolder } from "./support/command.js";
import { openPeer, startDaemon } from "./support/daemon.js";

const TABLE = octets(PEER_INDEX, SAMPLES.rib4, SAMPLES.rib6);
const LARGE_TABLE = octets(
  PEER_INDEX,
  Array.from({ length: 5000 }, (_, at) => rib(2, `180a${u16(at)}`, entry(0, basic([at + 1])))).join(
    "",
  ),
);

const load = (daemon, input, ...args) => daemon.run(["mrt", "load", "-", ...args], { input });
const pathsOf = async (daemon) =>
  Object.fromEntries(
    (await daemon.json("show", "routes")).map((route) => [route.prefix, route.asPath]),
  );
const from = (peer, ...parts) => record(16, 4, ends(u32, peer), update(...parts));

describe("mrt load", () => {
  test("a table gives each prefix its first route, which reaches a peer", async () => {
    const daemon = await startDaemon({ peers: [openPeer({ as: 65001, passive: true })] });
    const peer = await startDaemon({
      as: 65001,
      "router-id": "10.255.0.2",
      peers: [openPeer({ as: 65000, port: daemon.port })],
    });
    const { status, stdout, stderr } = await load(daemon, TABLE, "--json");
    expect([status, stderr]).toEqual([0, ""]);
    expect(JSON.parse(stdout)).toEqual({ announced: 2, withdrawn: 0, ignored: 1 });
    expect(await daemon.json("show", "routes")).toMatchObject([
      { prefix: "203.0.113.0/24", from: "local", nextHop: "192.0.2.9" },
      { prefix: "2001:db8::/32", from: "local", nextHop: "2001:db8:d:ff::187" },
    ]);
    await eventually(async () =>
      expect(await pathsOf(peer)).toEqual({ "203.0.113.0/24": [65000, 64496, 64511] }),
    );
  });

  test("--peer picks one peer, however its address is spelt, or names those there are", async () => {
    const daemon = await startDaemon();
    const wrong = await load(daemon, TABLE, "--peer", "192.0.2.2");
    expect([wrong.status, wrong.stderr]).toEqual([
      1,
      expect.stringContaining("those of 192.0.2.1, 2001:db8:d:ff::187"),
    ]);
    expect((await load(daemon, TABLE, "--peer", "router")).status).toBe(2);
    await load(daemon, TABLE, "--peer", "2001:DB8:d:ff:0:0:0:0187");
    expect((await daemon.json("show", "routes"))[0]).toMatchObject({
      origin: "egp",
      asPath: [64496, [1, 2]],
      med: 4294967295,
      localPref: 100,
      atomicAggregate: true,
      communities: ["64496:14", "no-export", "no-advertise", "no-export-subconfed"],
    });
  });

  test("updates apply in order, and only a prefix's supplier can change it", async () => {
    const daemon = await startDaemon();
    const [first, second] = ["c0000201", "c0000202"];
    await load(daemon, octets(from(first, "", basic([9]), "080e")));
    const { stdout } = await load(
      daemon,
      octets(
        from(first, "080e", basic([1]), "080a 080b 080c 080d"),
        from(second, "080a", basic([2]), "080b"),
        from(first, "080c 080d", basic([3]), "080b"),
        from(second, "", basic([4]), "080c"),
      ),
    );
    expect(stdout).toMatch(/^loaded 6 announcements and 3 withdrawals\nignored 2 others/);
    expect(await pathsOf(daemon)).toEqual({
      "10.0.0.0/8": [1],
      "11.0.0.0/8": [3],
      "12.0.0.0/8": [4],
    });
  });

  test("a cut file loads its whole records, and then fails", async () => {
    const daemon = await startDaemon();
    const { status, stdout, stderr } = await load(daemon, LARGE_TABLE.subarray(0, -1));
    expect([status, stderr]).toEqual([1, expect.stringContaining("truncated")]);
    expect(stdout).toContain("4,999 announcements");
    expect(await daemon.json("show", "routes")).toHaveLength(4999);
  });

  test("a route with too many octets of attributes is skipped", async () => {
    const daemon = await startDaemon();
    const path = attribute(0x40, 2, segment(2, Array(255).fill(1), u16).repeat(60));
    const attributes = path + attribute(0xc0, 8, "00010001".repeat(2000));
    const input = octets(
      record(16, 1, ends(u16), update("", attributes, "080b")),
      SAMPLES.oldUpdate,
    );
    const { status, stderr } = await load(daemon, input);
    expect([status, stderr]).toEqual([
      1,
      expect.stringContaining("11.0.0.0/8 take more than 65535"),
    ]);
    expect(await pathsOf(daemon)).toEqual({ "10.0.0.0/8": [1] });
  });

  test("there is a limit on the prefixes that stand at once", () => {
    const suppliers = new Suppliers(2);
    const select = (nlri, attributes) =>
      suppliers.select({
        family: "ipv4",
        prefixes: octets(nlri),
        attributes,
        peer: { address: "a" },
      });
    select("080a 080b", octets(basic()));
    select("080a");
    select("080c", octets(basic()));
    expect(() => select("080d", octets(basic()))).toThrow("more than 2 prefixes");
  });

  test("the daemon refuses a bad item whole", async () => {
    const daemon = await startDaemon();
    const change = (family, attributes, nlri) =>
      family + lengthOf(attributes) + lengthOf(nlri) + attributes + nlri;
    const item = (...parts) =>
      Buffer.from(octets(change("00", basic(), "080a"), ...parts)).toString("base64");
    const send = (one) => ask({ control: daemon.control }, "mrt-load", {}, [one]);
    for (const [bad, cause] of [
      [{ prefix: "10.0.0.0/8" }, "base64"],
      [item("00"), "ends within a route"],
      [item(change("02", "", "080b")), "family"],
      [item(change("00", basic(), "180b")), "not ipv4 NLRI"],
      [item(change("00", "400101", "080b")), "canonical"],
    ]) {
      await expect(send(bad)).rejects.toThrow(cause);
    }
    expect(await pathsOf(daemon)).toEqual({});
    await send(item());
    expect(await pathsOf(daemon)).toEqual({ "10.0.0.0/8": [64496, 64511] });
  });
});

test("mrt unload leaves the routes that the daemon would have had without any file", async () => {
  const daemon = await startDaemon({
    routes: [{ prefix: "203.0.113.0/24", "as-path": 7 }, "11.0.0.0/8"],
  });
  expect(await daemon.json("mrt", "unload")).toEqual({ withdrawn: 0, restored: 0 });
  await load(daemon, Buffer.concat([TABLE, LARGE_TABLE, octets(from("c0000255", "080b", "", ""))]));
  await daemon.json("announce", "10.0.1.0/24");
  expect(await daemon.json("mrt", "unload")).toEqual({ withdrawn: 5000, restored: 2 });
  expect(await pathsOf(daemon)).toEqual({
    "10.0.1.0/24": [],
    "11.0.0.0/8": [],
    "203.0.113.0/24": [7],
  });
});

describe("mrt save", () => {
  test.each(["table.mrt", "table.mrt.gz"])("%s loads back as the same routes", async (name) => {
    const [daemon, other] = [await startDaemon({ routes: ["172.16.0.0/16"] }), await startDaemon()];
    await load(daemon, LARGE_TABLE);
    await load(daemon, TABLE, "--peer", "2001:db8:d:ff::187");
    const file = join(tempFolder(), name);
    expect(await daemon.json("mrt", "save", file)).toEqual({ file, prefixes: 5003, routes: 5003 });
    const plain = name.endsWith(".gz") ? gunzipSync(readFileSync(file)) : readFileSync(file);
    expect(plain.toString("hex", 4, 8)).toBe("000d0001");
    // The collector, no view's name, and one peer: the daemon itself.
    expect(plain.subarray(12, 33)).toEqual(
      Buffer.from(octets("0aff0001 0000 0001 02 0aff0001 00000000 0000fde8")),
    );
    await other.json("mrt", "load", file);
    expect(await other.json("show", "routes")).toEqual(await daemon.json("show", "routes"));
  });

  test("bgpdump reads each peer's routes, the best first, and none that policy rejects", async (context) => {
    const bgpdump = needProgram(context, "bgpdump");
    const rules = [{ match: { prefix: ["12.0.0.0/8"] }, action: "reject" }, { action: "accept" }];
    const daemon = await startDaemon({
      routes: ["10.0.0.0/8", "2001:db8::/32"],
      peers: [openPeer({ as: 65001, name: "other", passive: true, import: rules })],
    });
    await startDaemon({
      as: 65001,
      "router-id": "10.255.0.2",
      routes: ["10.0.0.0/8", "11.0.0.0/8", "12.0.0.0/8"],
      peers: [openPeer({ as: 65000, port: daemon.port })],
    });
    await eventually(async () => expect((await daemon.json("show", "peers"))[0].received).toBe(3));
    const { octets: input } = await daemon.run(["mrt", "save", "-"]);
    const file = join(tempFolder(), "table.mrt");
    writeFileSync(file, input);
    const lines = execFileSync(bgpdump, ["-q", "-m", file], { encoding: "utf8" })
      .trimEnd()
      .split("\n");
    expect(lines.map((line) => line.split("|").slice(3, 9).join("|"))).toEqual([
      "0.0.0.0|65000|10.0.0.0/8||IGP|0.0.0.0",
      "127.0.0.1|65001|10.0.0.0/8|65001|IGP|127.0.0.1",
      "127.0.0.1|65001|11.0.0.0/8|65001|IGP|127.0.0.1",
      "0.0.0.0|65000|2001:db8::/32||IGP|::",
    ]);
  });

  test("a real table comes out as it went in, by bgpdump's reading of both", {
    timeout: 180_000,
  }, async (context) => {
    const bgpdump = needProgram(context, "bgpdump");
    const original = needData(context, "mrt/bview.20020722.2337.gz");
    const routesOf = (file, peer) =>
      execFileSync(bgpdump, ["-q", "-m", file], { encoding: "utf8", maxBuffer: 2 ** 28 })
        .split("\n")
        .map((line) => line.split("|"))
        .filter((columns) => columns[3] === peer)
        .map((columns) => columns.slice(5).join("|"))
        .sort();
    const daemon = await startDaemon();
    const file = join(tempFolder(), "table.gz");
    expect(await daemon.json("mrt", "load", original, "--peer", "193.203.0.1")).toMatchObject({
      announced: 112_986,
    });
    await daemon.json("mrt", "save", file);
    expect(routesOf(file, "0.0.0.0")).toEqual(routesOf(original, "193.203.0.1"));
  });

  test("a link stays a link, and a file keeps its mode", async () => {
    const [daemon, folder] = [await startDaemon(), tempFolder()];
    const [file, link] = [join(folder, "file"), join(folder, "link")];
    writeFileSync(file, "old", { mode: 0o600 });
    symlinkSync(file, link);
    await daemon.json("mrt", "save", link);
    expect(lstatSync(link).isSymbolicLink()).toBe(true);
    expect(statSync(file).mode & 0o777).toBe(0o600);
    expect(readFileSync(file).toString("hex", 4, 8)).toBe("000d0001");
  });

  test("says why a name cannot be written", async () => {
    const [daemon, folder] = [await startDaemon(), tempFolder()];
    for (const [file, status, cause] of [
      [folder, 1, "not a regular file"],
      [join(folder, "missing", "table"), 1, "no such file"],
      [join(folder, "table.bz2"), 2, "end the name in .gz"],
    ]) {
      expect(await daemon.run(["mrt", "save", file])).toMatchObject({
        status,
        stderr: expect.stringContaining(cause),
      });
    }
    expect(readdirSync(folder)).toEqual([]);
  });

  test("a full disk leaves the old file whole, and says so", async (context) => {
    const unshare = [needProgram(context, "unshare"), "--map-root-user", "--mount", "sh", "-c"];
    const folder = tempFolder();
    // The small disk exists only for this shell.
    const mount = `mount -t tmpfs -o size=16k tmpfs '${folder}' && cd '${folder}'`;
    if (spawnSync(unshare[0], [...unshare.slice(1), mount]).status !== 0)
      lacks(context, "mount namespaces");
    const daemon = await startDaemon();
    await load(daemon, LARGE_TABLE);
    const wrapper = [
      ...unshare,
      `${mount} && echo old > table && "$@"; echo $?; ls -A; cat table`,
      "sh",
    ];
    expect(await daemon.run(["mrt", "save", "table"], { wrapper })).toMatchObject({
      stdout: "1\ntable\nold\n",
      stderr: "polybgp: cannot write table: no space left on device; it is unchanged\n",
    });
    expect(await daemon.json("show", "routes")).toHaveLength(5000);
  });

  test.each([
    ["the daemon goes away", "table.gz", (socket) => socket.destroy()],
    ["the command is interrupted", "table", (_, child) => child.kill("SIGINT")],
  ])("so it is when %s midway", async (_, name, interrupt) => {
    const [folder, control] = [tempFolder(), join(tempFolder(), "control.sock")];
    writeFileSync(join(folder, name), "old");
    const server = createServer().listen(control);
    const running = start(["mrt", "save", join(folder, name), "--control", control]);
    const [socket] = await once(server, "connection");
    socket
      .on("error", () => {})
      .resume()
      .write('{"item":{"data":"AAAA","prefixes":1,"routes":1}}\n');
    expect(readdirSync(folder)).toHaveLength(2);
    interrupt(socket, running.child);
    expect((await running.exited).status).not.toBe(0);
    server.close();
    expect(readdirSync(folder)).toEqual([name]);
    expect(readFileSync(join(folder, name), "utf8")).toBe("old");
  });

  test("with no daemon, nothing is written", async () => {
    const folder = tempFolder();
    const result = await polybgp(["mrt", "save", "table.gz", "--control", "none.sock"], {
      cwd: folder,
    });
    expect(result).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("no daemon answers"),
    });
    expect(readdirSync(folder)).toEqual([]);
  });
});
