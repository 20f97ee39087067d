import { holdsBetween, type Instruction, Op } from "./program.js";
import { EDGE, isDigit, type Spelling } from "./spelling.js";

const WIDTH: number = EDGE + 1;
// In place of a next state. No transition leads to the first state, whose row is at 0.
const UNKNOWN = 0;
const MATCHED = -1;
const FAILED = -2;

/** Past either of these, the states are forgotten and built again as they are needed. */
const MAX_STATES = 8192;
const MAX_THREADS = 1 << 19;
/** How many instructions one path may have followed for new states. */
const MAX_WORK = 1 << 21;

/** The instructions that are under way, and the kind of symbol that was read last. */
interface State {
  readonly threads: readonly number[];
  readonly before: number;
}

/**
 * A deterministic automaton that is built as paths need it. A known transition costs one look-up,
 * and a new one a pass over the program, so no expression takes more than linear time.
 */
export class Automaton {
  private readonly code: readonly Instruction[];
  /** For each state and symbol, the row of the next state. */
  private rows: Int32Array = new Int32Array(WIDTH * 16);
  private states: State[] = [];
  private rowByKey: Map<string, number> = new Map();
  private threadCount = 0;
  private work = 0;
  /** By instruction, the pass that last reached it. */
  private readonly visits: Float64Array;
  private pass = 0;
  /** A match can begin only at the start of the path. */
  private readonly isAnchored: boolean;

  constructor(code: readonly Instruction[]) {
    this.code = code;
    this.visits = new Float64Array(code.length);
    this.isAnchored = code[0].op === Op.START;
    this.forget();
  }

  /** Nothing if the path needs more new states than one path may build. */
  matches({ symbols, start }: Spelling): boolean | undefined {
    this.work = 0;
    let row = 0;
    for (let at: number = start; row >= 0; at++) {
      const next: number = this.rows[row + symbols[at]];
      if (next === UNKNOWN && this.work > MAX_WORK) return undefined;
      row = next === UNKNOWN ? this.build(row, symbols[at]) : next;
    }
    return row === MATCHED;
  }

  private build(row: number, symbol: number): number {
    const threads: number[] | undefined = this.advance(this.states[row / WIDTH], symbol);
    if (!threads || symbol === EDGE || (threads.length === 0 && this.isAnchored)) {
      this.rows[row + symbol] = threads ? FAILED : MATCHED;
      return this.rows[row + symbol];
    }
    const state: State = { threads, before: isDigit(symbol) ? 0 : EDGE - 1 };
    if (this.states.length >= MAX_STATES || this.threadCount >= MAX_THREADS) {
      this.forget();
      return this.rowOf(state);
    }
    const next: number = this.rowOf(state);
    this.rows[row + symbol] = next;
    return next;
  }

  /** The threads that survive a symbol, or nothing if one of them matches before it. */
  private advance({ threads, before }: State, symbol: number): number[] | undefined {
    const { code, visits } = this;
    const pass: number = ++this.pass;
    const survivors: number[] = [];
    const waiting: number[] = [...threads, 0];
    for (let at: number | undefined = waiting.pop(); at !== undefined; at = waiting.pop()) {
      if (visits[at] === pass) continue;
      visits[at] = pass;
      this.work++;
      const { op, a, b } = code[at];
      if (op === Op.MATCH) return undefined;
      if (op === Op.SPLIT) waiting.push(a, b);
      else if (op === Op.JUMP) waiting.push(a);
      else if (op === Op.SYMBOL && a & (1 << symbol)) survivors.push(at + 1);
      else if (op !== Op.SYMBOL && holdsBetween(code[at], before, symbol)) waiting.push(at + 1);
    }
    // Filing a thread costs several times what following one does.
    this.work += survivors.length * 8;
    return survivors.sort((x: number, y: number): number => x - y);
  }

  private rowOf(state: State): number {
    const key = `${state.before} ${state.threads}`;
    const known: number | undefined = this.rowByKey.get(key);
    if (known !== undefined) return known;
    const row: number = (this.states.push(state) - 1) * WIDTH;
    this.rowByKey.set(key, row);
    this.threadCount += state.threads.length;
    if (row === this.rows.length) {
      const rows: Int32Array = new Int32Array(row * 2);
      rows.set(this.rows);
      this.rows = rows;
    }
    return row;
  }

  private forget(): void {
    this.rows.fill(UNKNOWN);
    this.states = [];
    this.rowByKey = new Map();
    this.threadCount = 0;
    this.rowOf({ threads: [], before: EDGE });
  }
}
