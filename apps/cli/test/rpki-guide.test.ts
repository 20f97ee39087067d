import { expect, test } from "vitest";
import { followGuide } from "./support/guide.js";

test("rpki.md goes as it says", { timeout: 180_000 }, async () => {
  expect(await followGuide("rpki.md", [2179])).toBe(7);
});
