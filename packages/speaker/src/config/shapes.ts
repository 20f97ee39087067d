import type { OptionPath, OptionProblem } from "../errors.js";
import { PROBE } from "./keys/speaker.js";
import type { Kind } from "./reading/kind.js";
import { Reading } from "./reading/reading.js";
import { HOST } from "./reading/scalars.js";

type Shape = (value: unknown, path: OptionPath) => OptionProblem[];

function shapeOf(kind: Kind<unknown, unknown>): Shape {
  return (value: unknown, path: OptionPath): OptionProblem[] => {
    const reading: Reading = new Reading(undefined, path);
    kind.read(value, reading);
    return reading.problems;
  };
}

/** An address that a socket can use. */
export const host: Shape = shapeOf(HOST);

/** The options of a probe. */
export const probeShape: Shape = shapeOf(PROBE);
