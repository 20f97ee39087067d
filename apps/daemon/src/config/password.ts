import { ValueError } from "@polybgp/core";
import { BEYOND_ASCII, decodeText, readRegularFile } from "./text.js";

const MAX_SIZE: number = 1024;

/** A wrong guess would sign with another key, and the peer would only ever time out. */
export const UNKNOWN_CODE_PAGE: string =
  "has letters in an unknown code page; save the file as UTF-8";

/** The one line of a file, without its line end. Throws a `ValueError`. */
export function readPasswordFile(path: string): string {
  const { text, guessed } = decodeText(readRegularFile(path, MAX_SIZE));
  if (guessed && BEYOND_ASCII.test(text)) throw new ValueError(`${path} ${UNKNOWN_CODE_PAGE}`);
  const [password, ...others]: string[] = text.split("\n");
  if (password === "" || others.some(Boolean)) throw new ValueError(`${path} must hold one line`);
  return password;
}
