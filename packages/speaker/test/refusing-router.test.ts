import { expect, test } from "vitest";
import { frame1 } from "../../../test/support/octets.js";
import { greeting } from "./support/script.js";
import { OPEN_POLICY, World } from "./support/world.js";

const [US, THEM] = ["10.0.0.1", "10.0.0.2"];
const ROUTES = ["190.1.0.0/16", "191.255.0.0/16", "193.1.1.0/24", "193.1.2.0/24"];

/** As GateD 2.1: it reads an UPDATE up to 191.255.0.0, and then quotes it in update error 8. */
function gated(world) {
  const router = { networks: new Set(), errors: 0 };
  world.answer(THEM, (call) => {
    call.send(...greeting(1, 100, THEM, { holdTime: 0 }));
    call.onMessage = ({ type, body }) => {
      const first = 2 * (7 + 3 * Number.parseInt(body.slice(8, 10), 16));
      for (let at = first; type === 2 && at < body.length; at += 12) {
        const network = body.slice(at, at + 8);
        if (network === "bfff0000") {
          router.errors++;
          return call.send(frame1(3, `0004 0008 ${body} 00`));
        }
        router.networks[body.slice(at + 8, at + 12) === "ffff" ? "delete" : "add"](network);
      }
    };
  });
  return router;
}

test("a network that a BGP-1 router refuses is withheld, and the others arrive", async () => {
  const world = new World();
  const router = gated(world);
  const peers = [{ name: "gated", address: THEM, as: 100, ...OPEN_POLICY }];
  const speaker = await world.speaker(US, { as: 200, routes: ROUTES, peers });
  await world.run(600);
  expect(router).toEqual({ networks: new Set(["be010000", "c1010100", "c1010200"]), errors: 2 });
  expect(speaker.peers()).toMatchObject([
    { state: "established", advertised: 3, withheld: 1, withheldBy: { refused: 1 } },
  ]);
  expect(speaker.explain("191.255.0.0/16").deliveries).toMatchObject([
    { outcome: "withheld", reason: "refused" },
  ]);

  for (const prefix of ROUTES.slice(1)) speaker.withdraw(prefix);
  await world.run(60);
  expect(router).toEqual({ networks: new Set(["be010000"]), errors: 2 });
});
