import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../../apps/cli/test/support/command.js";
import { openPeer } from "../../apps/cli/test/support/daemon.js";
import { seeded } from "../../packages/speaker/test/support/world.js";
import { until } from "../support/lab.js";
import { LinkLab, ROUTER, US } from "./interop/lab.js";

const yaml = createRequire(new URL("../../apps/daemon/package.json", import.meta.url))("yaml");

/** Starts stayrtr in our namespace, and gives the way to replace its records. */
function stayrtr(lab, address, roas, flags = []) {
  const file = join(tempFolder(), "vrps.json");
  const publish = (records) => {
    const metadata = { buildtime: new Date().toISOString() };
    writeFileSync(`${file}.new`, JSON.stringify({ metadata, roas: records }));
    renameSync(`${file}.new`, file);
  };
  publish(roas);
  lab.launch(lab.ours, [
    ...[lab.need("stayrtr"), "-cache", file, "-bind", `${address}:8282`, "-checktime=false"],
    ...["-metrics.addr=", "-refresh", "1", "-loglevel", "warn", ...flags],
  ]);
  return publish;
}

const birdWith = (text) => `router id ${ROUTER.ipv4}; protocol device {} ${text}`;

/** Nested prefixes of both families, with origins and records that often disagree. */
function randomTable(seed) {
  const random = seeded(seed);
  const below = (limit) => Math.floor(random() * limit);
  const draw = (index) => {
    const bits = below(9);
    const part = below(256) & (0xff00 >> bits);
    return index % 2
      ? { prefix: `20.${below(8)}.${part}.0/${16 + bits}`, length: 16 + bits }
      : {
          prefix: `2a00:${1 + below(8)}:${(0x100 + part).toString(16)}::/${40 + bits}`,
          length: 40 + bits,
        };
  };
  const roas = Array.from({ length: 60 }, (_, index) => {
    const { prefix, length } = draw(index);
    return { prefix, maxLength: length + below(6), asn: [0, 1, 4200000002][below(3)] };
  });
  const routes = Array.from({ length: 300 }, (_, at) => [
    draw(at).prefix,
    [1, 4200000002][below(2)],
  ]);
  return { roas, routes: [...new Map(routes)] };
}

test.for([0, 1, 2])("states from stayrtr in version %i are BIRD's", async (version, context) => {
  const lab = new LinkLab(context);
  const { roas, routes } = randomTable(version);
  const publish = stayrtr(lab, US.ipv4, roas, ["-protocol", `${version}`]);
  const statics = (isIpv6) =>
    routes
      .filter(([prefix]) => prefix.includes(":") === isIpv6)
      .map(([prefix, as]) => `route ${prefix} blackhole { bgp_path.prepend(${as}); };`)
      .join("\n");
  const bird = await lab.bird(
    lab.theirs,
    birdWith(`roa4 table r4; roa6 table r6;
      protocol rpki { roa4 { table r4; }; roa6 { table r6; };
        remote ${US.ipv4} port 8282; retry keep 1; refresh keep 1; }
      protocol static { ipv4; ${statics(false)} }
      protocol static { ipv6; ${statics(true)} }
      protocol bgp { local as 64999; neighbor ${US.ipv4} as 65000; passive;
        ipv4 { import none; export all; }; ipv6 { import none; export all; next hop address ${ROUTER.ipv6}; }; }`),
  );
  const daemon = await lab.polybgp(lab.ours, {
    rpki: { caches: [`${US.ipv4}:8282`] },
    peers: [openPeer({ address: ROUTER.ipv4, as: 64999, families: ["ipv4", "ipv6"] })],
  });
  const birds = async (state) => {
    const lists = [4, 6].map((family) =>
      bird.birdc(
        `show route table master${family} where roa_check(r${family}, net, bgp_path.last) = ${state}`,
      ),
    );
    return new Set((await Promise.all(lists)).join("").match(/^\S+\/\d+/gm));
  };
  const agree = (records) =>
    until(async () => {
      const count = new Set(records.map((roa) => JSON.stringify(roa))).size;
      const { sources } = await daemon.json("show", "rpki");
      expect(sources).toMatchObject([{ version, roas: count }]);
      const ours = await daemon.json("show", "routes");
      expect(ours).toHaveLength(routes.length);
      const states = { valid: "ROA_VALID", invalid: "ROA_INVALID", "not-found": "ROA_UNKNOWN" };
      for (const [state, name] of Object.entries(states)) {
        const prefixes = ours.filter(({ rpki }) => rpki === state).map(({ prefix }) => prefix);
        expect(prefixes.length).toBeGreaterThan(5);
        expect(new Set(prefixes)).toEqual(await birds(name));
      }
    });

  await agree(roas);
  const later = [...roas.slice(20), ...randomTable(version + 10).roas.slice(0, 30)];
  publish(later);
  await agree(later);
});

test("the example guards a BGP-2 router in both directions", async (context) => {
  const lab = new LinkLab(context);
  const roa = (prefix, asn) => ({ prefix, maxLength: 8, asn });
  const roas = [roa("11.0.0.0/8", 64999), roa("12.0.0.0/8", 1), roa("22.0.0.0/8", 1)];
  const publish = stayrtr(lab, "127.0.0.1", roas);
  const bird = await lab.bird(
    lab.theirs,
    birdWith(`protocol static { ipv4; route 11.0.0.0/8 blackhole; route 12.0.0.0/8 blackhole; }
      protocol bgp bridge { local as 64999; neighbor ${US.ipv4} as 65000; passive; local role provider;
        require roles; ipv4 { import all; export all; }; }`),
  );
  // The old router has a second provider, whose route it leaks to us.
  const passive = { passive: true, versions: [2] };
  const old = await lab.polybgp(lab.ours, {
    as: 65002,
    "router-id": "10.255.0.2",
    listen: ["127.0.0.1:1792"],
    routes: ["21.0.0.0/8", "22.0.0.0/8"],
    peers: [
      openPeer({ name: "bridge", as: 65000, ...passive }),
      openPeer({ address: "127.0.0.9", as: 64998, ...passive }),
    ],
  });
  const toOld = { as: 65002, port: 1792, versions: [2], "local-address": "127.0.0.9" };
  await lab.polybgp(lab.ours, {
    as: 64998,
    "router-id": "10.255.0.9",
    listen: [],
    routes: ["23.0.0.0/8"],
    peers: [openPeer({ ...toOld, role: "provider" })],
  });
  const example = new URL("../../examples/guarded-legacy-router/polybgp.yaml", import.meta.url);
  const daemon = await lab.polybgp(lab.ours, yaml.parse(readFileSync(example, "utf8")));
  const reachOld = async () =>
    (await old.json("show", "routes", "--from", "bridge")).map(({ prefix }) => prefix);

  await until(async () => {
    expect(await daemon.json("show", "routes", "--rejected")).toMatchObject([
      { prefix: "12.0.0.0/8", rule: "invalid-origin" },
      { prefix: "22.0.0.0/8", rule: "invalid-origin" },
      { prefix: "23.0.0.0/8", ineligible: "route-leak", otc: 64998 },
    ]);
    expect(await reachOld()).toEqual(["11.0.0.0/8"]);
    expect((await bird.birdc("show route protocol bridge")).match(/^\S+\/8/gm)).toEqual([
      "21.0.0.0/8",
    ]);
  });
  publish([roa("11.0.0.0/8", 1), roa("12.0.0.0/8", 64999)]);
  await until(async () => expect(await reachOld()).toEqual(["12.0.0.0/8"]));
});
