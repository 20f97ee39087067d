import { UsageError } from "../failure.js";
import type { Params } from "./protocol.js";

/** A parameter that is text, if it was given. */
export function optionalText(params: Params, name: string): string | undefined {
  return params[name] === undefined ? undefined : requiredText(params, name);
}

/** A parameter that must be text. */
export function requiredText(params: Params, name: string): string {
  const value: unknown = params[name];
  if (typeof value !== "string") throw new UsageError(`the request needs ${name}, as text`);
  return value;
}
