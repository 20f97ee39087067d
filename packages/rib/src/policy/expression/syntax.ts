import { type AST, RegExpParser, visitRegExpAST } from "@eslint-community/regexpp";
import { ValueError } from "@polybgp/core";
import { ALPHABET } from "./spelling.js";

/** What each POSIX class has of the characters that a path is written in. */
const POSIX_CLASSES: ReadonlyMap<string, string> = new Map([
  ["digit", "\\d"],
  ["xdigit", "\\d"],
  ["alnum", "\\d"],
  ["word", "\\d"],
  ["space", "\\s"],
  ["blank", "\\s"],
  ["punct", ",{}()\\[\\]"],
  ["graph", "\\S"],
  ["print", "\\s\\S"],
  ["alpha", "a-z"],
  ["lower", "a-z"],
  ["upper", "A-Z"],
  ["cntrl", "\\0"],
]);

const ESCAPE_OR_CLASS: RegExp = /\\.|\[(?:\[:\w+:\]|\\.|[^\]\\])*\]/g;
const AS_KEYS = "as-path-contains or origin-as";

function withoutPosixClasses(source: string): string {
  const translate = (whole: string, name: string): string => {
    const members: string | undefined = POSIX_CLASSES.get(name);
    if (members === undefined) throw new ValueError(`${whole} is not a POSIX class`);
    return members;
  };
  return source
    .replace(/\[\[:[<>]:\]\]/g, "\\b")
    .replace(
      ESCAPE_OR_CLASS,
      (part: string): string => part[0] + part.slice(1).replace(/\[:(\w+):\]/g, translate),
    );
}

/** Whether brackets hold what looks like AS numbers, and not like single digits. */
function listsNumbers(brackets: string): boolean {
  return (
    /\d\d\s*-\s*\d\d|^\[\^?\d-\d{2,}\]$|\d{3}[ ,|]+\d{3}/.test(brackets) &&
    /\d/.test(brackets.replace(/\d-\d/g, ""))
  );
}

/** What the text shows of another notation, whether or not it is a regular expression. */
function foreignNotation(source: string): string | undefined {
  if (/^\s*\[=.*=\]\s*$/.test(source)) {
    return `${source} is a path mask of BIRD's, and not a regular expression; use ${AS_KEYS}, or write as-path as _701$`;
  }
  const brackets: string | undefined = source.match(/\[[^\]]*\]/g)?.find(listsNumbers);
  if (brackets) {
    return `${brackets} matches one character, and not a choice of AS numbers; use ${AS_KEYS}, which take lists and ranges`;
  }
  const asdot: RegExpExecArray | null = /(?<![\d{])(\d{1,5})\\?\.(\d{1,5})(?!\d)/.exec(source);
  if (asdot) {
    const plain: number = Number(asdot[1]) * 0x10000 + Number(asdot[2]);
    return `paths are matched in asplain, so ${asdot[0]} does not match AS ${plain}; write ${plain}, or use origin-as or as-path-contains, which take asdot`;
  }
  if (/^\s*!/.test(source)) return "! does not negate an expression; put the condition under not";
  return undefined;
}

/** Reads an expression as JavaScript does, with POSIX classes too. Throws a `ValueError`. */
export function parseExpression(source: string): AST.Pattern {
  const plain: string = withoutPosixClasses(source);
  try {
    return new RegExpParser({ ecmaVersion: 2022 }).parsePattern(plain);
  } catch (error: unknown) {
    const cause: string =
      foreignNotation(source) ?? String(error).replace(/^.*: /s, "").toLowerCase();
    throw new ValueError(`${JSON.stringify(source)} is not a regular expression: ${cause}`);
  }
}

/** Why an expression cannot mean what it seems to, if so. Throws a `ValueError`. */
export function expressionWarning(source: string): string | undefined {
  let warning: string | undefined = foreignNotation(source);
  visitRegExpAST(parseExpression(source), {
    onCharacterEnter({ value, raw, parent }: AST.Character): void {
      const isAlone: boolean = parent.type === "Alternative" || parent.type === "Quantifier";
      if (!isAlone || `${ALPHABET}_`.includes(String.fromCodePoint(value))) return;
      warning ??= `no path contains "${raw}", since paths are matched as numbers such as 64500 701; for names and ranges of ASes, use ${AS_KEYS}`;
    },
    onCharacterClassEnter({ raw }: AST.CharacterClass): void {
      if (/^\[:\w+:\]$/.test(raw))
        warning ??= `a POSIX class needs two pairs of brackets: [${raw}]`;
    },
  });
  if (/^\d+$/.test(source)) {
    warning ??= `${source} also matches within longer numbers, such as 1${source}; write _${source}_, or use as-path-contains`;
  }
  return warning;
}
