import { expect, test } from "vitest";
import { output, until } from "../support/lab.js";
import { needData } from "../support/needs.js";
import { peerHas } from "./interop/checks.js";
import { LinkLab } from "./interop/lab.js";
import { bird, connect } from "./interop/routers.js";

const FEED = "193.203.0.1";

function isClassful(prefix) {
  const first = Number.parseInt(prefix, 10);
  return prefix.endsWith(first < 128 ? "/8" : first < 192 ? "/16" : "/24");
}

/** The first few lines that only one side has. A whole table is too long for a diff. */
function differences(actual, expected) {
  const only = (these, those) => [...these].filter((line) => !those.has(line)).slice(0, 5);
  const [got, wanted] = [new Set(actual), new Set(expected)];
  return [...only(got, wanted).map((l) => `+${l}`), ...only(wanted, got).map((l) => `-${l}`)];
}

test("the table of 2002 reaches BIRD whole, and a BGP-3 peer as far as it is classful", async (context) => {
  const file = needData(context, "mrt/bview.20020722.2337.gz");
  const lab = new LinkLab(context);
  const listed = (await output(lab.need("bgpdump"), ["-m", file]))
    .split("\n")
    .map((line) => line.split("|"))
    .filter((fields) => fields[3] === FEED)
    .map((fields) => ({ prefix: fields[5], path: fields[6].replaceAll(",", " ") }));
  expect(listed.length).toBe(112_986);

  const neighbours = await Promise.all([lab.neighbour(4), lab.neighbour(3)]);
  const [feeder, classful] = neighbours;
  const link = { import: "reject" };
  const { bridge, router } = await connect(lab, bird, { neighbours, routes: [], link });
  await feeder.json("mrt", "load", file, "--peer", FEED);

  await peerHas(bridge, "router", { version: 4, advertised: 112_986, withheld: 0 });
  await peerHas(bridge, classful.keys.name, { version: 3, advertised: 55_165 });
  const { withheldBy } = await bridge.peer(classful.keys.name);
  expect(withheldBy).toEqual({ subnet: 27_879, supernet: 29_942 });

  await peerHas(classful, "bridge", { received: 55_165, flaps: 0 });
  const networks = (await classful.json("show", "routes")).map(({ prefix }) => prefix);
  expect(differences(networks, listed.map(({ prefix }) => prefix).filter(isClassful))).toEqual([]);

  await until(async () =>
    expect(await router.birdc("show route protocol polybgp count")).toMatch(/^112986 of/m),
  );
  const shown = await router.birdc("show route all protocol polybgp");
  const paths = [...shown.matchAll(/^([\d./]+) +unicast[\s\S]*?BGP\.as_path: (.*)/gm)];
  expect(
    differences(
      paths.map(([, prefix, path]) => `${prefix} ${path}`),
      listed.map(({ prefix, path }) => `${prefix} 65000 65004 ${path}`),
    ),
  ).toEqual([]);
});
