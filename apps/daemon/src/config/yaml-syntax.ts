// YAML text to nodes, with the parser's faults in an operator's words.

import { Composer, type CST, type ErrorCode, Lexer, Parser } from "yaml";
import { MAX_DEPTH, MAX_FAULTS, pastLimit, type Remark, screen } from "./yaml-limits.js";

/** What to say of a `!`, which in YAML starts a tag, and is dropped. */
export const NO_NEGATION =
  "YAML drops this !; to negate a condition, put it under not, as in not: { as-path: _701_ }";

const PLAINER: Readonly<Partial<Record<ErrorCode, string>>> = {
  TAB_AS_INDENT: "YAML does not allow tabs for indentation; use spaces",
  BLOCK_AS_IMPLICIT_KEY:
    "a key cannot start here; check the indentation, and quote a value with ': '",
  MULTILINE_IMPLICIT_KEY: "this is not 'key: value'; a colon and a space must follow the key",
  TAG_RESOLVE_FAILED: NO_NEGATION,
};

const SECOND_DOCUMENT = "a second YAML document starts here; the configuration is one document";

/** The parser's stack also holds the document and the value at hand. */
const MAX_STACK: number = MAX_DEPTH + 2;

/** The root node of a text; or else the faults that are in it. */
export interface Syntax {
  readonly root?: unknown;
  readonly faults: Remark[];
}

/** Ends the parse when there have been enough faults. */
class Enough extends Error {}

function* tokensOf(text: string, fault: (remark: Remark) => void): Generator<CST.Token> {
  const parser: Parser = new Parser();
  let documents = 0;
  function* checked(tokens: Iterable<CST.Token>): Generator<CST.Token> {
    for (const token of tokens) {
      if (token.type === "error") {
        fault({ offset: token.offset, message: token.message });
      } else if (token.type === "document" && ++documents > 1) {
        fault({ offset: token.offset, message: SECOND_DOCUMENT });
        throw new Enough();
      } else {
        yield token;
      }
    }
  }
  for (const lexeme of new Lexer().lex(text)) {
    yield* checked(parser.next(lexeme));
    if (parser.stack.length <= MAX_STACK) continue;
    fault(pastLimit(parser.offset, `${MAX_DEPTH} levels`));
    throw new Enough();
  }
  yield* checked(parser.end());
}

/** Parses one document, in which every scalar is text. */
export function parseYaml(text: string): Syntax {
  const faults: Remark[] = screen(text);
  if (faults.length > 0) return { faults };
  const fault = (remark: Remark): void => {
    if (faults.push(remark) < MAX_FAULTS - 1) return;
    faults.push(pastLimit(remark.offset, `${MAX_FAULTS} faults`));
    throw new Enough();
  };
  type Where = number | readonly number[] | { readonly offset: number };
  // The composer's own handler would keep an Error, with its stack, for each of a million faults.
  const composer: Composer = Object.assign(
    new Composer({ schema: "failsafe", uniqueKeys: false }),
    {
      onError(where: Where, code: ErrorCode, message: string): void {
        const offset: number =
          typeof where === "number" ? where : "offset" in where ? where.offset : where[0];
        fault({ offset, message: PLAINER[code] ?? message });
      },
    } as object,
  );
  try {
    const [document] = [...composer.compose(tokensOf(text, fault), true, text.length)];
    for (const { pos, message } of document.errors) fault({ offset: pos[0], message });
    return { root: document.contents, faults };
  } catch (error: unknown) {
    if (!(error instanceof Enough)) throw error;
    return { faults };
  }
}
