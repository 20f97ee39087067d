// Real TCP without Linux's socket options, and without Node's private handles.

import { Server } from "node:net";
import { Speaker } from "@polybgp/speaker";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { eventually, started } from "./support/loopback.js";
import { OPEN_POLICY, protocols } from "./support/world.js";

const { platform } = process;
Object.defineProperty(process, "platform", { value: "darwin" });
afterAll(() => void Object.defineProperty(process, "platform", { value: platform }));

const ROUTES = Array.from({ length: 10_000 }, (_, at) => `20.${at >> 8}.${at & 255}.0/24`);
const link = (as, more) => [{ address: "127.0.0.1", as, ...OPEN_POLICY, ...more }];

async function exchangeRoutes() {
  const listener = await started({
    as: 65000,
    routerId: "10.0.0.1",
    routes: ["11.0.0.0/8"],
    peers: link(65001, { passive: true }),
  });
  const dialler = await started({
    as: 65001,
    routerId: "10.0.0.2",
    routes: ROUTES,
    peers: link(65000, { port: listener.port }),
  });
  await eventually(() => {
    expect([listener.peers()[0].received, dialler.peers()[0].received]).toEqual([10_000, 1]);
  });
  await dialler.stop("bye");
  await eventually(() => expect(listener.peers()[0].lastError.reason).toMatch(/bye/));
}

test("on macOS peers dial, listen and exchange routes", exchangeRoutes);

test("on macOS a password is an error", () => {
  const options = { protocols, as: 1, routerId: "10.0.0.1", peers: link(2, { password: "x" }) };
  expect(() => new Speaker(options)).toThrow(/password.*needs Linux/);
});

test("a socket whose handle cannot be moved is read in the ordinary way", async () => {
  const { emit } = Server.prototype;
  const arrivals = [];
  const spy = vi.spyOn(Server.prototype, "emit").mockImplementation(function (name, ...rest) {
    if (name === "connection") {
      arrivals.push(rest[0]);
      rest[0]._handle.useUserBuffer = undefined;
    }
    return emit.call(this, name, ...rest);
  });
  onTestFinished(() => spy.mockRestore());
  await exchangeRoutes();
  expect(arrivals[0].bytesRead).toBeGreaterThan(40_000);
});
