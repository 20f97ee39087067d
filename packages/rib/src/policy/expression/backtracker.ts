import { holdsBetween, type Instruction, Op, type Program } from "./program.js";
import { EDGE, type Spelling } from "./spelling.js";

/** A path may take this many steps, and so many more for each character, up to the most. */
const BASE_STEPS = 5000;
const STEPS_PER_CHARACTER = 200;
const MAX_STEPS = 500_000;

const UNSET = -1;

/** Matches back-references and look-around by trial and error, under a bound on its steps. */
export class Backtracker {
  private readonly code: readonly Instruction[];
  private readonly slots: Int32Array;
  private symbols: Uint8Array = new Uint8Array(0);
  private stepsLeft = 0;
  /** Pairs: an instruction and a position to try; or a slot's complement and its old value. */
  private trail: number[] = [];

  constructor({ code, slotCount }: Program) {
    this.code = code;
    this.slots = new Int32Array(slotCount);
  }

  /** Nothing if the steps ran out. */
  matches({ symbols, start }: Spelling): boolean | undefined {
    this.symbols = symbols;
    this.trail = [];
    this.slots.fill(UNSET);
    const allowed: number = BASE_STEPS + STEPS_PER_CHARACTER * (symbols.length - start);
    this.stepsLeft = Math.min(allowed, MAX_STEPS);
    for (let from: number = start; from < symbols.length; from++) {
      const matched: boolean = this.run(0, from);
      if (this.stepsLeft < 0) return undefined;
      if (matched) return true;
    }
    return false;
  }

  private run(first: number, from: number): boolean {
    const { code, trail } = this;
    const floor: number = trail.length;
    let next: number = first;
    let position: number = from;
    while (--this.stepsLeft >= 0) {
      const instruction: Instruction = code[next++];
      const { op, a, b } = instruction;
      if (op === Op.MATCH) return true;
      if (op === Op.SPLIT) trail.push(b, position);
      else if (op === Op.LOOK) position = this.look(next, position) === b ? position : UNSET;
      else if (op !== Op.JUMP) position = this.execute(instruction, position);
      if (op === Op.SPLIT || op === Op.JUMP || op === Op.LOOK) next = a;
      while (position === UNSET) {
        if (trail.length === floor) return false;
        const value: number = trail.pop() ?? UNSET;
        next = trail.pop() ?? 0;
        if (next < 0) this.slots[~next] = value;
        else position = value;
      }
    }
    return false;
  }

  /** 1 if a look-around matches. It is not entered again, but its captures can still be undone. */
  private look(first: number, position: number): number {
    const { trail } = this;
    let kept: number = trail.length;
    if (!this.run(first, position)) return 0;
    for (let at: number = kept; at < trail.length; at += 2) {
      if (trail[at] >= 0) continue;
      trail[kept++] = trail[at];
      trail[kept++] = trail[at + 1];
    }
    trail.length = kept;
    return 1;
  }

  /** The position after an instruction that does not branch, or `UNSET` if it fails. */
  private execute(instruction: Instruction, position: number): number {
    const { symbols, slots } = this;
    const { op, a, b } = instruction;
    switch (op) {
      case Op.SYMBOL:
        return a & (1 << symbols[b > 0 ? position : position - 1]) ? position + b : UNSET;
      case Op.NOTE:
        this.store(a, position);
        return position;
      case Op.PROGRESS:
        return slots[a] === position ? UNSET : position;
      case Op.CAPTURE:
        this.store(a + 1, Math.min(slots[a], position));
        this.store(a + 2, Math.max(slots[a], position));
        return position;
      case Op.FORGET:
        this.store(a + 1, UNSET);
        return position;
      case Op.BACKREFERENCE:
        return slots[a + 1] === UNSET ? position : this.repeat(a, position, b);
      default:
        return holdsBetween(instruction, symbols[position - 1], symbols[position])
          ? position
          : UNSET;
    }
  }

  private repeat(slot: number, position: number, step: number): number {
    const { symbols, slots } = this;
    const length: number = slots[slot + 2] - slots[slot + 1];
    for (let done = 0; done < length; done++, this.stepsLeft--) {
      const found: number = symbols[step > 0 ? position + done : position - 1 - done];
      const at: number = step > 0 ? slots[slot + 1] + done : slots[slot + 2] - 1 - done;
      if (found === EDGE || found !== symbols[at]) return UNSET;
    }
    return position + length * step;
  }

  private store(slot: number, value: number): void {
    this.trail.push(~slot, this.slots[slot]);
    this.slots[slot] = value;
  }
}
