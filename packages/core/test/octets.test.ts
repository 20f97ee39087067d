import fc from "fast-check";
import { expect, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";
import { errorName, MessageError, OctetWriter, ValueError } from "../src/index.js";
import * as toolkit from "../src/toolkit.js";

test("a writer holds what it was given, however it grows", () => {
  const parts = fc.array(fc.tuple(fc.uint8Array({ maxLength: 100, size: "max" }), fc.nat(3)));
  const property = fc.property(parts, (list) => {
    const out = new OctetWriter(1);
    for (const [part, skipped] of list) out.octets(part, Math.min(skipped, part.length));
    const taken = out.take();
    out.uint32(0xfffffffe).uint16(0x0102).uint8(3);
    expect(hex(taken)).toBe(list.map(([part, skipped]) => hex(part.subarray(skipped))).join(""));
    expect(hex(out.view())).toBe("fffffffe010203");
  });
  fc.assert(property);
});

test.each([-1, 256, 1.5, Number.NaN, "1"])("%j does not fit an octet", (value) => {
  expect(() => new OctetWriter().checked8("it", value)).toThrow(ValueError);
});

test("hex agrees with Node's", () => {
  const property = fc.property(fc.uint8Array(), (value) => {
    expect(toolkit.toHex(value)).toBe(hex(value));
    expect(toolkit.fromHex(hex(value).toUpperCase())).toEqual(value);
  });
  fc.assert(property);
  expect(() => toolkit.fromHex("0g")).toThrow(ValueError);
});

test("a dissection keeps the fields before a fault, and the fault is that of the enclosing part", () => {
  const { fields, error } = toolkit.dissectWith(octets("01 0203 04 05"), (reader) => {
    reader.uint8("A", "type");
    const read = () => [reader.uint16("C"), reader.uint16("D")];
    return reader.group("B", undefined, () => reader.within("B", 3, "malformed-open", read));
  });
  expect(fields).toMatchObject([
    { name: "A", offset: 0, length: 1, value: "1", role: "type" },
    { name: "B", offset: 1, length: 2, children: [{ name: "C", value: "515" }] },
  ]);
  expect(error).toMatchObject({ fault: "malformed-open", offset: 3 });
});

test.each(["40", "4001", "400102 00", "500100", "5001 0100 00"])("%s overruns its list", (list) => {
  expect(() => new toolkit.AttributeCursor().over(octets(list)).next()).toThrow(MessageError);
});

test("an error keeps its own copy of the Data", () => {
  const data = octets("01");
  const error = new MessageError("bad-type", "", { data });
  data[0] = 2;
  expect(hex(error.data)).toBe("01");
});

test("codes that a version does not define still have names", () => {
  const errors = [toolkit.errorRow(6, 0, "Cease")];
  expect([errorName(errors, 6, 0), errorName(errors, 6, 2), errorName(errors, 9, 1)]).toEqual([
    "Cease",
    "Cease, subcode 2",
    "Unknown error 9, subcode 1",
  ]);
});
