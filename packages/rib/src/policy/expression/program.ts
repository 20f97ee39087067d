// An expression as the instructions of Thompson's construction, which both matchers read.

import { type AST, visitRegExpAST } from "@eslint-community/regexpp";
import { ValueError } from "@polybgp/core";
import { ALPHABET, EDGE, isDigit, SEPARATORS } from "./spelling.js";

/** The most instructions of one expression, with its counted repeats written out. */
const MAX_INSTRUCTIONS = 100_000;

/** What an instruction does with its operands `a` and `b`. */
export const Op = {
  /** Takes a symbol whose bit is in `a`, moving by `b`. */
  SYMBOL: 0,
  /** Goes on at `a`, or failing that at `b`. */
  SPLIT: 1,
  JUMP: 2,
  MATCH: 3,
  START: 4,
  END: 5,
  /** `\b` if `a` is 1, and `\B` if it is 0. */
  BOUNDARY: 6,
  // The automaton never meets those below.
  /** Notes the position in slot `a`. */
  NOTE: 7,
  /** Fails if the position is still the one in slot `a`: a repeat must not match nothing. */
  PROGRESS: 8,
  /** Ends the group that began at the position in slot `a`. The next two slots take its ends. */
  CAPTURE: 9,
  FORGET: 10,
  /** Takes the text of the group at slot `a`, moving by `b`. */
  BACKREFERENCE: 11,
  /** Tries what follows, which must match if `b` is 1 and must not if it is 0; goes on at `a`. */
  LOOK: 12,
} as const;

/** One step of a program. */
export interface Instruction {
  readonly op: number;
  a: number;
  b: number;
}

/** Whether `START`, `END` or `BOUNDARY` holds between two symbols. */
export function holdsBetween({ op, a }: Instruction, before: number, after: number): boolean {
  if (op === Op.BOUNDARY) return Number(isDigit(before) !== isDigit(after)) === a;
  return (op === Op.START ? before : after) === EDGE;
}

function symbolsOf(node: AST.Character | AST.CharacterClass | AST.CharacterSet): number {
  if (node.type === "Character") {
    const symbol: number = ALPHABET.indexOf(String.fromCodePoint(node.value));
    return symbol < 0 ? 0 : 1 << symbol;
  }
  // Within brackets, `_` is any separator.
  const one: RegExp = new RegExp(node.raw.replace(/\\?_/g, " ,{}()\\[\\]"));
  return [...ALPHABET].reduce(
    (bits: number, character: string, symbol: number): number =>
      one.test(character) ? bits | (1 << symbol) : bits,
    0,
  );
}

/** The instructions of an expression. */
export class Program {
  readonly code: Instruction[] = [];
  /** It has back-references or look-around, which no automaton can match. */
  needsBacktracking = false;
  slotCount = 0;
  /** The first of three slots, for each group that is referred to. */
  private readonly groups: Map<AST.Node, number> = new Map();
  private readonly symbols: Map<AST.Node, number> = new Map();
  private size = 0;

  /** Throws a `ValueError` if it is too large. */
  constructor(pattern: AST.Pattern) {
    visitRegExpAST(pattern, {
      onCapturingGroupEnter: (group: AST.CapturingGroup): void => {
        if (group.references.length === 0) return;
        this.groups.set(group, this.slotCount);
        this.slotCount += 3;
        this.needsBacktracking = true;
      },
      onAssertionEnter: (assertion: AST.Assertion): void => {
        if ("alternatives" in assertion) this.needsBacktracking = true;
      },
    });
    this.alternatives(pattern.alternatives, 1);
    this.emit(Op.MATCH);
  }

  private emit(op: number, a = 0, b = 0): Instruction {
    const instruction: Instruction = { op, a, b };
    this.code.push(instruction);
    return instruction;
  }

  private choice(branches: readonly (() => void)[]): void {
    const exits: Instruction[] = [];
    for (const branch of branches.slice(0, -1)) {
      const split: Instruction = this.emit(Op.SPLIT, this.code.length + 1);
      branch();
      exits.push(this.emit(Op.JUMP));
      split.b = this.code.length;
    }
    branches.at(-1)?.();
    for (const exit of exits) exit.a = this.code.length;
  }

