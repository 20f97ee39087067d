// The built command on the oldest Node that `engines` allows, and on the newest that npm has.
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { COMMAND } from "../../apps/cli/test/support/command.js";
import { manifestOf } from "../../scripts/workspace.js";
import { Lab, output, until } from "../support/lab.js";
import { CONFIG, writeConfig } from "../support/launcher.js";
import { folderWith, projectWith } from "./packaging/elsewhere.js";

const [major, minor = 0, patch = 0] = manifestOf(".").engines.node.match(/\d+/g);
const VERSIONS = { oldest: `${major}.${minor}.${patch}`, newest: "latest" };

const nodes = {};
beforeAll(async () => {
  for (const [age, version] of Object.entries(VERSIONS)) {
    nodes[age] = join(await projectWith(`node@${version}`), "node_modules/node/bin/node");
  }
}, 600_000);

function start(lab, namespace, age, keys) {
  const folder = folderWith();
  const control = join(folder, "control");
  writeConfig(folder, JSON.stringify({ "router-id": "10.0.0.1", listen: [], control, ...keys }));
  const daemon = lab.launch(namespace, [nodes[age], COMMAND, "run", "-c", CONFIG], folder);
  const json = async (...args) =>
    JSON.parse(await output(nodes[age], [COMMAND, ...args, "--json", "--control", control]));
  return Object.assign(daemon, { json });
}

test("the two are what they should be", async () => {
  expect(await output(nodes.oldest, ["--version"])).toBe(`v${VERSIONS.oldest}\n`);
  expect(
    Number(await output(nodes.newest, ["-p", "parseInt(process.versions.node)"])),
  ).toBeGreaterThan(22);
});

describe.for([
  ["oldest", "newest"],
  ["newest", "oldest"],
])("on the %s Node", ([age, other]) => {
  test("the demo settles on each version", async () => {
    const printed = await output(nodes[age], [COMMAND, "demo"]);
    for (const version of [1, 2, 3, 4]) expect(printed).toContain(`BGP-${version} (rfc`);
  });

  test("a daemon peers, forwards, keeps its table from another, and stops", async (context) => {
    const lab = new Lab(context);
    const [ours, theirs] = [lab.namespace(), lab.namespace()];
    ours.join(theirs, ["198.18.0.1/24"], ["198.18.0.2/24"]);
    const link = {
      password: "secret",
      "ttl-security": true,
      bfd: true,
      "connect-retry": 1,
      import: "accept",
      export: "accept",
    };
    const kernel = { table: 100 };
    const daemon = start(lab, ours, age, {
      as: 1,
      listen: ["198.18.0.1:179"],
      http: "127.0.0.1:8179",
      kernel,
      peers: [{ ...link, address: "198.18.0.2", as: 2, passive: true }],
    });
    start(lab, theirs, other, {
      as: 2,
      "router-id": "10.0.0.2",
      routes: ["203.0.113.0/24"],
      peers: [{ ...link, address: "198.18.0.1", as: 1 }],
    });
    const table = () =>
      output(...ours.command("ip", "route", "show", "table", "all", "protocol", "179"));
    await until(async () => expect(await table()).toContain("203.0.113.0/24 via 198.18.0.2"));
    await until(async () =>
      expect(await daemon.json("show", "bfd")).toMatchObject([{ state: "up" }]),
    );
    await daemon.json("reload");
    const scrape = 'fetch("http://127.0.0.1:8179/metrics").then((r) => r.text()).then(console.log)';
    expect(await output(...ours.command(process.execPath, "-e", scrape))).toContain(
      "polybgp_peer_up",
    );

    const second = start(lab, ours, other, { as: 3, kernel });
    await until(() => expect(second.child.exitCode).toBeGreaterThan(0));
    expect(second.log).toContain("table 100");
    expect(await table()).toContain("203.0.113.0/24");

    await daemon.stop();
    expect(daemon.child.exitCode).toBe(0);
    expect(await table()).toBe("");
  });
});
