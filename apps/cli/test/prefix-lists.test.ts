import { expect, test } from "vitest";
import { readOrders } from "../src/commands/announce/lines.js";
import { ordersOf } from "../src/commands/announce/orders.js";

async function read(...chunks) {
  const lines = [];
  for await (const batch of readOrders(chunks.map((chunk) => Buffer.from(chunk))))
    lines.push(...batch);
  return lines;
}

test.for(["\n", "\r\n", "\r", "\r\r\n"])(
  "lines may end in %j, wherever the input is cut",
  async (end) => {
    const text = ["\ufeff# list", "198.51.100.0/24", "", "203.0.113.0/24", ""].join(end);
    for (const octets of [Buffer.from(text), Buffer.from(text, "utf16le")]) {
      for (let cut = 1; cut < octets.length; cut++) {
        const lines = await read(octets.subarray(0, cut), octets.subarray(cut));
        expect(lines.map(({ prefix }) => prefix)).toEqual(["198.51.100.0/24", "203.0.113.0/24"]);
        if (end.length < 3) expect(lines.map(({ line }) => line)).toEqual([2, 4]);
      }
    }
  },
);

test.for([
  ["10.0.0.0/8 ; SBL123", { prefix: "10.0.0.0/8" }],
  ["\t10.0.0.0/8\u00a0# ours", { prefix: "10.0.0.0/8" }],
  ['"10.0.0.0/8"', { prefix: "10.0.0.0/8" }],
  ["172.16.0.0 255.240.0.0", { prefix: "172.16.0.0/12" }],
  ["172.16.0.0/255.255.0.0", { prefix: "172.16.0.0/16" }],
  ["0.0.0.0 0.0.0.0", { prefix: "0.0.0.0/0" }],
  ["10.0.0.53", { prefix: "10.0.0.53/32" }],
  ["2001:DB8::53", { prefix: "2001:db8::53/128" }],
  ["withdraw 10.0.0.0/8", { prefix: "10.0.0.0/8", withdraw: true }],
  [
    '10.0.0.0/8 --as-path "1 2" --community 1:1 --community=1:2',
    { flags: { asPath: "1 2", community: "1:1 1:2" } },
  ],
  ["10.0.0.0 0.0.0.255", { reason: expect.stringContaining("wildcard") }],
  ["10.0.0.1 10.0.0.2", { reason: "10.0.0.2 is not a netmask" }],
  ["10.0.0.1 255.0.0.0", { reason: expect.stringContaining("host bits") }],
  ["10.0.0.0/8 11.0.0.0/8", { reason: expect.stringContaining("one prefix") }],
  ["10.0.0.0/8 --med low", { reason: expect.stringContaining("--med") }],
  ["withdraw", { reason: "withdraw needs a prefix" }],
])("the line %j", async ([text, expected]) => {
  expect(await read(`; a comment\n${text}`)).toMatchObject([{ ...expected, line: 2 }]);
});

test("on the command line, a netmask goes with the address before it", () => {
  expect(ordersOf(["10.0.0.0", "255.0.0.0", "11.0.0.1", "11.0.0.2"])).toEqual(
    ["10.0.0.0/8", "11.0.0.1/32", "11.0.0.2/32"].map((prefix) => ({ prefix })),
  );
});
