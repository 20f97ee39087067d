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

/**
 * All that a program written against `before` would miss in `after`. A new required member is a
 * break too, unless its type is one of `results`, which only we make.
 */
export function breaksBetween(before, after, results) {
  const known = new Map();
  const isBuiltIn = ({ symbol }) =>
    symbol?.declarations?.some((one) => one.getSourceFile().fileName.includes("/typescript/lib/"));

  function compare(old, now) {
    if (now.flags & OPEN || old.flags & OPEN) return [];
    if (old.isUnion() || now.isUnion()) {
      return partsOf(old).flatMap((part) => {
        const tries = partsOf(now).map((other) => compare(part, other));
        return tries.reduce((best, one) => (weight(one) < weight(best) ? one : best));
      });
    }
    if (old.flags & now.flags & TypeFlags.Object || (old.flags & SHAPED && now.flags & SHAPED)) {
      const pairs = known.get(old) ?? known.set(old, new Map()).get(old);
      if (!pairs.has(now)) pairs.set(now, []).set(now, compareShapes(old, now));
      return pairs.get(now);
    }
    const [was, is] = [before.checker.typeToString(old), after.checker.typeToString(now)];
    const widened = before.checker.typeToString(before.checker.getBaseTypeOfLiteralType(old));
    return was === is || widened === is ? [] : [` no longer takes ${was}`];
  }

  /** Of several members of a union, the one that fails least is the one that was meant. */
  const weight = (breaks) => breaks.length + 99 * breaks.filter((one) => one[0] === " ").length;
  const under = (name, breaks) => breaks.map((one) => name + one);

  function compareShapes(old, now) {
    if (isBuiltIn(old) && old.symbol.name !== "__type") {
      const kind = ({ symbol }) => symbol?.name.replace("Readonly", "");
      if (kind(old) !== kind(now)) return [` is no longer a ${old.symbol.name}`];
      const inner = now.typeArguments ?? [];
      return (old.typeArguments ?? []).flatMap((one, at) =>
        inner[at] ? under("<>", compare(one, inner[at])) : [],
      );
    }
    return [...compareMembers(old, now), ...compareCalls(old, now)];
  }

  function compareMembers(old, now) {
    const members = (checker, type) =>
      new Map(
        checker
          .getPropertiesOfType(type)
          .filter((one) => !isHidden(one) && !one.name.startsWith("__@"))
          .map((one) => [one.name, one]),
      );
    const [were, are] = [members(before.checker, old), members(after.checker, now)];
    const breaks = [...were].flatMap(([name, was]) => {
      const is = are.get(name);
      if (!is) return [`.${name} is gone`];
      const types = [before.checker.getTypeOfSymbol(was), after.checker.getTypeOfSymbol(is)];
      if (!mayBeMissing(types[0]) && mayBeMissing(types[1])) return [`.${name} may be missing`];
      return under(`.${name}`, compare(...types));
    });
    const name = (old.aliasSymbol ?? old.symbol)?.name;
    const isOurs = old.symbol?.flags & (SymbolFlags.Class | SymbolFlags.ObjectLiteral);
    if (isOurs || results.includes(name)) return breaks;
    const required = [...are.values()].filter((one) => !isOptional(one));
    const added = required.filter((one) => !were.has(one.name) || isOptional(were.get(one.name)));
    return [...breaks, ...added.map((one) => `.${one.name} is newly required of ${name}`)];
  }

  function compareCalls(old, now) {
    return [SignatureKind.Call, SignatureKind.Construct].flatMap((kind) =>
      before.checker.getSignaturesOfType(old, kind).flatMap((was) => {
        const tries = after.checker
          .getSignaturesOfType(now, kind)
          .map((is) => compareCall(was, is));
        return tries.toSorted((a, b) => a.length - b.length)[0] ?? [" cannot be called"];
      }),
    );
  }

  function compareCall(was, is) {
    if (is.minArgumentCount > was.minArgumentCount) return ["() needs more arguments"];
    const taken = was.parameters.flatMap((one, at) => {
      if (!is.parameters[at]) return [`(${one.name}) is gone`];
      const types = [
        before.checker.getTypeOfSymbol(one),
        after.checker.getTypeOfSymbol(is.parameters[at]),
      ];
      return under(`(${one.name})`, compare(...types));
    });
    const [gave, gives] = [was.getReturnType(), is.getReturnType()];
    if (gave.flags & TypeFlags.Void) return taken;
    if (!mayBeMissing(gave) && mayBeMissing(gives)) return [...taken, "() may give nothing"];
    return [...taken, ...under("()", compare(gave, gives))];
  }

  const MEANINGS = [
    [SymbolFlags.Value, "getTypeOfSymbol"],
    [SymbolFlags.Type, "getDeclaredTypeOfSymbol"],
  ];
  return [...before.exports].flatMap(([name, was]) => {
    const is = after.exports.get(name);
    return MEANINGS.filter(([flag]) => was.flags & flag).flatMap(([flag, typeOf]) =>
      is?.flags & flag
        ? under(name, compare(before.checker[typeOf](was), after.checker[typeOf](is)))
        : [`${name} is gone`],
    );
  });
}
