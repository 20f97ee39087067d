import { Shared } from "../shared.js";
import { Automaton } from "./automaton.js";
import { Backtracker } from "./backtracker.js";
import { Program } from "./program.js";
import { Spelling } from "./spelling.js";
import { parseExpression } from "./syntax.js";

const shared: Shared<PathExpression> = new Shared();
const spelling: Spelling = new Spelling();

/** A regular expression over AS paths, which no path can stall. */
export class PathExpression {
  readonly source: string;
  private readonly matcher: Automaton | Backtracker;

  /** Throws a `ValueError`. */
  static of(source: string): PathExpression {
    return shared.get(source, (): PathExpression => new PathExpression(source));
  }

  private constructor(source: string) {
    const program: Program = new Program(parseExpression(source));
    this.source = source;
    this.matcher = program.needsBacktracking
      ? new Backtracker(program)
      : new Automaton(program.code);
  }

  /** Tests the value of an AS_PATH attribute. Nothing if that takes more than the bound on work. */
  matches(octets: Uint8Array, start: number, end: number): boolean | undefined {
    return this.matcher.matches(spelling.of(octets, start, end));
  }
}
