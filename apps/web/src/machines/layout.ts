// The states stand in one column. Arrows onward bend to the right, and arrows back to the left.

/** The width of a diagram, in its own units. */
export const WIDTH: number = 280;
/** The size of a state's box. */
export const BOX: Readonly<Record<"width" | "height", number>> = { width: 108, height: 30 };

const PITCH: number = 58;
const MARGIN: number = 4;
const BEND: number = 19;
/** How far apart the ends of arrows lie on the side of a box. */
const SPREAD: number = 7;

/** The height of a diagram of so many states. */
export function heightOf(states: number): number {
  return (states - 1) * PITCH + BOX.height + 2 * MARGIN;
}

/** The height of the middle of the state at a place in the column. */
export function middleOf(place: number): number {
  return MARGIN + BOX.height / 2 + place * PITCH;
}

/** The SVG path of an arrow between two places. */
export function pathBetween(from: number, to: number): string {
  const way: number = Math.sign(to - from);
  const reach: number = Math.abs(to - from);
  if (reach === 1) {
    const edge: number = (way * BOX.height) / 2;
    return `M${WIDTH / 2 + way * 12} ${middleOf(from) + edge}V${middleOf(to) - edge - way}`;
  }
  const side: number = WIDTH / 2 + way * (BOX.width / 2 + 1);
  const far: number = side + way * (reach + 0.5) * BEND;
  // Longer arrows lie outside shorter ones, so those that share a box do not cross.
  const inset: number = way * (3.5 - reach) * SPREAD;
  const [start, end]: number[] = [middleOf(from) + way * SPREAD, middleOf(to) - inset];
  return `M${side} ${start}C${far} ${start} ${far} ${end} ${side} ${end}`;
}
