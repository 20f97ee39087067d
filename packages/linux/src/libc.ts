// The calls of the C library that Node does not offer.

import Module from "node:module";
import { getSystemErrorMap } from "node:util";

type Call = (...parameters: unknown[]) => number;

interface Library {
  func(name: string, result: string, parameters: unknown[]): Call;
}

interface Koffi {
  load(path: null): Library;
  struct(members: Record<string, string>): unknown;
  pointer(type: unknown): unknown;
  errno(): number;
}

type Name = "socket" | "bind" | "getsockname" | "getsockopt" | "setsockopt" | "send" | "recv";
type Libc = Readonly<Record<Name | "attach" | "if_nametoindex" | "errno", Call>>;

/** SOCK_NONBLOCK and SOCK_CLOEXEC, which all our sockets have. */
export const SOCKET_FLAGS: number = 0x800 | 0x80000;

/** The kernel refused something, or cannot be asked. */
export class KernelError extends Error {
  override readonly name: string = "KernelError";
  /** The system's, such as `EADDRINUSE`. */
  readonly code: string | undefined;

  constructor(message: string, code?: string) {
    super(message);
    this.code = code;
  }
}

/** The library, or why there is none. It is loaded when it is first needed. */
let loaded: Libc | string | undefined;

function load(): Libc | string {
  if (process.platform !== "linux") return `it needs Linux, and this is ${process.platform}`;
  try {
    const koffi: Koffi = Module.createRequire(import.meta.url)("koffi");
    const library: Library = koffi.load(null);
    const program: unknown = koffi.struct({ length: "unsigned short", filter: "void *" });
    const option: string[] = ["int", "int", "int"];
    return {
      socket: library.func("socket", "int", ["int", "int", "int"]),
      bind: library.func("bind", "int", ["int", "void *", "uint"]),
      getsockname: library.func("getsockname", "int", ["int", "void *", "void *"]),
      getsockopt: library.func("getsockopt", "int", [...option, "void *", "void *"]),
      setsockopt: library.func("setsockopt", "int", [...option, "void *", "uint"]),
      attach: library.func("setsockopt", "int", [...option, koffi.pointer(program), "uint"]),
      send: library.func("send", "long", ["int", "void *", "size_t", "int"]),
      recv: library.func("recv", "long", ["int", "void *", "size_t", "int"]),
      if_nametoindex: library.func("if_nametoindex", "uint", ["str"]),
      errno: (): number => koffi.errno(),
    };
  } catch (error: unknown) {
    const cause: string = String((error as Error).message).split("\n")[0];
    return `it needs the package koffi, which did not load (${cause})`;
  }
}

/** Why this package cannot be used here, if it cannot. The first call loads koffi. */
export function whyUnavailable(): string | undefined {
  loaded ??= load();
  return typeof loaded === "string" ? loaded : undefined;
}

/** Throws a `KernelError` where there is none. */
export function libc(): Libc {
  loaded ??= load();
  if (typeof loaded === "string") throw new KernelError(loaded);
  return loaded;
}

/** A system error in words. */
export function describeErrno(errno: number): string {
  return getSystemErrorMap().get(-errno)?.[1] ?? `error ${errno}`;
}

/** The error of an attempt to do `what`. */
export function errorOf(what: string, errno: number): KernelError {
  const code: string | undefined = getSystemErrorMap().get(-errno)?.[0];
  return new KernelError(`cannot ${what}: ${describeErrno(errno)}`, code);
}

/** The result of the call that was just made to do `what`. Throws a `KernelError` if it failed. */
export function checked(result: number, what: string): number {
  if (result < 0) throw errorOf(what, libc().errno());
  return result;
}