  /** `step` is -1 in a look-behind, which reads backwards. */
  private alternatives(alternatives: readonly AST.Alternative[], step: number): void {
    const branchOf =
      ({ elements }: AST.Alternative): (() => void) =>
      (): void => {
        for (const each of step > 0 ? elements : elements.toReversed()) this.element(each, step);
      };
    this.choice(alternatives.map(branchOf));
  }

  private element(node: AST.Element, step: number): void {
    if (Math.max(++this.size, this.code.length) > MAX_INSTRUCTIONS) {
      throw new ValueError(
        `the expression has more than ${MAX_INSTRUCTIONS} steps once its repeats are written out; use as-path-length or as-path-contains`,
      );
    }
    if (node.type === "Quantifier") this.repeat(node, step);
    else if (node.type === "Assertion") this.assertion(node);
    else if (node.type === "Group" || node.type === "CapturingGroup") this.group(node, step);
    else if (node.type === "Backreference") this.backreference(node, step);
    else if (node.raw === "_") this.underscore(step);
    else if (node.type !== "ExpressionCharacterClass") this.symbol(node, step);
  }

  private symbol(node: AST.Character | AST.CharacterClass | AST.CharacterSet, step: number): void {
    const bits: number = this.symbols.get(node) ?? symbolsOf(node);
    this.symbols.set(node, bits);
    this.emit(Op.SYMBOL, bits, step);
  }

  /** One or more separators, or either end of the path. */
  private underscore(step: number): void {
    const separators = (): void => {
      this.emit(Op.SYMBOL, SEPARATORS, step);
      this.emit(Op.SPLIT, this.code.length - 1, this.code.length + 1);
    };
    this.choice([separators, (): unknown => this.emit(Op.START), (): unknown => this.emit(Op.END)]);
  }

  private group(node: AST.Group | AST.CapturingGroup, step: number): void {
    const slot: number | undefined = this.groups.get(node);
    if (slot !== undefined) this.emit(Op.NOTE, slot);
    this.alternatives(node.alternatives, step);
    if (slot !== undefined) this.emit(Op.CAPTURE, slot);
  }

  private backreference({ resolved }: AST.Backreference, step: number): void {
    for (const group of [resolved].flat())
      this.emit(Op.BACKREFERENCE, this.groups.get(group), step);
  }

  private assertion(node: AST.Assertion): void {
    if ("alternatives" in node) {
      const look: Instruction = this.emit(Op.LOOK, 0, Number(!node.negate));
      this.alternatives(node.alternatives, node.kind === "lookahead" ? 1 : -1);
      this.emit(Op.MATCH);
      look.a = this.code.length;
    } else if (node.kind === "word") {
      this.emit(Op.BOUNDARY, Number(!node.negate));
    } else {
      this.emit(node.kind === "start" ? Op.START : Op.END);
    }
  }

  private repeat({ element, min, max, greedy }: AST.Quantifier, step: number): void {
    const once = (): void => {
      for (const [{ start, end }, slot] of this.groups) {
        if (start >= element.start && end <= element.end) this.emit(Op.FORGET, slot);
      }
      this.element(element, step);
    };
    for (let count = 0; count < min; count++) once();
    const isEndless: boolean = max === Number.POSITIVE_INFINITY;
    const takesOne: boolean = element.type.startsWith("Character") && element.raw !== "_";
    const slot: number | undefined =
      this.needsBacktracking && !takesOne ? this.slotCount++ : undefined;
    const splits: number[] = [];
    for (let count: number = min; count < (isEndless ? min + 1 : max); count++) {
      splits.push(this.code.length);
      this.emit(Op.SPLIT);
      if (slot !== undefined) this.emit(Op.NOTE, slot);
      once();
      if (slot !== undefined) this.emit(Op.PROGRESS, slot);
    }
    if (isEndless) this.emit(Op.JUMP, splits[0]);
    for (const at of splits) {
      this.code[at].a = greedy ? at + 1 : this.code.length;
      this.code[at].b = greedy ? this.code.length : at + 1;
    }
  }
}
