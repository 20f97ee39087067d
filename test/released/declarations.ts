// Compares what two checkouts declare. Plain assignability cannot: a class with a private member is
// assignable to no copy of itself, and a list of reasons may gain a member.
import { join } from "node:path";
import ts from "typescript";

const { TypeFlags, SymbolFlags, SignatureKind } = ts;
const OPEN = TypeFlags.Any | TypeFlags.Unknown | TypeFlags.Instantiable;
const SHAPED = TypeFlags.Object | TypeFlags.Intersection;

/** The exports of some source files, by file and name, and the checker that knows them. */
export function declarationsOf(root, files) {
  const { config } = ts.readConfigFile(join(root, "tsconfig.json"), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const paths = files.map((file) => join(root, file));
  const program = ts.createProgram(paths, { ...options, types: [] });
  const checker = program.getTypeChecker();
  const exports = new Map();
  for (const [at, file] of files.entries()) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(paths[at]));
    for (const one of checker.getExportsOfModule(module)) {
      const symbol = one.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(one) : one;
      exports.set(`${file}: ${one.name}`, symbol);
    }
  }
  return { program, checker, exports };
}

const partsOf = (type) => (type.isUnion() ? type.types : [type]);
const isOptional = (symbol) => (symbol.flags & SymbolFlags.Optional) !== 0;
const isHidden = ({ valueDeclaration }) =>
  valueDeclaration && ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.Private;
const mayBeMissing = (type) => partsOf(type).some((part) => part.flags & TypeFlags.Undefined);

/** A program makes what we take, and reads what we give. */
const [TAKEN, GIVEN] = ["taken", "given"];
const under = (name, breaks) => breaks.map((one) => name + one);
/** Of several members of a union, the one that fails least, and least near its top, is meant. */
const weight = (breaks) =>
  breaks.length + 999 * breaks.filter((one) => /^(\.\w+)? no longer/.test(one)).length;
const lightest = (tries) => tries.reduce((best, one) => (weight(one) < weight(best) ? one : best));

/**
 * All that a program written against `before` would miss in `after`. It both makes and reads each
 * exported type, except `results`, which it only reads, and `options`, which it only makes.
 */
export function breaksBetween(before, after, { results = [], options = [] } = {}) {
  const known = { [TAKEN]: new Map(), [GIVEN]: new Map() };
  const isBuiltIn = ({ symbol }) =>
    symbol?.name !== "__type" &&
    symbol?.declarations?.some((one) => one.getSourceFile().fileName.includes("/typescript/lib/"));
  const base = ({ checker }, type) => checker.typeToString(checker.getBaseTypeOfLiteralType(type));
  const typesOf = (was, is) => [
    before.checker.getTypeOfSymbol(was),
    after.checker.getTypeOfSymbol(is),
  ];

  function compare(way, old, now) {
    if (now.flags & OPEN || old.flags & OPEN) return [];
    if (old.isUnion() || now.isUnion()) {
      // Whether something may be missing is judged where it is declared.
      const [were, are] = [old, now].map((type) =>
        partsOf(type).filter((part) => !mayBeMissing(part)),
      );
      return were.flatMap((part) => lightest(are.map((other) => compare(way, part, other))));
    }
    if (old.flags & SHAPED && now.flags & SHAPED) {
      const pairs = known[way].get(old) ?? known[way].set(old, new Map()).get(old);
      if (!pairs.has(now)) pairs.set(now, []).set(now, compareShapes(way, old, now));
      return pairs.get(now);
    }
    const [was, is] = [before.checker.typeToString(old), after.checker.typeToString(now)];
    const holds =
      was === is || is === base(before, old) || (way === GIVEN && was === base(after, now));
    return holds ? [] : [` no longer takes ${was}`];
  }

  function compareShapes(way, old, now) {
    if (!isBuiltIn(old)) return [...compareMembers(way, old, now), ...compareCalls(way, old, now)];
    const kind = ({ symbol }) => symbol?.name.replace("Readonly", "");
    if (kind(old) !== kind(now)) return [` no longer takes a ${old.symbol.name}`];
    const inner = now.typeArguments ?? [];
    return (old.typeArguments ?? []).flatMap((one, at) =>
      inner[at] ? under("<>", compare(way, one, inner[at])) : [],
    );
  }

  function compareMembers(way, old, now) {
    const members = ({ checker }, type) =>
      new Map(
        checker
          .getPropertiesOfType(type)
          .filter((one) => !isHidden(one) && !/^(__@|prototype$)/.test(one.name))
          .map((one) => [one.name, one]),
      );
    const [were, are] = [members(before, old), members(after, now)];
    const name = (old.aliasSymbol ?? old.symbol)?.name;
    const isOurs = old.symbol?.flags & SymbolFlags.Class || results.includes(name);
    if (way === TAKEN && isOurs) return compare(GIVEN, old, now);
    const breaks = [...were].flatMap(([member, was]) => {
      if (!are.has(member)) return [`.${member} is gone`];
      const types = typesOf(was, are.get(member));
      const isUnsure = way === GIVEN && !mayBeMissing(types[0]) && mayBeMissing(types[1]);
      return isUnsure ? [`.${member} may be missing`] : under(`.${member}`, compare(way, ...types));
    });
    const isNewlyRequired = (one) =>
      !isOptional(one) && (!were.has(one.name) || isOptional(were.get(one.name)));
    const added = way === TAKEN ? [...are.values()].filter(isNewlyRequired) : [];
    return [...breaks, ...added.map((one) => `.${one.name} is newly required`)];
  }

  function compareCalls(way, old, now) {
    return [SignatureKind.Call, SignatureKind.Construct].flatMap((kind) =>
      before.checker.getSignaturesOfType(old, kind).flatMap((was) => {
        const tries = after.checker
          .getSignaturesOfType(now, kind)
          .map((is) => compareCall(way, was, is));
        return tries.length > 0 ? lightest(tries) : [" cannot be called"];
      }),
    );
  }

  function compareCall(way, was, is) {
    if (way === GIVEN && is.minArgumentCount > was.minArgumentCount)
      return ["() needs more arguments"];
    const passed = was.parameters.flatMap((one, at) =>
      is.parameters[at]
        ? under(
            `(${one.name})`,
            compare(way === GIVEN ? TAKEN : GIVEN, ...typesOf(one, is.parameters[at])),
          )
        : [`(${one.name}) is gone`],
    );
    const [gave, gives] = [was.getReturnType(), is.getReturnType()];
    if (gave.flags & TypeFlags.Void) return passed;
    if (way === GIVEN && !mayBeMissing(gave) && mayBeMissing(gives))
      return [...passed, "() may give nothing"];
    return [...passed, ...under("()", compare(way, gave, gives))];
  }

  function compareExport(was, is) {
    const lost = [SymbolFlags.Value, SymbolFlags.Type].some(
      (flag) => was.flags & flag && !(is?.flags & flag),
    );
    if (lost) return [" is gone"];
    const breaks = was.flags & SymbolFlags.Value ? [...compare(GIVEN, ...typesOf(was, is))] : [];
    if (!(was.flags & SymbolFlags.Type)) return breaks;
    const types = [
      before.checker.getDeclaredTypeOfSymbol(was),
      after.checker.getDeclaredTypeOfSymbol(is),
    ];
    const ways = options.includes(was.name) ? [TAKEN] : [TAKEN, GIVEN];
    return [...new Set([...breaks, ...ways.flatMap((way) => compare(way, ...types))])];
  }

  return [...before.exports].flatMap(([name, was]) =>
    under(name, compareExport(was, after.exports.get(name))),
  );
}
