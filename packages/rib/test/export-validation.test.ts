import { expect, test } from "vitest";
import { createExport } from "./export-support.js";
import { AS } from "./support.js";

const P = "11.0.0.0/8";
const ONLY_VALID = [{ match: { rpki: "valid" }, action: "accept" }];

/** Records by which one AS may originate every prefix. */
const only = (as) => ({
  size: { roas: 1, aspas: 0 },
  originState: (_, origin) => (origin === as ? "valid" : "invalid"),
  pathState: () => "unknown",
  recordsOf: () => ({ roas: [], aspas: [] }),
  covers: () => true,
  hasProviders: () => false,
});

test.each([
  [{}, [1, 64512], 64512],
  [{ removePrivateAs: true }, [1, 64512], 1],
  [{ asOverride: true }, [1, 2], AS],
  [{}, [], AS],
  [{ session: { localAs: 64999 } }, [], 64999],
])("with %j, the path %j is validated as from AS %i (RFC 8893)", (options, asPath, origin) => {
  const sent = [origin, 7].map((as) => {
    const { rib, listen, settle } = createExport();
    rib.setValidator(only(as));
    const peer = listen("p", 2, { ...options, export: ONLY_VALID });
    rib.originate({ prefix: P, asPath });
    settle();
    return peer.paths.get(P)?.asPath.at(-1);
  });
  expect(sent).toEqual([origin, undefined]);
});

test("new records reach the peers whose export asks about them, and no others", () => {
  const { rib, attach, listen, settle } = createExport();
  rib.setValidator(only(1));
  const peers = [
    listen("strict", 3, { export: ONLY_VALID }),
    listen("several", 4, { export: ONLY_VALID, link: { addPath: ["ipv4"] } }),
    listen("open", 5),
  ];
  for (const as of [1, 2]) attach(`s${as}`, as).announce(P);
  settle();
  rib.setValidator(only(2), only(2));
  settle();
  expect(peers.map(({ changes }) => changes)).toEqual([
    [`+${P}`, `-${P}`],
    [`+${P}#1`, `+${P}#1`],
    [`+${P}`],
  ]);
  expect(peers[1].paths.get(`${P}#1`).asPath).toEqual([AS, 2]);
});

test("a rule with from follows a peer into another group", () => {
  const { attach, listen, settle } = createExport();
  const peer = listen("p", 2, { export: [{ match: { from: "customers" }, action: "accept" }] });
  const source = attach("a", 1);
  source.announce(P);
  settle();
  expect(peer.changes).toEqual([]);
  source.link.update({ groups: ["customers"] });
  settle();
  expect(peer.changes).toEqual([`+${P}`]);
});
